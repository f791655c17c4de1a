"""The orders that `VATExplorer` cuts into blocks."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import leaves_list

import cdswidgets as cw

IRIS = cw.datasets.iris()
SHUFFLED = np.random.default_rng(0).permutation(150)


@pytest.mark.parametrize(
    ("order", "expected"),
    [(None, None), ("groups", "groups"), ("dendrogram", cw.hierarchy), (SHUFFLED, SHUFFLED)],
    ids=["vat", "groups", "dendrogram", "list"],
)
def test_an_order_reaches_the_result_the_code_and_the_saved_file(opened, tmp_path, order, expected):
    explorer = opened(cw.VATExplorer(IRIS))
    explorer.order = order
    explorer.alpha = 0.6
    result = explorer.wait()
    direct = cw.clodd(IRIS, order=expected(IRIS) if callable(expected) else expected, alpha=0.6)
    assert np.array_equal(result.order, direct.order) and np.array_equal(result.labels, direct.labels)

    scope = {"data": IRIS}
    exec(explorer.to_code(), scope)
    assert np.array_equal(scope["result"].order, result.order) and scope["result"].score == result.score

    result.save(tmp_path / "blocks.cdsw")
    again = opened(cw.explore(tmp_path / "blocks.cdsw"))
    again.gamma = 0.1
    assert np.array_equal(again.wait().order, result.order)
    again.order = None
    assert np.array_equal(again.wait().order, cw.vat(IRIS).order)


def test_the_leaves_are_scipys(opened):
    result = opened(cw.VATExplorer(IRIS, order="dendrogram")).wait()
    assert np.array_equal(result.order, leaves_list(cw.hierarchy(IRIS).linkage))


def test_an_order_that_cannot_be_had_is_refused_or_lapses(opened):
    explorer = opened(cw.VATExplorer(cw.datasets.eurodist(), order=range(21)))
    with pytest.raises(cw.InputError, match="order"):
        explorer.order = "groups"
    with pytest.raises(cw.InputError, match="lacks"):
        explorer.order = ["Athens", "Rome"]
    explorer.left_out = ["Athens"]
    assert len(explorer.wait().order) == 20 and explorer.order is None
