"""`assess` finds clusters of any shape, and none in noise."""

import pickle

import cdswidgets as cw
from cdswidgets.analysis.assess import evidence_of


def test_an_assessment_pickles():
    found = pickle.loads(pickle.dumps(cw.assess(cw.datasets.three_clouds())))
    assert found.n_clusters == 3 and evidence_of(found).verdict == "clusters"
