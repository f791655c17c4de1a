"""K-means, K-medians, PAM and CLARA against their definitions."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.cluster import KMeans

import cdswidgets as cw
from cdswidgets.fitting.labels import adjusted_rand
from cdswidgets.fitting.steps import Stop
from cdswidgets.methods.partition import kernels, kmeans_steps, pam_steps
from cdswidgets.methods.partition.choices import assign

METHODS = [cw.kmeans, cw.kmedians, cw.pam, cw.clara]


def cloud(n, seed=0):
    return np.random.default_rng(seed).normal(size=(n, 3))


def pairwise_cost(matrix, labels):
    groups = [labels == k for k in np.unique(labels)]
    return sum(np.sum(matrix[np.ix_(group, group)] ** 2) / (2 * group.sum()) for group in groups)


def slow_cost(result, x):
    if result.medoids is not None:
        return np.linalg.norm(x - x[result.medoids][result.labels], axis=1).sum()
    centre, power = (np.mean, 2) if result.method == "kmeans" else (np.median, 1)
    centers = np.array([centre(x[result.labels == k], axis=0) for k in np.unique(result.labels)])
    assert result.centers == pytest.approx(centers)
    return np.sum(np.abs(x - centers[result.labels]) ** power)


@pytest.mark.parametrize("method", METHODS)
def test_frames_lead_downhill_to_the_result(method):
    x, frames = cloud(80), []
    result = method(x, 4, callback=frames.append)
    assert result.cost == pytest.approx(slow_cost(result, x))
    assert (result.centers is None) != (result.medoids is None)
    assert [frame.iteration for frame in frames] == list(range(len(frames)))
    assert all(b.loss <= a.loss * (1 + 1e-12) and b.caption for a, b in pairwise(frames))
    assert frames[-1].loss == pytest.approx(result.cost)
    assert np.array_equal(frames[-1].labels, result.labels)
    assert np.array_equal(result.predict(x), result.labels)
    assert result.cost <= method(x, 4, n_starts=1).cost


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("last", range(5))
def test_a_stopped_run_still_has_every_cluster_and_its_true_cost(method, last):
    x = cloud(50)
    result = method(x, 4, n_starts=1, callback=lambda frame: frame.iteration == last)
    assert set(result.labels) == {0, 1, 2, 3}
    assert result.cost == pytest.approx(slow_cost(result, x))


@pytest.mark.parametrize("steps_of", [kmeans_steps, pam_steps])
def test_a_run_stopped_among_its_restarts_keeps_the_best_so_far(steps_of):
    steps = steps_of(x := cloud(50), 4)
    assert next(steps) is None
    with pytest.raises(StopIteration) as end:
        steps.throw(Stop())
    assert end.value.value.cost == pytest.approx(slow_cost(end.value.value, x))


@pytest.mark.parametrize(("n_clusters", "optimum"), [(3, 78.851), (6, 39.040)])
def test_kmeans_finds_the_optimum_of_iris_with_or_without_features(n_clusters, optimum):
    iris = cw.datasets.iris()
    for seed in range(3):
        assert cw.kmeans(iris, n_clusters, seed=seed).cost == pytest.approx(optimum, abs=5e-4)
        result = cw.kmeans(iris.matrix, n_clusters, seed=seed)
        assert result.cost == pytest.approx(optimum, abs=5e-4)
        assert result.centers is None


def test_kmeans_is_as_good_as_scikit_learn():
    x = cloud(400)
    assert cw.kmeans(x, 8).cost <= KMeans(8, n_init=10, random_state=0).fit(x).inertia_


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("euclidean", [False, True])
def test_no_single_move_improves_kmeans(seed, euclidean):
    x, frames = cloud(20, seed), []
    matrix = squareform(pdist(x) if euclidean else np.random.default_rng(seed).exponential(size=190))
    result = cw.kmeans(x if euclidean else matrix, 4, n_starts=1, seed=seed, callback=frames.append)
    assert result.cost == pytest.approx(pairwise_cost(matrix, result.labels))
    assert all(b.loss <= a.loss * (1 + 1e-9) for a, b in pairwise(frames) if a.stage == b.stage)
    for i, k in np.ndindex(20, 4):
        moved = result.labels.copy()
        moved[i] = k
        assert len(set(moved)) < 4 or pairwise_cost(matrix, moved) >= result.cost - 1e-9


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_kmeans_predicts_the_same_from_features_and_from_dissimilarities(metric):
    x, new = cloud(60), cloud(30, seed=1)
    result = cw.kmeans(cw.Dissimilarity.from_features(x, metric), 4)
    expected = cdist(new, result.centers).argmin(axis=1)
    assert np.array_equal(result.predict(new), expected)
    assert np.array_equal(result.predict(cdist(new, x, metric)), expected)
    assert adjusted_rand(cw.kmeans(pdist(x), 4).predict(cdist(new, x)), expected) == 1


@pytest.mark.parametrize("method", METHODS)
def test_new_rows_get_the_fitted_scaling(method):
    x = cloud(60) * [1, 100, 0.01]
    result = method(cw.Dissimilarity.from_features(x, scale="sd"), 3)
    assert np.array_equal(result.predict(x[:7]), result.labels[:7])


def test_the_medoid_kernels_agree_with_recomputing_the_cost():
    matrix, medoids = cw.Dissimilarity(pdist(cloud(25))).matrix, np.array([3, 9, 17])
    labels, near, second = assign(matrix[medoids], medoids)
    assert np.array_equal([near, second], np.sort(matrix[medoids], axis=0)[:2])
    members, ends = np.argsort(labels).astype(np.uint32), np.bincount(labels).cumsum()
    swapped, added = (
        kernels.costs_if_swapped(matrix, near, second, members, ends),
        kernels.costs_if_added(matrix, near),
    )
    for c, k in np.ndindex(25, 3):
        assert swapped[c, k] == pytest.approx(matrix[[*np.delete(medoids, k), c]].min(axis=0).sum())
        assert added[c] == pytest.approx(matrix[[*medoids, c]].min(axis=0).sum())


@pytest.mark.parametrize("seed", range(5))
def test_pam_finds_what_exhaustive_search_finds(seed):
    matrix = squareform(np.random.default_rng(seed).random(15 * 14 // 2))
    optimum = min(matrix[list(medoids)].min(axis=0).sum() for medoids in combinations(range(15), 3))
    assert cw.pam(matrix, 3).cost == pytest.approx(optimum)


def test_no_swap_improves_pam_when_candidates_come_in_several_blocks():
    matrix = squareform(pdist(cloud(600)))
    result = cw.pam(matrix, 5, n_starts=1)
    for k in range(5):
        others = matrix[np.delete(result.medoids, k)].min(axis=0)
        assert np.minimum(matrix, others).sum(axis=1).min() >= result.cost * (1 - 1e-9)


def test_pam_replays_build_and_names_each_swap():
    frames = []
    cw.pam(cw.datasets.eurodist(), 5, n_starts=1, callback=frames.append)
    assert [len(frame.medoids) for frame in frames if frame.stage == "build"] == [1, 2, 3, 4, 5]
    assert "replaced" in frames[-1].caption
    assert cw.pam(cw.datasets.eurodist(), 3).cost == 11651


@pytest.mark.parametrize("method", [cw.kmeans, cw.kmedians, cw.clara])
def test_a_table_too_large_for_a_matrix(method):
    truth = np.arange(21_000) % 3
    x = cloud(len(truth)) + 20 * np.eye(3)[truth]
    result = method(x, 3, n_starts=2)
    assert adjusted_rand(result.labels, truth) == 1
    assert result.cost == pytest.approx(slow_cost(result, x))
    assert np.array_equal(result.predict(x[:9]), result.labels[:9])


def test_clara_ends_on_the_cost_of_all_objects():
    x, frames = cloud(300), []
    result = cw.clara(x, 3, sample_size=40, callback=frames.append)
    assert all(len(frame.labels) == 300 for frame in frames)
    assert (frames[-1].stage, frames[-1].loss) == ("all objects", result.cost)
    assert result.cost == pytest.approx(slow_cost(result, x))


def test_what_cannot_be_done_is_explained():
    x = cloud(21_000)
    with pytest.raises(cw.InputError, match="clara"):
        cw.pam(x, 3)
    with pytest.raises(cw.InputError, match=r"cw\.pam"):
        cw.kmedians(cw.datasets.eurodist(), 3)
    with pytest.raises(cw.InputError, match="sample_size"):
        cw.clara(x[:20], 5, sample_size=4)
    with pytest.raises(cw.InputError, match="n_starts"):
        cw.kmeans(x[:20], 5, n_starts=0)
    with pytest.raises(cw.InputError, match="by their features"):
        cw.kmedians(x[:20], 2).predict(np.ones(20))
    with pytest.raises(cw.InputError, match="lacks a value"):
        cw.kmeans(x[:20], 2).predict([0, np.nan, 1])
    assert "Manhattan" in cw.kmedians(x[:20], 2).notes[-1]
