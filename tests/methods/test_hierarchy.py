"""Hierarchies: their form, their cuts, and the divisive methods against their definitions."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy as scipy_hierarchy
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans

import cdswidgets as cw
from cdswidgets.fitting.labels import adjusted_rand
from cdswidgets.fitting.steps import Stop
from cdswidgets.methods.hierarchy import METHODS, hierarchy_steps


def mixed_table(n=40, seed=0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "length": np.where(random.random(n) < 0.15, np.nan, random.normal(size=n)),
            "count": random.integers(6, size=n),
            "grade": pd.Categorical.from_codes(
                random.integers(3, size=n), ["low", "mid", "high"], ordered=True
            ),
            "colour": random.choice(["red", "green", "blue", "grey", None], n),
            "ripe": random.random(n) < 0.5,
        }
    )


def cost(matrix, first):
    return sum(np.sum(matrix[np.ix_(part, part)] ** 2) / (2 * part.sum()) for part in (first, ~first))


def satisfies(table, rule):
    """Read a rule as a person would."""
    holds = np.ones(len(table), dtype=bool)
    for condition in rule.split(" and "):
        name, relation, value, or_missing = re.fullmatch(
            r"\(?(\w+) (\S+) (.+?)( or missing\))?", condition
        ).groups()
        column = table[name]
        if relation == "is":
            words = column.map(str).astype(object).where(column.notna(), "missing")
            met = column.notna() if value == "known" else words.isin(re.findall(r"\w+", value))
        else:
            limit = value if name == "grade" else float(value)
            met = column <= limit if relation == "≤" else column > limit
        holds &= (met | column.isna() if or_missing else met).to_numpy()
    return holds


def test_the_chapters_single_linkage_of_the_vegetation_plots():
    plots = cw.datasets.vegetation().remeasure("manhattan", transform="sqrt", scale=None)
    result = cw.hierarchy(plots, "single")
    assert result.linkage[:3, 2] == pytest.approx([1.03, 2.05, 3.14], abs=0.005)
    labels, names = result.cut(height=4), np.array(plots.names)
    clusters = [set(names[labels == k]) for k in range(labels.max() + 1)]
    assert clusters == [{"54", "58", "59"}, {"60"}, {"64", "66", "67"}, {"68"}, {"70"}]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
def test_linkages_are_valid_and_cuts_are_exact_despite_ties(method, seed):
    x = np.random.default_rng(seed).integers(3, size=(30, 3))
    result = cw.hierarchy(cw.Dissimilarity.from_features(x, "manhattan"), method)
    linkage = result.linkage.copy()
    assert scipy_hierarchy.is_valid_linkage(linkage, throw=True)
    assert scipy_hierarchy.is_monotonic(linkage)
    assert np.array_equal(result.order, scipy_hierarchy.leaves_list(linkage))
    assert scipy_hierarchy.to_tree(linkage).count == 30
    for n_clusters in range(1, 31):
        labels = result.cut(n_clusters)
        assert list(dict.fromkeys(labels)) == list(range(n_clusters))
        assert np.count_nonzero(np.diff(labels[result.order])) == n_clusters - 1
    for height in linkage[::4, 2]:
        expected = scipy_hierarchy.fcluster(linkage, height, "distance")
        assert adjusted_rand(result.cut(height=height), expected) == 1


def test_a_chain_deeper_than_the_recursion_limit():
    result = cw.hierarchy(np.arange(1500.0)[:, None] ** 2, "single")
    assert sorted(result.order) == list(range(1500))
    assert list(np.bincount(result.cut(2))) == [1499, 1]


@pytest.mark.parametrize("seed", range(5))
def test_diana_splits_as_its_definition_says(seed):
    matrix = squareform(np.random.default_rng(seed).random(20 * 19 // 2))
    rest, splinter = list(range(20)), []
    while len(rest) > 1:
        pulls = [
            matrix[i, rest].sum() / (len(rest) - 1) - (matrix[i, splinter].mean() if splinter else 0)
            for i in rest
        ]
        if max(pulls) <= 0:
            break
        splinter.append(rest.pop(np.argmax(pulls)))
    result = cw.hierarchy(matrix, "divisive")
    assert adjusted_rand(result.cut(2), np.isin(range(20), splinter)) == 1
    assert result.linkage[-1, 2] == matrix.max()


@pytest.mark.parametrize(
    "columns", [["length", "count"], ["grade", "count"], ["colour"], list(mixed_table())]
)
def test_the_first_question_is_the_best_of_all(columns):
    table = mixed_table()[columns].dropna(how="all")
    data, answers = cw.Dissimilarity.from_features(table, "gower"), []
    for name, column in table.items():
        values = column.dropna().unique()
        if name in ("colour", "ripe"):
            answers += [column.isin(some) for size in range(1, 5) for some in combinations(values, size)]
        else:
            answers += [
                (column <= limit) | (column.isna() & side) for limit in values for side in (False, True)
            ]
    least = min(
        cost(data.matrix, answer.to_numpy()) for answer in answers if not answer.all() and answer.any()
    )
    assert cost(data.matrix, cw.hierarchy(data, "monothetic").cut(2) == 0) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(3))
def test_each_rule_selects_exactly_its_cluster(seed):
    table = mixed_table(seed=seed)
    result = cw.hierarchy(table, "monothetic")
    for n_clusters in (2, 5, 30):
        labels = result.cut(n_clusters)
        for k, rule in enumerate(result.rules(n_clusters)):
            assert np.array_equal(satisfies(table, rule), labels == k), rule


def test_rules_are_short_and_heights_are_distances_to_centroids():
    x = pd.DataFrame({"x": [0.0, 0.1, 4.0, 4.1, 8.2, 8.3, 30.0, 30.1]})
    result = cw.hierarchy(x, "monothetic")
    assert result.rules(1) == ["all objects"]
    assert result.rules(4) == ["x ≤ 2", "x ≤ 6 and x > 2", "x ≤ 20 and x > 6", "x > 20"]
    assert result.linkage[-1, 2] == pytest.approx(x["x"].std(ddof=0))


def test_many_categories_are_divided_along_their_principal_axis():
    kinds = np.repeat(np.arange(14), 4)
    # Each numeric column has two exceptions, so no threshold makes this split.
    sizes = kinds % 2
    sizes[[0, 4]] = sizes[[4, 0]]
    table = pd.DataFrame(
        {"kind": [f"k{k}" for k in kinds]} | {f"size{j}": np.roll(sizes, 8 * j) for j in range(5)}
    )
    result = cw.hierarchy(table, "monothetic")
    assert result.rules(2)[0].startswith("kind is one of")
    assert adjusted_rand(result.cut(2), kinds % 2) == 1


def test_only_measured_columns_are_asked_about():
    x = pd.DataFrame({"unused": [0, 0, 1, 1, 1], "seen": [0, 0, 3, 9, 9]})
    data = cw.Dissimilarity.from_features(x, types={"seen": "asymmetric"}, column_weights={"unused": 0})
    assert cw.hierarchy(data, "monothetic").rules(2) == ["seen is absent", "seen is present"]


@pytest.mark.parametrize("method", ["average", "divisive", "monothetic"])
def test_a_stopped_run_gives_the_whole_tree(method):
    x = np.random.default_rng(0).normal(size=(120, 2))
    steps = hierarchy_steps(x, method)
    assert next(steps) is None
    with pytest.raises(StopIteration) as end:
        steps.throw(Stop())
    assert np.array_equal(end.value.value.linkage, cw.hierarchy(x, method).linkage)


def test_what_cannot_be_done_is_explained():
    x = np.array([[0.0, 1], [0, 1], [2, 5]])
    result = cw.hierarchy(x)
    for call, message in [
        (lambda: cw.hierarchy(x, "centroid"), "'average'"),
        (lambda: cw.hierarchy(pdist(x), "monothetic"), "divisive"),
        (lambda: cw.hierarchy(x, "monothetic").rules(3), "only 2 kinds"),
        (lambda: result.rules(2), "monothetic"),
        (lambda: result.cut(), "either"),
        (lambda: result.cut(2, 1.0), "either"),
        (lambda: result.cut(4), "number of objects"),
        (lambda: result.cut(height=np.nan), "height"),
    ]:
        with pytest.raises(cw.InputError, match=message):
            call()


def means_cost(x):
    return np.sum((x - x.mean(axis=0)) ** 2)


def medians_cost(x):
    return np.abs(x - np.median(x, axis=0)).sum()


def total(cost_of, x, labels):
    return sum(cost_of(x[labels == k]) for k in set(labels))


@pytest.mark.parametrize("method", ["2-means", "monothetic"])
def test_squared_distances_are_not_squared_again(method):
    x = np.random.default_rng(0).normal(size=(14, 3))
    squared = cw.hierarchy(cw.Dissimilarity.from_features(x, "sqeuclidean"), method)
    np.testing.assert_allclose(squared.linkage, cw.hierarchy(x, method).linkage)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean"])
def test_ward_merges_what_adds_least_to_the_sum_of_squares(metric):
    x = np.random.default_rng(0).normal(size=(14, 3))
    tree = cw.hierarchy(cw.Dissimilarity.from_features(x, metric), "ward")
    np.testing.assert_allclose(tree.linkage, scipy_hierarchy.ward(x))
    for k, height in zip(range(14, 1, -1), tree.linkage[:, 2], strict=True):
        labels = tree.cut(k)
        merged = [
            total(means_cost, x, np.where(labels == a, b, labels)) for a, b in combinations(range(k), 2)
        ]
        assert height**2 / 2 == pytest.approx(min(merged) - total(means_cost, x, labels))


@pytest.mark.parametrize("seed", range(4))
def test_two_means_makes_the_best_of_all_splits(seed):
    x = np.random.default_rng(seed).normal(size=(10, 2))
    tree = cw.hierarchy(pdist(x), "2-means")
    for k in range(1, 10):
        labels, costs = tree.cut(k), []
        for members in (np.flatnonzero(labels == cluster) for cluster in range(k)):
            for size in range(1, len(members) // 2 + 1):
                parts = (np.isin(range(10), part) for part in combinations(members, size))
                costs += [total(means_cost, x, np.where(part, k, labels)) for part in parts]
        assert total(means_cost, x, tree.cut(k + 1)) == pytest.approx(min(costs))
        assert tree.linkage[-k, 2] == pytest.approx(np.sqrt(total(means_cost, x, labels) / 10))


def test_the_first_split_of_iris_is_that_of_k_means_or_k_medians():
    iris = cw.datasets.iris()
    x = iris.features.to_numpy()
    theirs = KMeans(2, n_init=10, random_state=0).fit(x)
    assert adjusted_rand(cw.hierarchy(iris, "2-means").cut(2), theirs.labels_) == 1
    tree = cw.hierarchy(iris, "2-medians")
    assert total(medians_cost, x, tree.cut(2)) == pytest.approx(cw.kmedians(iris, 2).cost)
    assert "Manhattan" in tree.notes[-1]
    for k in range(1, 30):
        labels, finer = tree.cut(k), tree.cut(k + 1)
        assert tree.linkage[-k, 2] == pytest.approx(total(medians_cost, x, labels) / 150)
        parted = next(labels == c for c in range(k) if len(set(finer[labels == c])) == 2)
        sides = np.unique(finer[parted], return_inverse=True)[1]
        gaps = np.array([np.abs(x[parted] - np.median(x[parted][sides == s], axis=0)).sum(1) for s in (0, 1)])
        assert gaps[sides, range(len(sides))] == pytest.approx(gaps.min(axis=0))
    with pytest.raises(cw.InputError, match="numeric features"):
        cw.hierarchy(pdist(x), "2-medians")


@pytest.mark.filterwarnings("ignore:No rule covers")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("transform", [None, {"length": "rank", "count": "log1p"}])
def test_predict_follows_the_printed_rules(seed, transform):
    table, new = mixed_table(seed=seed), mixed_table(300, seed + 10)
    tree = cw.hierarchy(cw.Dissimilarity.from_features(table, transform=transform), "monothetic")
    for k in (2, 5, 12, 30):
        assert np.array_equal(tree.predict(table, k), tree.cut(k))
        holds = np.array([satisfies(new, rule) for rule in tree.rules(k)])
        covered = holds.any(axis=0)
        assert covered.mean() > 0.5
        assert np.array_equal(tree.predict(new, k)[covered], holds.argmax(axis=0)[covered])


def test_predict_asks_only_what_it_needs_and_says_what_it_cannot_answer():
    table = pd.DataFrame({"size": [1.0, 1.2, 8.8, 9.0, 9.1], "noise": [0.1, 0.0, 0.1, 0.0, 0.1]})
    tree = cw.hierarchy(table, "monothetic", n_clusters=2)
    assert tree.rules(2) == ["size ≤ 5", "size > 5"]
    assert tree.predict(pd.DataFrame({"size": [5.0, 5.01]})).tolist() == [0, 1]
    assert tree.predict(table.to_numpy()).tolist() == tree.labels.tolist()
    assert tree.predict(table, 1).tolist() == [0] * 5
    with pytest.warns(UserWarning, match="'gap'.*'size'.*larger branch"):
        assert tree.predict(pd.DataFrame({"size": [0, np.nan]}, ["low", "gap"])).tolist() == [0, 1]
    for new, message in ((table[["noise"]], "column 'size'"), ({"size": "big"}, "big")):
        with pytest.raises(cw.InputError, match=message):
            tree.predict(new)
    with pytest.raises(cw.InputError, match="n_clusters=3"):
        cw.hierarchy(table, "monothetic").predict(table)
    with pytest.raises(cw.InputError, match="monothetic"):
        cw.hierarchy(table).predict(table, 2)
