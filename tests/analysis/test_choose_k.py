"""`choose_k` finds planted clusters, and says so where there are none."""

import joblib
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.metrics import silhouette_score

import cdswidgets as cw
from cdswidgets.analysis.choose_k import choose_k_steps
from cdswidgets.fitting.steps import run


def mixture(sizes, n_columns, seed):
    """Round clouds whose centres are at least eight standard deviations apart."""
    random = np.random.default_rng([len(sizes), n_columns, seed])
    layouts = random.normal(size=(30, len(sizes), n_columns))
    centres = max(layouts, key=lambda layout: pdist(layout).min() / pdist(layout).max())
    return random.normal(np.repeat(centres * 8 / pdist(centres).min(), sizes, axis=0))


@pytest.mark.parametrize(
    ("sizes", "n_columns"),
    [
        ([30, 30], 2),
        ([70, 15], 6),
        ([20, 20, 20], 1),
        ([50, 25, 12], 3),
        ([20, 30, 15, 25], 2),
        ([18] * 5, 10),
        ([25, 15, 20, 12, 18, 22], 4),
        ([14] * 7, 2),
    ],
)
def test_it_finds_the_planted_k(sizes, n_columns):
    seed = sum(sizes)
    table = cw.choose_k(mixture(sizes, n_columns, seed), range(2, 9), seed=seed)
    assert table.attrs["suggestion"] == len(sizes), table.to_string()
    assert table.index[table["suggested"]].tolist() == [len(sizes)]
    assert f"K = {len(sizes)}" in table.attrs["reason"]


@pytest.mark.parametrize("shape", [(80, 1), (100, 2), (60, 5), (50, 20)])
@pytest.mark.parametrize("law", ["uniform", "normal"])
def test_it_says_when_there_is_no_structure(law, shape):
    points = getattr(np.random.default_rng(shape), law)(size=shape) * np.linspace(1, 2, shape[1])
    table = cw.choose_k(points, range(2, 7))
    assert table.attrs["suggestion"] is None, table.to_string()
    assert not table["suggested"].any()
    assert "No cluster structure" in table.attrs["reason"]


def test_it_says_when_the_answer_lies_beyond_the_range():
    table = cw.choose_k(mixture([20] * 6, 3, 0), range(2, 4))
    assert table.attrs["suggestion"] == 6 and not table["suggested"].any()
    assert "beyond the range asked for, 2 to 3" in table.attrs["reason"]


def test_the_columns_are_what_they_say():
    data, frames = cw.datasets.three_clouds(), []
    with joblib.parallel_config(n_jobs=2):
        table = run(choose_k_steps(data, [4, 2, 3, 3, 500]), frames.append)
    assert table.index.tolist() == [2, 3, 4]
    assert [len(frame) for frame in frames] == [2, 3]
    parts = ["lack_of_homogeneity", "lack_of_spatial_fit", "among_error", "within_error"]
    np.testing.assert_allclose(table[parts].sum(axis=1), table["relative_stress"])
    assert table.loc[3, "relative_stress"] == pytest.approx(cw.cds(data, 3).relative_stress)
    assert table.loc[3, "silhouette"] == pytest.approx(silhouette_score(data.features, data.groups))
    assert table.loc[3, "clodd"] == pytest.approx(cw.clodd(data).score)
    assert table.loc[3, "stability"] == 1
    lack = table.attrs["lack_of_fit_by_dims"]
    assert lack[1] > lack[2] >= lack[3] >= 0
    assert table.equals(cw.choose_k(data, range(2, 5)))


def test_a_large_table_is_sampled_and_it_says_so():
    table = cw.choose_k(mixture([10_000] * 3, 3, 0), [2, 3, 4])
    assert table.attrs["suggestion"] == 3
    assert "600 of the 30,000" in table.attrs["reason"]


@pytest.mark.parametrize("values", [np.zeros(66), np.ones(66), np.ones(3), np.array([1.0, 2, 2.5])])
def test_flat_and_tiny_data_has_no_structure_and_no_nan(values):
    table = cw.choose_k(values, range(2, 5))
    assert np.isfinite(table.to_numpy(float)).all()
    assert table.attrs["suggestion"] is None


def test_sparse_data_whose_resamples_fall_apart():
    matrix = cw.as_dissimilarity(mixture([8, 8], 2, 0)).matrix
    neighbours = np.abs(np.subtract.outer(range(16), range(16))) <= 1
    assert np.isfinite(cw.choose_k(np.where(neighbours, matrix, np.nan), [2, 3]).to_numpy(float)).all()


def test_the_value_of_a_pair_without_weight_does_not_count():
    values = pdist(mixture([10, 10], 2, 0))
    gone = np.arange(len(values)) % 9 == 0
    ignored = cw.Dissimilarity(np.where(gone, 1e4, values), 1.0 - gone)
    assert cw.choose_k(ignored, [2, 3]).equals(cw.choose_k(np.where(gone, np.nan, values), [2, 3]))


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (np.ones(10), {"n_clusters": 3}, "range"),
        (np.ones(10), {"n_clusters": []}, "needs a value"),
        (np.ones(10), {"n_clusters": [1, 2]}, "at least 2"),
        (np.ones(10), {"n_clusters": [5, 6]}, "number of objects"),
        (np.ones(10), {"n_dims": 0}, "n_dims"),
        (np.ones(1), {}, "number of objects"),
    ],
)
def test_bad_arguments(data, options, words):
    with pytest.raises(cw.InputError, match=words):
        cw.choose_k(data, **options)
