"""Hierarchies: their form, their cuts, and the divisive methods against their definitions."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy as scipy_hierarchy
from scipy.spatial.distance import pdist, squareform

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
        (lambda: cw.hierarchy(x, "ward"), "'average'"),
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
