"""`cds` as a user meets it: the paper's figures, what holds in every fit, and hard input."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from support import reference, shared_table

import cdswidgets as cw
from cdswidgets.fitting.labels import adjusted_rand
from cdswidgets.fitting.steps import run
from cdswidgets.methods.cds import STRATEGIES, cds_steps, read_dispersion
from cdswidgets.parallel import in_parallel

IRIS = cw.datasets.iris()


def on_the_papers_scale(result):
    return result.relative_stress * 11175


def cloud(n, seed=0, *, weighted=False, missing=0.0):
    random = np.random.default_rng(seed)
    values = pdist(random.normal(size=(n, 4)) + 3 * random.integers(0, 2, (n, 4)))
    values[random.random(len(values)) < missing] = np.nan
    return cw.Dissimilarity(values, random.uniform(0.1, 2, len(values)) if weighted else None)


def assert_sound(result, n_clusters):
    data, Z = result.data, result.cluster_points[result.labels]
    w = 1.0 if data.weights is None else data.weights
    total = np.nansum(w * data.matrix**2) / 2
    assert set(result.labels) == set(range(n_clusters))
    assert np.isfinite(result.object_points).all()
    assert np.isfinite(result.cluster_points).all()
    np.testing.assert_allclose(result.memberships.sum(axis=1), 1)
    stress = np.nansum(w * (data.matrix - cdist(Z, Z)) ** 2) / 2
    assert result.stress == pytest.approx(stress, rel=1e-8, abs=1e-12 * total)
    table = result.dispersion()
    assert np.isfinite(table.to_numpy(float)).all()
    assert (table["df"] >= 0).all()
    assert table.loc["Total", "ssq"] == pytest.approx(total, rel=1e-9, abs=0)
    for column in (table["ssq"] / (total or 1), table["df"]):
        between, *parts, error, among, within, everything = column
        assert (between, error, everything) == pytest.approx((sum(parts), among + within, between + error))
    left = table["ssq"]["Total"] - table["ssq"]["Among-clusters D.A.F."]
    assert left == pytest.approx(stress, rel=1e-8, abs=1e-12 * total)
    assert "nan" not in " ".join(read_dispersion(table)).split()


def assert_same(first, second):
    for name in ("labels", "cluster_points", "object_points", "memberships", "stress"):
        assert np.array_equal(getattr(first, name), getattr(second, name)), name


def test_table_3():
    start = reference("iris_table3")
    result = cw.cds(IRIS, 25, strategy="descent", init=(start["labels"], start["cluster_points"]))
    table = result.dispersion(normalize=True)
    assert result.labels.tolist() == start["labels"]
    ssq = [11145.21, 10.32, 6.87, 11128.02, 29.79, 28.02, 1.77, 11175]
    assert table["ssq"].tolist() == pytest.approx(ssq, abs=0.01)
    assert table["df"].tolist() == [325, 25, 253, 47, 10850, 10466, 384, 11175]
    ms = [34.293, 0.413, 0.027, 236.766, 0.003, 0.003, 0.005]
    assert table["ms"].tolist()[:7] == pytest.approx(ms, abs=0.001)
    assert on_the_papers_scale(result) == pytest.approx(46.98, abs=0.01)
    reading = " ".join(read_dispersion(table))
    assert all(words in reading for words in ("99.6%", "enough dimensions", "tight", "about equal"))


@pytest.mark.parametrize(("k", "n_dims"), [(2, 1), (2, 5), (3, 2), (4, 2), (8, 2)])
def test_the_reading_neither_advises_on_k_nor_praises_a_fit_that_is_guaranteed(k, n_dims):
    reading = " ".join(read_dispersion(cw.cds(IRIS, k, n_dims, effort=0.1).dispersion()))
    assert ("no evidence" in reading) == (k <= n_dims + 1)
    assert not any(words in reading for words in ("exactly", "too low", "more clusters"))


def test_iris_beats_the_paper_on_every_seed():
    stresses = in_parallel(lambda seed: on_the_papers_scale(cw.cds(IRIS, 25, seed=seed)), zip(range(20)))
    assert max(stresses) < 46.98
    assert np.median(stresses) <= 45.2


def test_more_effort_reaches_the_best_known_iris_solution():
    assert on_the_papers_scale(cw.cds(IRIS, 25, effort=10)) <= 44.85


def test_auto_is_as_good_as_the_papers_strategies_on_the_design_of_table_4():
    def wins(n, k, draw):
        data = cw.Dissimilarity(np.random.default_rng([n, k, draw]).random(n * (n - 1) // 2))
        auto, *rivals = (cw.cds(data, k, strategy=strategy).stress for strategy in STRATEGIES[:4])
        return auto <= min(rivals) * (1 + 1e-6)

    assert sum(in_parallel(wins, product((20, 40), (5, 10), range(25)))) >= 97


def test_dragging_k_up_and_back_stays_near_cold_fits():
    cold = dict(enumerate(in_parallel(cw.cds, product([IRIS], range(2, 26))), 2))
    result, excess = cold[2], []
    for k in [*range(3, 26), *range(24, 1, -1)]:
        result = cw.cds(IRIS, k, init=result)
        excess.append(result.stress / cold[k].stress - 1)
    assert np.mean(excess) <= 0.01
    assert max(excess) <= 0.05
    for start, k in ((2, 25), (25, 2), (25, 8)):
        assert cw.cds(IRIS, k, init=cold[start]).stress <= 1.05 * cold[k].stress
    moves = [(k, k + way) for k in range(3, 25, 3) for way in (-1, 1)]
    single = [cw.cds(IRIS, k, init=cold[start]).stress / cold[k].stress for start, k in moves]
    assert np.mean(single) <= 1.01


@pytest.mark.parametrize(("before", "after"), [(1, 2), (2, 3), (4, 2), (2, 1), (1, 4)])
def test_warm_starts_across_p(before, after):
    data = cloud(80)
    warm = cw.cds(data, 8, after, init=cw.cds(data, 8, before))
    assert_sound(warm, 8)
    assert np.linalg.matrix_rank(warm.cluster_points, tol=1e-3) == after
    assert warm.stress <= 1.05 * cw.cds(data, 8, after).stress


def test_cluster_points_are_the_means_of_their_objects():
    result = cw.cds(IRIS, 7, 3)
    means = pd.DataFrame(result.object_points).groupby(result.labels).mean()
    np.testing.assert_allclose(means, result.cluster_points, atol=1e-7)


@pytest.mark.parametrize("q_end", [1, 1.2])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("n", "missing"), [(30, 0), (30, 0.3), (650, 0), (620, 0.2)])
def test_loss_never_rises_within_a_stage(n, missing, strategy, q_end):
    data, frames = cloud(n, weighted=missing > 0, missing=missing), []
    options = {"strategy": strategy, "q_start": 1.5, "q_end": q_end, "effort": 0.2}
    result = cw.cds(data, 5, **options, callback=frames.append)
    assert_sound(result, 5)
    assert [frame.iteration for frame in frames] == list(range(len(frames)))
    for before, after in pairwise(frames):
        assert before.stage != after.stage or after.loss <= before.loss * (1 + 1e-10), after
    assert frames[-1].stress == pytest.approx(result.stress)
    assert any("sample" in frame.stage for frame in frames) == (n > 600 and strategy != "descent")
    for frame in frames[::25]:
        assert len(set(frame.labels)) == 5
        assert frame.memberships.shape == (n, 5)
        assert np.isfinite(frame.object_points).all()


@pytest.mark.parametrize("seed", range(40))
def test_any_small_problem_with_ties_and_gaps_ends_sound(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 14))
    matrix = squareform(random.choice([0, 0, 1, 2, np.nan][: random.integers(1, 6)], n * (n - 1) // 2))
    matrix[0] = matrix[:, 0] = np.nan_to_num(matrix[0], nan=1)
    data, result = cw.Dissimilarity(matrix), None
    for strategy in (*STRATEGIES, "auto"):
        k, p = int(random.integers(1, n + 1)), int(random.integers(1, 4))
        init = result if strategy in ("descent", "auto") else None
        result = cw.cds(data, k, p, strategy=strategy, q_end=random.choice([1, 1, 1.01, 2]), init=init)
        assert_sound(result, k)
        assert result.cluster_points.shape == (k, p)


@pytest.mark.parametrize(("n", "strategy"), [(40, "auto"), (40, "multistart"), (650, "auto")])
def test_a_callback_stops_the_fit_at_any_frame(n, strategy):
    data, frames = cloud(n), []
    cw.cds(data, 4, strategy=strategy, callback=frames.append)
    for last in np.linspace(0, len(frames) - 1, 6).astype(int):
        seen = []

        def stop(frame, seen=seen, last=last):
            seen.append(frame)
            return frame.iteration == last

        result = cw.cds(data, 4, strategy=strategy, callback=stop)
        assert len(seen) == last + 1
        assert "stopped" in result.notes[-1]
        assert_sound(result, 4)
        if strategy == "multistart":
            assert result.stress <= min(frame.stress for frame in seen) * (1 + 1e-9)


def test_kept_frames_never_change_and_watching_changes_nothing():
    data, kept = cloud(40), []

    def arrays(frame):
        return frame.labels, frame.memberships, frame.cluster_points, frame.object_points

    watched = cw.cds(data, 5, callback=lambda frame: kept.append((frame, [a.copy() for a in arrays(frame)])))
    assert_same(watched, cw.cds(data, 5))
    for frame, copies in kept:
        assert all(map(np.array_equal, arrays(frame), copies))


@pytest.mark.parametrize("n", [40, 650])
def test_checkpoints_save_work_and_change_no_result(n):
    data, checkpoints = cloud(n), {}
    run(cds_steps(data, 4, checkpoints=checkpoints))
    for options, first_q in [
        ({}, 1),
        ({"q_end": 1.1}, 1.1),
        ({"q_end": 1.25}, 1.25),
        ({"q_decay": 0.25}, 1.5),
        ({"seed": 1}, 3),
        ({"n_dims": 3}, 3),
    ]:
        frames = []
        resumed = run(cds_steps(data, 4, checkpoints=checkpoints, **options), frames.append)
        assert frames[0].q == first_q
        assert_same(resumed, cw.cds(data, 4, **options))


def test_parameters_repeat_a_warm_fit():
    warm = cw.cds(IRIS, 6, init=cw.cds(IRIS, 4, 3), seed=3)
    assert_same(warm, cw.cds(IRIS, **warm.parameters))


def test_starts_from_other_methods_partitions():
    for start in (cw.clodd(IRIS), cw.kmeans(IRIS, 5), (np.arange(150) // 50 * 7, None)):
        assert_sound(cw.cds(IRIS, 4, init=start), 4)


def test_citations_with_missing_pairs():
    data = cw.Dissimilarity.from_counts(shared_table("journal_citations_47", index_col=0))
    result = cw.cds(data, 8)
    assert_sound(result, 8)
    assert result.dispersion().loc["Total", "df"] == 47 * 46 // 2 - 210


def test_a_pair_of_weight_zero_is_a_missing_pair():
    values = squareform(cloud(25).matrix)
    gone = np.arange(len(values)) % 7 == 0
    ignored = cw.Dissimilarity(np.where(gone, 1e6, values), 1.0 - gone)
    assert_same(cw.cds(ignored, 4), cw.cds(np.where(gone, np.nan, values), 4))


def test_predict_returns_the_fitted_objects_to_their_places():
    result = cw.cds(IRIS, 6)
    for rows in (IRIS.features, IRIS.features.iloc[:, ::-1], IRIS.matrix, IRIS.to_frame().iloc[:, ::-1]):
        labels, points = result.predict(rows)
        assert np.array_equal(labels, result.labels)
        np.testing.assert_allclose(points, result.object_points, atol=1e-9)
    assert result.predict(IRIS.matrix[70]).labels.tolist() == [result.labels[70]]
    for wrong in (np.ones((2, 7)), -IRIS.matrix[:1], np.full(150, np.nan)):
        with pytest.raises(cw.InputError):
            result.predict(wrong)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_clusters": 0}, "n_clusters"),
        ({"n_clusters": 151}, "number of objects"),
        ({"n_clusters": 2.5}, "whole number"),
        ({"n_dims": 0}, "n_dims"),
        ({"strategy": "best"}, "fuzzy_steps"),
        ({"effort": -1}, "effort"),
        ({"q_start": 0.5}, "q_start"),
        ({"q_decay": 1}, "q_decay"),
        ({"q_end": 4}, "q_start"),
        ({"seed": None}, "seed"),
        ({"callback": 3}, "callback"),
        ({"init": "random"}, "earlier result"),
        ({"init": ([0, 1], None)}, "150"),
        ({"init": (np.arange(150) % 3, np.zeros((2, 2)))}, "each cluster"),
        ({"init": (np.arange(150) % 3, np.full((3, 2), np.nan))}, "finite"),
        ({"init": (np.arange(150) % 3, None), "strategy": "multistart"}, "own start"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(cw.InputError, match=words):
        cw.cds(IRIS, **{"n_clusters": 3} | options)


# Input that breaks other tools. Each method gives something that a change of form must leave alone.
METHODS = {
    "cds": lambda data: cw.cds(data, 2).labels,
    "vat": lambda data: cw.vat(data, improved=True).order,
    "clodd": lambda data: cw.clodd(data).labels,
    "choose_k": lambda data: cw.choose_k(data, [2, 3])["suggested"].to_numpy(),
}
POINTS = np.random.default_rng(0).normal(size=(16, 2)) + np.repeat([[0, 0], [25, 0]], 8, axis=0)
NAMES = list("abcdefghijklmnop")
MATRIX = pd.DataFrame(squareform(pdist(POINTS)), NAMES, NAMES)


@pytest.fixture(params=METHODS)
def method(request):
    return METHODS[request.param]


def edited(value, *cells):
    matrix = MATRIX.astype(object) if isinstance(value, str) else MATRIX.copy()
    for row, column in cells:
        matrix.loc[row, column] = value
    return matrix


def test_other_forms_of_the_same_data_give_the_same_answer(method):
    expected, noise = method(MATRIX), np.random.default_rng(1).random(MATRIX.shape)
    awkward = ["<img src=x onerror=alert(1)>", "$x$", *NAMES[2:]]
    for form in (
        MATRIX + 1e-14 * noise,
        (MATRIX + 1e-6 * noise).astype(np.float32),
        MATRIX * 1e-12,
        MATRIX * 1e12,
        MATRIX[NAMES[::-1]],
        pd.DataFrame(MATRIX.to_numpy(), range(100, 116), range(100, 116)),
        pd.DataFrame(MATRIX.to_numpy(), awkward, awkward),
        pd.DataFrame(POINTS).assign(constant=7, id=NAMES),
    ):
        before = form.copy()
        assert np.array_equal(method(form), expected)
        assert form.equals(before)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (edited(99.0, "bc"), "(?s)'b'.*'c'.*symmetrize"),
        (1 / (1 + MATRIX), "from_similarity"),
        (100 - MATRIX, "from_similarity"),
        (edited(-1.0, "bc", "cb"), "'b'.*'c'"),
        (edited(np.inf, "bc", "cb"), "'b'.*'c'"),
        (edited("far", "bc"), "'b'.*'c'"),
        (edited(np.nan, *("p" + x for x in NAMES[:-1]), *(x + "p" for x in NAMES[:-1])), "'p'"),
        (MATRIX.where(np.equal.outer(*[np.arange(16) < 2] * 2)), "'a'.*'b'"),
        (MATRIX.set_axis(["a", *NAMES[:-1]]).set_axis(["a", *NAMES[:-1]], axis=1), "'a'"),
        (np.zeros((0, 0)), "2 objects"),
        (np.zeros((1, 1)), "2 objects"),
        (np.broadcast_to(0.0, (50_000, 50_000)), "limit"),
    ],
)
def test_bad_data_is_refused_in_plain_words(method, data, words):
    with pytest.raises(cw.InputError, match=words):
        method(data)


def test_missing_pairs_change_little(method):
    got, expected = method(edited(np.nan, "ap", "pa", "cd", "dc")), method(MATRIX)
    if method is METHODS["vat"]:
        got, expected = got // 8, expected // 8  # which cloud stands at each place in the order
    assert adjusted_rand(got, expected) == 1


def test_degenerate_data_gets_an_answer(method):
    random = np.random.default_rng(2)
    for data in (
        np.zeros(66),
        np.ones(66),
        np.ones(3),
        np.repeat(POINTS[7:9], 6, axis=0),
        random.integers(0, 3, (12, 4)),
        pd.DataFrame(random.choice(list("xyz"), (12, 3))),
    ):
        assert np.isfinite(method(data)).all()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_unit_changes_no_cluster(scale, strategy):
    data = cloud(50, 3)
    plain, scaled = (cw.cds(data.matrix * factor, 6, strategy=strategy) for factor in (1, scale))
    assert adjusted_rand(plain.labels, scaled.labels) == 1
    assert scaled.stress / scale**2 == pytest.approx(plain.stress)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_extreme_numbers_of_clusters(strategy):
    twins = np.repeat(POINTS[:3], 4, axis=0)
    for data, k in product((twins, np.ones(66), np.zeros(66)), (1, 3, 5, 12)):
        assert_sound(cw.cds(data, k, strategy=strategy), k)
    assert cw.cds([3.0], 2, strategy=strategy).stress == pytest.approx(0, abs=1e-12)
    assert cw.cds([3.0], 1, strategy=strategy).stress == 9


def test_duplicates_stay_together_and_notes_are_passed_on():
    table = pd.DataFrame(np.repeat(POINTS[[0, 1, 8]], 4, axis=0)).assign(flat=1, id=NAMES[:12])
    result = cw.cds(table, 3)
    assert adjusted_rand(result.labels, np.arange(12) // 4) == 1
    assert result.relative_stress < 1e-12
    assert all(name in repr(result) for name in ("'flat'", "'id'"))
