"""What is asked of a finished fit: misfit, cluster tables and comparisons."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.metrics import adjusted_rand_score, silhouette_score

import cdswidgets as cw
from cdswidgets.analysis.clusters import cluster_table, partition_stress
from cdswidgets.analysis.comparison import METHODS, comparison_steps
from cdswidgets.analysis.misfit import misfit_steps
from cdswidgets.fitting.steps import run


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("n", [3, 40, 1100])
def test_misfit_is_the_share_of_the_squared_residuals(n, weighted):
    random = np.random.default_rng(n)
    values, points = random.random(n * (n - 1) // 2), random.random((n, 2))
    weights = random.random(len(values)) + 0.1 if weighted else np.ones(len(values))
    if weighted:
        values[0], weights[0] = np.nan, 0
    data = cw.Dissimilarity(values, weights if weighted else None)
    misfit = run(misfit_steps(data, points, np.sqrt))
    squares = np.nan_to_num(weights * (np.sqrt(values) - pdist(points)) ** 2)
    np.testing.assert_allclose(misfit.shares, 50 * squareform(squares).sum(axis=1) / squares.sum())
    worst = np.argsort(-squares)[: min(8, np.count_nonzero(squares))]
    i, j = (side[worst] for side in np.triu_indices(n, 1))
    assert misfit.pairs.index.tolist() == [f"{a} – {b}" for a, b in zip(i, j, strict=True)]
    np.testing.assert_allclose(misfit.pairs, np.column_stack([values[worst], pdist(points)[worst]]))


def test_a_perfect_fit_has_no_worst_pair():
    misfit = run(misfit_steps(cw.Dissimilarity([1, 3, 2]), np.array([[0.0], [1], [3]])))
    assert misfit.pairs.empty
    assert not misfit.shares.any()


def test_cluster_table():
    line = cw.Dissimilarity(pdist([[0], [1], [3], [10], [12], [40]]), names=list("abcdef"))
    kinds = np.array(["x", "x", "y", "y", "y", None])
    table = cluster_table(line, np.array([0, 0, 0, 1, 1, 2]), {"group": kinds})
    np.testing.assert_allclose(table["spread"], [2, 2, np.nan])
    assert table[["nearest", "farthest"]].to_numpy().tolist() == [["1", "2"], ["0", "2"], ["1", "0"]]
    assert table["group"].fillna("none").tolist() == ["x (67%)", "y (100%)", "none"]
    assert cluster_table(line, np.zeros(6, int), {})["nearest"].isna().all()


def test_cluster_table_leaves_missing_pairs_out():
    table = cluster_table(cw.Dissimilarity([1, np.nan, 9, 3, 9, 9]), np.array([0, 0, 0, 1]), {})
    assert table.loc[0, "spread"] == 2


def test_partition_stress_is_that_of_cds_for_its_own_partition():
    fit = cw.cds(cw.datasets.iris(), 6)
    assert partition_stress(fit.data, 5 * fit.labels + 2) == pytest.approx(fit.stress)
    assert partition_stress(fit.data, np.zeros(150, int)) == pytest.approx((fit.data.matrix**2).sum() / 2)


def compared(data, n_clusters):
    return run(comparison_steps(data, cw.mds(data, n_starts=1).points, n_clusters, 0))


def test_comparison_measures_every_method_alike():
    data = cw.datasets.iris()
    comparison = compared(data, 3)
    table, partitions = comparison.table, comparison.to_frame()
    assert table.index.tolist() == partitions.columns.tolist() == list(METHODS)
    assert table["cds_stress"].min() >= table.loc["CDS", "cds_stress"] * (1 - 1e-9)
    for name, labels in partitions.items():
        assert set(labels) == {0, 1, 2}
        assert labels.iloc[0] == partitions["CDS"].iloc[0]
        assert table.loc[name, "silhouette"] == pytest.approx(silhouette_score(data.features, labels))
        assert table.loc[name, "agreement_with_groups"] == pytest.approx(
            adjusted_rand_score(data.groups, labels)
        )
    assert np.diag(cdist(comparison.points["CDS"], comparison.points["PAM"])).mean() < 0.5


def test_comparison_says_what_it_filled_in_and_left_out():
    values = pdist(np.random.default_rng(0).random((6, 2)))
    values[0] = np.nan
    comparison = compared(cw.Dissimilarity(values), 6)
    assert "CLODD" not in comparison.partitions
    assert all(words in " ".join(comparison.notes) for words in ("shortest paths", "CLODD: "))
