"""Matrices in memory: the forms that are taken, and the words for those that are not."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist, squareform
from support import shared_table

from cdswidgets import InputError
from cdswidgets.data import Dissimilarity, as_dissimilarity, content_of

NAMES = list("abcde")


def distances(n=5, seed=0):
    return squareform(pdist(np.random.default_rng(seed).normal(size=(n, 3))))


def named(matrix, names=NAMES):
    return pd.DataFrame(matrix, index=names, columns=names)


def changed(value, *cells):
    matrix = distances()
    for place in cells:
        matrix[place] = value
    return named(matrix)


class DistanceMatrix:
    """The part of scikit-bio's interface that is used."""

    ids = tuple(NAMES)

    def redundant_form(self):
        return distances()


@pytest.mark.parametrize(
    "form",
    [
        lambda m: m,
        np.asfortranarray,
        squareform,
        np.ndarray.tolist,
        lambda m: pd.Series(squareform(m)),
        lambda m: pd.DataFrame(m).astype("Float64"),
        lambda m: np.where(np.tri(5, k=-1), m, np.nan),
        lambda m: np.ma.masked_array(m, np.tri(5, k=-1)),
        lambda m: pl.DataFrame(m),
    ],
)
def test_every_form_gives_one_clean_matrix(form):
    d = as_dissimilarity(form(distances()))
    assert np.array_equal(d.matrix, distances())
    assert d.matrix.flags.c_contiguous and not d.matrix.flags.writeable
    assert (d.weights, d.features, d.groups, d.notes, content_of(d).has_missing) == (
        None,
        None,
        None,
        (),
        False,
    )


@pytest.mark.parametrize(
    "data",
    [
        named(distances()),
        named(distances())[list("dbeac")],
        named(distances()).reset_index(),
        named(distances()).reset_index(drop=True),
        pl.DataFrame({"name": NAMES} | dict(zip(NAMES, distances(), strict=True))),
        DistanceMatrix(),
        named(distances()).stack().reset_index(),
    ],
)
def test_names_are_kept_and_never_measured(data):
    d = as_dissimilarity(data)
    assert d.names == tuple(NAMES)
    assert np.array_equal(d.matrix, distances())


def test_numeric_names_match_their_text():
    frame = pd.DataFrame(distances(), index=[50, 10, 30, 20, 40], columns=["50", "10", "30", "20", "40"])
    for data in (frame.iloc[:, ::-1], frame.reset_index()):
        d = as_dissimilarity(data)
        assert d.names == ("50", "10", "30", "20", "40")
        assert np.array_equal(d.matrix, distances())


def test_the_input_is_neither_changed_nor_shared():
    matrix = distances()
    matrix[0, 1] += 1e-12
    before = matrix.copy()
    for data in (matrix, pd.DataFrame(matrix, copy=False)):
        assert not np.shares_memory(Dissimilarity(data).matrix, matrix)
    assert np.array_equal(matrix, before) and matrix.flags.writeable


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounding_is_forgiven_and_asymmetry_is_not_at_any_scale(scale, dtype):
    noise = np.random.default_rng(1).normal(size=(300, 300)) * np.finfo(dtype).eps
    matrix = ((distances(300) + noise) * scale).astype(dtype)
    d = Dissimilarity(matrix)
    assert np.array_equal(d.matrix, d.matrix.T) and not d.matrix.diagonal().any()
    matrix[280, 7] *= 1.01
    matrix[3, 4] *= 1.001
    with pytest.raises(InputError, match=r"row '7', column '280'.*symmetrize=True"):
        Dissimilarity(matrix)


def test_one_huge_value_does_not_hide_asymmetry():
    frame = changed(1e9, (0, 1), (1, 0))
    frame.iloc[2, 3] += 0.1
    with pytest.raises(InputError, match="not symmetric"):
        Dissimilarity(frame)


def test_halves_are_averaged_on_request():
    frame = changed(9.0, (0, 1))
    d = Dissimilarity(frame, symmetrize=True)
    assert np.array_equal(d.matrix, (frame + frame.T) / 2)
    assert "averaged" in d.notes[0]


def test_a_pair_given_once_is_used_and_noted():
    d = Dissimilarity(changed(np.nan, (3, 1)))
    assert np.array_equal(d.matrix, distances())
    assert "1 pair" in d.notes[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed(-1, (1, 2), (2, 1)), "row 'b', column 'c' is -1"),
        (changed(np.inf, (1, 2), (2, 1)), "row 'b', column 'c' is inf"),
        (changed(1e200, (1, 2), (2, 1)), "finite and below"),
        (changed(0.5, (2, 2)), "row 'c', column 'c' is 0.5.*from_features"),
        ([[0, 1, 2], [1, 0, "far"], [2, 3, 0]], "row '1', column '2' holds 'far'"),
        (np.array([[0, 1j], [1j, 0]]), "not a number"),
        (1 / (1 + distances()), "all ones.*from_similarity"),
        (50 - distances(), "largest values.*from_similarity"),
        (np.tril(distances()), r"matrix \+ matrix.T"),
        (named(distances(), list("abcda")), "same name: 'a'"),
        (named(distances()).rename(columns={"e": "z"}), "only the rows have 'e'.*'z'"),
        (changed(np.nan, 4, np.s_[:, 4]), "known for 'e'"),
        (changed(np.nan, np.s_[:2, 2:], np.s_[2:, :2]), r"\('a', 'b'\); \('c', 'd', 'e'\)"),
        (named(distances())[:4], "must be square"),
        (np.ones(4), "3 objects have 3 and 4 have 6"),
        (np.zeros((0, 0)), "At least 2"),
        ([[0]], "At least 2"),
        ([], "At least 2"),
        (np.zeros((2, 2, 2)), "shape"),
        ([[0, 1], [1]], "one length"),
        (None, "not None"),
        (np.broadcast_to(0.0, (50_000, 50_000)), "20.0 GB.*20,000 objects.*sample"),
        (np.broadcast_to(1.0, (30_000 * 29_999 // 2,)), "limit"),
    ],
)
def test_bad_matrices_are_explained(data, message):
    with pytest.raises(InputError, match=message):
        as_dissimilarity(data)


@pytest.mark.parametrize("data", [[3.0], np.zeros((4, 4)), 1 - np.eye(4), [0, 1, 1]])
def test_degenerate_matrices_are_data(data):
    d = as_dissimilarity(data)
    assert np.isfinite(d.matrix).all() and d.weights is None


def test_missing_pairs_have_weight_zero():
    d = Dissimilarity(changed(np.nan, (0, 1), (1, 0)))
    expected = 1 - np.eye(5)
    expected[0, 1] = expected[1, 0] = 0
    assert np.array_equal(d.weights, expected) and not d.weights.flags.writeable
    assert content_of(d).has_missing and d.description == "1 missing pair"
    assert not content_of(d.subset([0, 2, 3])).has_missing


def test_weights_are_matched_by_name_and_keep_their_pairs_values():
    weights = distances(seed=3)
    weights[0, 1] = weights[1, 0] = 0
    shuffled = named(weights).loc[list("cabed"), list("edcba")]
    for given in (weights, squareform(weights), shuffled):
        d = Dissimilarity(named(distances()), given)
        assert np.array_equal(d.weights, weights) and np.array_equal(d.matrix, distances())
        assert content_of(d).has_missing
    assert not content_of(Dissimilarity(distances(), np.ones((5, 5)))).has_missing


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": np.ones((4, 4))}, "for 4 objects"),
        ({"weights": -np.ones((5, 5))}, "weight at row 'a', column 'b' is -1"),
        ({"weights": np.zeros((5, 5))}, "No dissimilarity"),
        ({"weights": np.full((5, 5), np.nan)}, "Use 0"),
        ({"weights": named(np.ones((5, 5)), list("abcdz"))}, "no row for 'e'"),
        ({"names": "abcde"}, "one value per object"),
        ({"names": list("abc")}, "3 values"),
        ({"groups": "kind"}, "one value per object"),
        ({"groups": {"a": 1}}, "no entry for 'b'"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        Dissimilarity(named(distances()), **options)


def test_groups_are_matched_by_name():
    series = pd.Series([5, 4, 3, 2, 1], index=NAMES[::-1])
    for groups in (series, series.to_dict(), [1, 2, 3, 4, 5], pd.Series([1, 2, 3, 4, 5])):
        assert list(Dissimilarity(named(distances()), groups=groups).groups) == [1, 2, 3, 4, 5]
    d = as_dissimilarity(named(distances()).assign(kind=list("xxyyz")), groups="kind")
    assert list(d.groups) == list("xxyyz") and d.features is None


@pytest.mark.parametrize("form", [np.asarray, np.float32, squareform, pd.DataFrame])
def test_a_matrix_is_copied_once(form):
    data = form(distances(2500))
    tracemalloc.start()
    d = Dissimilarity(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.15 * d.matrix.nbytes


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("1-s", 0.75), ("1/s - 1", 3), ("max − s", 0.75), ("√(2 − 2s)", 1.5**0.5)],
)
def test_similarity_rules(rule, expected):
    d = Dissimilarity.from_similarity([[1, 0.25], [0.25, 1]], rule=rule)
    assert d.matrix == pytest.approx(expected * (1 - np.eye(2)))


@pytest.mark.parametrize(("value", "rule"), [(2, "1-s"), (2, "sqrt(2-2s)"), (0, "1/s-1"), (np.inf, "max-s")])
def test_similarities_outside_a_rules_domain_are_named(value, rule):
    with pytest.raises(InputError, match="row '0', column '1'"):
        Dissimilarity.from_similarity([value], rule)


def test_morse_confusions_are_averaged_only_on_request():
    table = shared_table("morse_confusions", index_col=0) / 100
    with pytest.raises(InputError, match="symmetrize=True"):
        Dissimilarity.from_similarity(table)
    expected = 1 - (table.to_numpy() + table.to_numpy().T) / 2
    d = Dissimilarity.from_similarity(table, symmetrize=True)
    assert squareform(d.matrix) == pytest.approx(squareform(expected, checks=False))


def test_gravity_model_of_the_citation_table():
    table = shared_table("journal_citations_47", index_col=0)
    both = (table.to_numpy() + table.to_numpy().T) * (1 - np.eye(47))
    expected = np.sqrt(np.outer(both.sum(1), both.sum(1)) / np.where(both > 0, both, np.nan))
    np.fill_diagonal(expected, 0)
    for counts in (table, both):
        d = Dissimilarity.from_counts(counts)
        np.testing.assert_allclose(d.matrix, expected)
        assert d.description.endswith("210 missing pairs")
