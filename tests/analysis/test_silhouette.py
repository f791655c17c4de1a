"""Both definitions of the silhouette."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics import silhouette_samples

import cdswidgets as cw
from cdswidgets.data import content_of
from cdswidgets.data.features import measured as rows

X = np.random.default_rng(0).normal(size=(40, 3))
LABELS = np.r_[4, np.arange(39) % 4]
KINDS = ["rousseeuw", "simplified"]


def simplified(reach, labels):
    widths = [1 - row[k] / np.delete(row, k).min() for row, k in zip(reach, labels, strict=True)]
    return np.where(np.bincount(labels)[labels] > 1, widths, 0)


def test_it_agrees_with_scikit_learn():
    widths = cw.silhouette(X, LABELS)
    assert widths == pytest.approx(silhouette_samples(X, LABELS))
    assert widths[0] == 0


def test_means_are_weighted_over_observed_pairs():
    random = np.random.default_rng(1)
    delta = np.where(random.random(780) < 0.7, np.nan, pdist(X))
    data = cw.Dissimilarity(delta, weights=random.random(780))
    for i, width in enumerate(cw.silhouette(data, LABELS)):
        seen = {k: pairs for k in range(5) if (pairs := (k == LABELS) & (data.weights[i] > 0)).any()}
        means = {k: np.average(data.matrix[i, j], weights=data.weights[i, j]) for k, j in seen.items()}
        a, b = means.pop(LABELS[i], None), min(means.values())
        assert width == pytest.approx(0 if a is None else (b - a) / max(a, b))
    assert np.isfinite(cw.silhouette(data, LABELS, kind="simplified")).all()


def test_the_simplified_width_uses_centroids_with_or_without_features():
    expected = simplified(cdist(X, [X[k == LABELS].mean(axis=0) for k in range(5)]), LABELS)
    assert cw.silhouette(X, LABELS, kind="simplified") == pytest.approx(expected)
    assert cw.silhouette(pdist(X), LABELS, kind="simplified") == pytest.approx(expected)
    squared = cw.Dissimilarity.from_features(X, "sqeuclidean")
    assert cw.silhouette(squared, LABELS, kind="simplified") == pytest.approx(expected)
    weighted = cw.Dissimilarity(pdist(X), weights=np.full(780, 3.0))
    assert cw.silhouette(weighted, LABELS, kind="simplified") == pytest.approx(expected)


@pytest.mark.parametrize("method", [cw.kmeans, cw.kmedians, cw.pam])
def test_the_simplified_width_uses_a_results_own_centres(method):
    result = method(X, 4)
    centres = X[result.medoids] if result.centers is None else result.centers
    reach = cdist(X, centres, "cityblock" if method is cw.kmedians else "euclidean")
    assert cw.silhouette(X, result, kind="simplified") == pytest.approx(simplified(reach, result.labels))


def test_labels_of_any_kind_and_by_name():
    table = pd.DataFrame(X, index=[f"row {i}" for i in range(40)])
    expected = cw.silhouette(table, LABELS)
    kinds = ["a", 1, ("b", 2), 2.5, "1"]
    named = pd.Series(LABELS, index=table.index)[::-1]
    for labels in ([kinds[k] for k in LABELS], pd.Categorical(LABELS), LABELS - 1, named, named.to_dict()):
        assert cw.silhouette(table, labels) == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_without_a_matrix_is_measured_in_blocks(kind, monkeypatch):
    x = X.copy()
    x[:3, :2] = x[3:6, 2] = np.nan
    expected = [cw.silhouette(table, LABELS, kind=kind) for table in (X, x)]
    monkeypatch.setattr(rows, "MAX_DENSE_ROWS", 10)
    monkeypatch.setattr("cdswidgets.profiles.reach._BLOCK_CELLS", 280)
    for table, widths in zip((X, x), expected, strict=True):
        data = cw.Dissimilarity.from_features(table)
        assert not content_of(data).dense
        assert cw.silhouette(data, LABELS, kind=kind) == pytest.approx(widths)


@pytest.mark.parametrize("kind", KINDS)
def test_undefined_widths_are_zero(kind):
    for data, labels in [(X, np.zeros(40)), (X, np.arange(40)), (np.zeros(780), LABELS), ([1.0], [0, 1])]:
        assert not cw.silhouette(data, labels, kind=kind).any()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_does_not_matter(kind, scale):
    assert cw.silhouette(pdist(X) * scale, LABELS, kind=kind) == pytest.approx(
        cw.silhouette(X, LABELS, kind=kind)
    )


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (LABELS[1:], "39 labels for 40"),
        ([None, *LABELS[1:]], "has no label"),
        ("species", "one label per object"),
        (np.zeros((40, 2)), "one label per object"),
        ([[k] for k in LABELS], "Each label"),
    ],
)
def test_bad_labels_are_explained(labels, message):
    with pytest.raises(cw.InputError, match=message):
        cw.silhouette(X, labels)
