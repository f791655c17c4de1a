"""The classical methods against R's cluster, MASS, smacof and stats."""

from functools import partial

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata
from support import reference, shared_table

import cdswidgets as cw
from cdswidgets.fitting.labels import adjusted_rand

SETS = ["eurodist", "ekman", "morse", "dune_bray", "iris_fisher", "protein_globins"]
# R's figures are printed to 15 digits.
ROUNDING = 1 + 1e-11
# Where two pairs of clusters are equally near, SciPy and R merge different ones, and both trees are right.
TIES_FALL_ANOTHER_WAY = [
    ("morse", "complete"),
    ("protein_globins", "complete"),
    ("protein_globins", "average"),
]


def table(name):
    return shared_table(name, index_col=0).to_numpy(float)


def load(name):
    if name == "iris_fisher":
        return cw.datasets.iris()
    if name == "dune_bray":
        return cw.Dissimilarity(pdist(table("dune"), "braycurtis"))
    if name == "ekman":
        matrix = 1 - table("ekman_similarity")
    elif name == "morse":
        matrix = 1 - (table("morse_confusions") + table("morse_confusions").T) / 200
    else:
        matrix = table(name)
    return cw.Dissimilarity(squareform(matrix, checks=False))


@pytest.fixture(scope="module", params=SETS)
def case(request):
    return load(request.param), reference(request.param)


def test_classical_scaling(case):
    data, r = case
    result = cw.mds(data, kind="classical")
    assert result.eigenvalues == pytest.approx(r["cmdscale"]["eig"][:2])
    assert np.abs(result.points) == pytest.approx(np.abs(r["cmdscale"]["points"]), abs=1e-8)


def test_metric_and_ordinal_scaling(case):
    data, r = case
    assert cw.mds(data).stress <= r["smacof_ratio"]["stress1"] * ROUNDING
    assert cw.mds(data, kind="ordinal").stress <= r["smacof_ordinal_primary"]["stress1"] * ROUNDING


def test_ordinal_scaling_with_secondary_ties(case):
    data, r = case
    r = r["smacof_ordinal_secondary"]
    options = {"kind": "ordinal", "ties": "secondary"}
    stress = cw.mds(data, **options).stress
    assert stress <= cw.mds(data, **options, init=r["conf"], callback=lambda frame: True).stress * ROUNDING
    if len(data) == 150:
        # R takes iris distances that differ by rounding as untied, which is an easier problem. Ranks pose it.
        exact = cw.Dissimilarity(rankdata(pdist(data.features), "dense"))
        stress = cw.mds(exact, **options, init=cw.mds(data, kind="classical")).stress
    assert stress <= r["stress1"] * ROUNDING


@pytest.mark.parametrize("name", SETS[:4])
def test_sammon(name):
    assert cw.mds(load(name), kind="sammon").stress <= reference(name)["sammon_tight"]["stress"] * ROUNDING


def test_scaling_with_missing_pairs():
    data = cw.Dissimilarity.from_counts(table("journal_citations_47"))
    assert (
        cw.mds(data).stress <= reference("journal_citations_47")["smacof_ratio_missing"]["stress1"] * ROUNDING
    )


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_pam_and_silhouettes(case, k):
    data, r = case
    r = r[f"pam_k{k}"]
    assert cw.pam(data, k).cost <= r["objective_sum"] * ROUNDING
    assert cw.silhouette(data, r["clustering"]) == pytest.approx(r["silhouette_widths"])


def always_merges_the_nearest(matrix, linkage, method):
    """Replay the merges with the chapter's update formulas (8.5.g)."""
    between = matrix + np.diag(np.full(len(matrix), np.inf))
    rows, sizes = list(range(len(matrix))), np.ones(len(matrix))
    for first, second, height, _ in linkage:
        a, b = rows[int(first)], rows[int(second)]
        if not np.allclose([between[a, b], between.min()], height):
            return False
        mean = partial(np.average, weights=sizes[[a, b]])
        merged = {"single": np.min, "complete": np.max, "average": mean}[method](between[[a, b]], axis=0)
        between[a] = between[:, a] = merged
        between[b] = between[:, b] = between[a, a] = np.inf
        sizes[a] += sizes[b]
        rows.append(a)
    return True


@pytest.mark.parametrize("method", ["single", "complete", "average", "divisive"])
@pytest.mark.parametrize("name", SETS)
def test_hierarchies(name, method):
    data, r = load(name), reference(name)["diana" if method == "divisive" else f"hclust_{method}"]
    result = cw.hierarchy(data, method)
    assert method == "divisive" or always_merges_the_nearest(data.matrix, result.linkage, method)
    if (name, method) in TIES_FALL_ANOTHER_WAY:
        assert np.corrcoef(cophenet(result.linkage.copy()), squareform(data.matrix))[0, 1] == pytest.approx(
            r["cophenetic_cor"], abs=1e-3
        )
        return
    heights = result.linkage[:, 2]
    assert heights == pytest.approx(r.get("height_sorted", r.get("height")))
    # Between two equal heights, the tree does not determine the cut.
    for k in (k for k in range(2, 6) if heights[-k] < heights[1 - k]):
        assert adjusted_rand(result.cut(k), r["cutree"][f"k{k}"]) == 1


def test_methods_on_the_features_of_iris():
    iris, r = cw.datasets.iris(), reference("iris_features")
    assert cw.kmeans(iris, 3).cost <= r["kmeans_k3"]["tot_withinss"] * ROUNDING
    assert cw.clara(iris, 3).cost / 150 <= r["clara_k3"]["objective_mean"] * ROUNDING
    distinct = iris.features.drop_duplicates()
    assert cw.mds(distinct, kind="sammon").stress <= r["sammon_unique"]["stress"] * ROUNDING
