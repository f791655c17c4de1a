"""Sessions of questions and answers, the rules that choose the questions, and the replay."""

from itertools import combinations, combinations_with_replacement, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.spatial.distance import pdist, squareform
from scipy.stats import norm

import cdswidgets as cw
from cdswidgets.fitting.labels import adjusted_rand
from cdswidgets.fitting.steps import run
from cdswidgets.methods.active import STRATEGIES, replay_steps
from cdswidgets.methods.active.estimate import triangle_bounds
from cdswidgets.methods.active.selection import expected_regret, variance_scores
from cdswidgets.methods.anneal.kernels import PRIOR_PAIRS
from cdswidgets.methods.anneal.unknown import block_means


def mixture(n, separation=8.0):
    truth = np.arange(n) % 3
    points = separation * np.eye(3, 6)[truth] + np.random.default_rng(0).normal(size=(n, 6))
    return squareform(pdist(points)), truth


def answer(session, matrix, k):
    pairs = session.ask(k)
    session.tell(pairs, [matrix[pair] for pair in pairs])
    return pairs


def test_variance_scores_follow_equations_20_to_22():
    random = np.random.default_rng(0)
    known, M = squareform(random.random(28) < 0.7) * 1.0, random.dirichlet(np.ones(3), 8)
    D = squareform(random.random(28)) * known
    means = block_means(D, known, M)
    variances = block_means(D * D, known, M) - means**2
    estimates, V = M @ means @ M.T, 0
    for k, l in combinations_with_replacement(range(3), 2):
        pi = (np.outer(M[:, k], M[:, l]) + np.outer(M[:, l], M[:, k])) / (1 + (k == l))
        total = np.triu(pi * known).sum() + PRIOR_PAIRS
        V += pi * ((estimates - means[k, l]) ** 2 + (1 + pi / total) * variances[k, l])
    slope = sum(np.outer(column, column) / column.sum() for column in M.T) / 2
    assert variance_scores(D, known, M) == pytest.approx(2 * slope**2 * V)


def test_expected_regret_is_the_mean_overshoot_of_a_normal_error():
    deviation = 2 * np.sqrt((1 - 3 / 10) / (3 + PRIOR_PAIRS))
    integral = quad(lambda error: (error - 0.5) * norm.pdf(error, scale=deviation), 0.5, np.inf)[0]
    assert expected_regret(np.array(0.5), 2.0, np.array(3.0), np.array(10.0)) == pytest.approx(integral)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_pair_is_asked_once_and_the_end_is_the_full_result(strategy):
    matrix = mixture(12)[0]
    session = cw.ActiveClustering(12, 3, strategy=strategy)
    asked = [pair for k in (1, 7, 20, 5, 1000) for pair in answer(session, matrix, k)]
    assert sorted(asked) == list(combinations(range(12), 2))
    assert session.ask(3) == []
    assert session.result.cost == pytest.approx(cw.anneal(matrix, 3).cost)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_asking_changes_nothing_and_a_resumed_session_asks_the_same(strategy, tmp_path):
    matrix = mixture(20)[0]
    session = cw.ActiveClustering([f"p{i}" for i in range(20)], 3, power=1, strategy=strategy, seed=4)
    for k in (5, 40, 45):
        session.save(tmp_path / "session")
        resumed = cw.load(tmp_path / "session")
        pd.testing.assert_frame_equal(resumed.answers, session.answers)
        assert session.ask(2) == session.ask(k)[:2]
        assert answer(resumed, matrix, k) == answer(session, matrix, k)
    pd.testing.assert_frame_equal(resumed.result.to_frame(), session.result.to_frame())
    assert repr(resumed) == "ActiveClustering(20 objects, 3 clusters, 90 of 190 pairs answered)"


def test_there_is_a_result_as_soon_as_all_objects_are_linked():
    matrix = mixture(15)[0]
    session = cw.ActiveClustering(15, 3)
    for _ in range(14):
        assert session.result is None
        answer(session, matrix, 1)
    assert set(session.result.labels) == {0, 1, 2}


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_fifth_of_the_pairs_find_the_clusters_in_any_unit(scale):
    matrix, truth = mixture(60)
    session = cw.ActiveClustering(60, 3)
    for k in (120, 60, 60, 60, 54):
        answer(session, matrix * scale, k)
    assert adjusted_rand(session.result.labels, truth) == 1


def test_questions_go_to_the_object_between_two_clusters():
    points = np.append(np.repeat([-5.0, 5.0], 15) + np.random.default_rng(0).normal(size=30), 0.0)
    matrix, session = squareform(pdist(points[:, None])), cw.ActiveClustering(31, 2)
    for k in (62, *[10] * 9):
        answer(session, matrix, k)
    assert session.answers[["first", "second"]].stack().value_counts().idxmax() == "30"


def test_pairs_by_name_or_position_corrections_and_unmeasurable_pairs():
    names = ["<img src=x onerror=1>", "$x$", "7", "d"]
    session = cw.ActiveClustering(names, 2)
    session.tell([("7", "$x$"), (0, "d")], [1, 0.0])
    session.tell(np.array([[2, 1]]), np.array([1.0]))
    session.tell((0, 1), np.nan)
    session.tell((1, 2), 2.5, replace=True)
    expected = {"first": ["$x$", names[0], names[0]], "second": ["7", "d", "$x$"], "value": [2.5, 0, np.nan]}
    pd.testing.assert_frame_equal(session.answers, pd.DataFrame(expected))
    assert sorted(session.ask(9)) == [(0, 2), (1, 3), (2, 3)]
    assert session.result is None
    session.tell((0, 1), 4)
    assert session.result.names == tuple(names)
    copy = cw.ActiveClustering(names, 2)
    copy.tell(session.answers[["first", "second"]], session.answers["value"])
    assert copy.ask(3) == session.ask(3)


@pytest.mark.parametrize(
    ("pair", "value", "message"),
    [
        ((0, 3), 1, "from 0 to 2"),
        ((0, -1), 1, "from 0 to 2"),
        ((0, 1.5), 1, "1.5"),
        (("a", "z"), 1, "'z'"),
        ((1, "b"), 1, "twice"),
        ("ab", 1, "two names"),
        ((0, 1, 2), 1, "two names"),
        ((1, 2), -1, r"\('b', 'c'\)"),
        ((1, 2), np.inf, "finite"),
        ((1, 2), "far", "'far'"),
        ((1, 2), None, "NaN"),
        ((2, 0), 6, "given twice"),
        ((1, 0), 6, "replace=True"),
        ((1, 0), np.nan, "replace=True"),
    ],
)
def test_one_bad_answer_keeps_the_whole_batch_out(pair, value, message):
    session = cw.ActiveClustering(list("abc"), 2)
    session.tell((0, 1), 3)
    with pytest.raises(cw.InputError, match=message):
        session.tell([(0, 2), pair], [5, value])
    assert len(session.answers) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cw.ActiveClustering([], 1), "At least 2"),
        (lambda: cw.ActiveClustering(["a"], 1), "At least 2"),
        (lambda: cw.ActiveClustering("abc", 1), "names"),
        (lambda: cw.ActiveClustering(["a", "a"], 1), "same name"),
        (lambda: cw.ActiveClustering(10**9, 2), "limit"),
        (lambda: cw.ActiveClustering(3, 4), "n_clusters"),
        (lambda: cw.ActiveClustering(3, 2, strategy="best"), "strategy"),
        (lambda: cw.ActiveClustering(3, 2).ask(-1), "k must"),
        (lambda: cw.ActiveClustering(3, 2).tell([(0, 1)], [1, 2]), "one value per pair"),
        (lambda: run(replay_steps([1.0, np.nan, 2.0], 2)), "cw.anneal takes them"),
        (lambda: run(replay_steps(np.ones(10), 2, max_queries=2)), "max_queries"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(cw.InputError, match=message):
        call()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("n", "n_clusters", "value"), [(2, 2, 1), (7, 1, 1), (7, 7, 1), (7, 3, 1), (7, 3, 0)]
)
def test_equal_answers_give_a_sound_result(strategy, n, n_clusters, value):
    session = cw.ActiveClustering(n, n_clusters, strategy=strategy)
    while answer(session, np.full((n, n), value), 5):
        assert session.result is None or np.isfinite(session.result.cost)
    assert set(session.result.labels) == set(range(n_clusters))


def test_replay_frames_are_costed_on_the_full_matrix():
    matrix, frames = mixture(24)[0], []
    result = run(replay_steps(matrix, 3, max_queries=10**6), frames.append)
    assert all(a.queries < b.queries and (a.pairs == b.pairs[: a.queries]).all() for a, b in pairwise(frames))
    for frame in frames:
        cost = sum(column @ matrix**2 @ column / (2 * column.sum()) for column in frame.memberships.T)
        assert frame.active_cost == pytest.approx(cost)
    last = frames[-1]
    assert last.queries == len(last.pairs) == 276
    assert last.active_cost == last.random_cost == last.full_cost == pytest.approx(result.cost)
    stopped = run(replay_steps(matrix, 3), lambda frame: True)
    assert (stopped.labels == frames[0].labels).all()


def test_active_selection_beats_random():
    matrix, excess = mixture(90, separation=4)[0], np.zeros(2)
    for seed in range(4):
        frames = []
        run(replay_steps(matrix, 3, max_queries=600, seed=seed), frames.append)
        excess += np.sum([[f.active_cost - f.full_cost, f.random_cost - f.full_cost] for f in frames[-4:]], 0)
    assert excess[0] < 0.75 * excess[1]


@pytest.mark.parametrize("seed", range(5))
def test_the_active_clusters_stay_good_once_they_are(seed):
    frames = []
    run(replay_steps(cw.datasets.iris(), 3, seed=seed), frames.append)
    assert max(f.active_cost / f.full_cost for f in frames if f.queries > 1000) < 1.1


def test_bounds_enclose_metric_distances_and_are_refused_for_others():
    matrix, random = cw.datasets.iris().matrix, np.random.default_rng(0)
    hidden = np.triu(random.random(matrix.shape) < 0.9, 1)
    hidden |= hidden.T
    lower, upper = triangle_bounds(np.where(hidden, np.nan, matrix))
    assert (lower <= matrix + 1e-12).all() and (matrix <= upper + 1e-12).all()
    assert (lower[~hidden] == upper[~hidden]).all()
    assert np.median((upper - lower)[hidden]) < np.median(matrix)
    assert triangle_bounds(np.where(hidden, np.nan, matrix**2)) is None
