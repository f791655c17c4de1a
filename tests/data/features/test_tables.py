"""What is done with a table's columns, and what a Dissimilarity offers the methods."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import cdist

from cdswidgets import InputError, datasets
from cdswidgets.data import Dissimilarity, as_dissimilarity, as_table, content_of
from cdswidgets.data.newcomers import to_new
from cdswidgets.saving.archive import load, save

IRIS = datasets.iris()


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("flower", [f"f{i}" for i in range(150)]),
        ("plant_id", np.arange(150)[::-1] * 7),
        ("SampleID", [f"{i:04}" for i in range(150)]),
        ("Unnamed: 0", range(150)),
        ("running", range(1, 151)),
    ],
)
def test_an_id_column_names_the_objects(label, values):
    table = IRIS.features
    table.insert(0, label, values)
    d = as_dissimilarity(table)
    assert np.array_equal(d.matrix, IRIS.matrix)
    assert d.names == tuple(map(str, values))
    assert label in d.notes[0] and content_of(d).column_report.endswith(f"names: {label}")
    assert label in Dissimilarity.from_features(table, types={label: "nominal"}).features


def test_measurements_are_not_taken_for_identifiers():
    table = pd.DataFrame(
        {"acid": np.arange(12) ** 2, "grid": np.arange(12), "text": [f"{x}.5" for x in range(12)]}
    )
    assert as_dissimilarity(table).description == "Euclidean on 3 columns"
    assert as_dissimilarity(np.arange(36).reshape(3, 12).T).description == "Euclidean on 3 columns"


def test_whatever_is_set_aside_is_named():
    table = IRIS.features.assign(
        name=[f"n{i}" for i in range(150)],
        code=[f"c{i}" for i in range(150)],
        blank=np.nan,
        when=pd.date_range("2020", periods=150),
        lab="Kew",
        one=1,
    )
    d = as_dissimilarity(table)
    assert d.matrix == pytest.approx(IRIS.matrix)
    for label in table.columns[4:]:
        assert label in content_of(d).column_report and any(repr(label) in note for note in d.notes)


def test_repeated_row_names_are_numbered():
    d = as_dissimilarity(pd.DataFrame({"x": [1, 2, 3, 4]}, index=["a", "a", "a (2)", "<b>$x$</b>"]))
    assert d.names == ("a", "a (3)", "a (2)", "<b>$x$</b>")
    assert "'a'" in d.notes[0]


def test_types_follow_dtypes_in_pandas_and_polars():
    columns = {"x": [1, None, 4], "ok": [True, None, False], "hue": ["r", "g", "r"], "size": ["s", "l", "m"]}
    ours = pd.DataFrame(columns).astype(
        {"x": "Int64", "size": pd.CategoricalDtype(list("sml"), ordered=True)}
    )
    theirs = pl.DataFrame(columns, schema_overrides={"size": pl.Enum(list("sml")), "hue": pl.Categorical})
    for table in (ours, theirs, theirs.lazy()):
        assert as_dissimilarity(table).matrix[0] == pytest.approx([0, 1, (1 + 1 + 0 + 0.5) / 4])


def test_all_categorical_and_all_constant_tables_work():
    assert list(as_dissimilarity([["a", "x"], ["a", "y"], ["b", "z"], ["b", "z"]]).matrix[0]) == [
        0,
        0.5,
        1,
        1,
    ]
    assert not as_dissimilarity(np.ones((4, 2))).matrix.any()


def test_the_table_is_neither_changed_nor_shared():
    table = IRIS.features.assign(kind=IRIS.groups)
    before = table.copy()
    d = as_dissimilarity(table, groups="kind")
    pd.testing.assert_frame_equal(table, before)
    table.iloc[0, 0] = 99.0
    features = d.features
    features.iloc[0, 1] = 99.0
    assert np.array_equal(d.remeasure().matrix, IRIS.matrix)


def test_remeasure_keeps_what_is_left_out():
    d = datasets.penguins().remeasure("manhattan", scale="sd").remeasure(transform="log")
    assert content_of(d).recipe == {"metric": "manhattan", "transform": "log", "scale": "sd"}
    assert "set aside as nominal: island, sex" in content_of(d).column_report
    back = d.remeasure("auto", transform=None, scale=None)
    assert np.array_equal(back.matrix, datasets.penguins().matrix)
    assert (back.title, back.notes) == ("penguins", datasets.penguins().notes)
    assert content_of(datasets.eurodist()).recipe is None
    with pytest.raises(InputError, match="features"):
        datasets.eurodist().remeasure("manhattan")


def test_new_groups_share_the_matrix():
    d = datasets.penguins()
    islands = as_dissimilarity(d, groups="island")
    assert islands.matrix is d.matrix and islands.groups[0] == "Torgersen" and d.groups[0] == "Adelie"
    assert as_dissimilarity(d, groups="species").groups[0] == "Adelie"
    assert as_dissimilarity(d) is d


def test_subsets_keep_the_whole_tables_scaling():
    d = IRIS.remeasure(transform="rank", scale="sd")
    part = d.sample(20, seed=4)
    chosen = [int(name) for name in part.names]
    assert chosen == sorted(chosen) and list(part.groups) == list(d.groups[chosen])
    assert np.array_equal(part.matrix, d.matrix[np.ix_(chosen, chosen)])
    assert d.subset(part.names).names == d.subset(np.isin(range(150), chosen)).names == part.names
    for wrong in ([0], [0, 0], [0, 150], [0.5, 1.5], ["0", "rose"], [True, False]):
        with pytest.raises(InputError):
            d.subset(wrong)


def test_a_long_table_builds_no_matrix():
    table = np.random.default_rng(0).normal(size=(100_000, 10))
    tracemalloc.start()
    d = as_dissimilarity(table)
    block = content_of(d).block([5, 99_999], np.arange(100))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * table.nbytes
    assert np.array_equal(block, cdist(table[[5, 99_999]], table[:100]))
    assert not content_of(d).dense and d.weights is None and content_of(d.sample(50)).dense
    with pytest.raises(InputError, match="sample"):
        _ = d.matrix


@pytest.mark.parametrize(
    "d",
    [
        datasets.penguins(),
        IRIS.remeasure("mahalanobis", transform="rank"),
        as_dissimilarity(datasets.seniors()),
    ],
)
def test_new_rows_are_measured_as_the_old_ones(d):
    rows = d.features[2:5]
    for new in (rows, rows.iloc[:, ::-1].assign(other=1), rows.to_numpy(), d.matrix[2:5]):
        assert to_new(content_of(d), new) == pytest.approx(d.matrix[2:5])
    assert to_new(content_of(d), rows.iloc[0], [7, 1]) == pytest.approx(d.matrix[2:3, [7, 1]])


def test_an_unseen_category_differs_from_all():
    d = as_dissimilarity(pd.DataFrame({"hue": list("rrg"), "x": [0, 1, 2]}))
    with pytest.warns(UserWarning, match="no category 'blue'"):
        assert list(to_new(content_of(d), {"hue": "blue", "x": 0})[0]) == [0.5, 0.75, 1]


def test_new_dissimilarities_are_aligned_and_checked():
    d = datasets.eurodist()
    assert np.array_equal(to_new(content_of(d), d.to_frame().iloc[:2, ::-1]), d.matrix[:2])
    assert np.array_equal(to_new(content_of(d), d.matrix[3], [0, 5]), d.matrix[3:4, [0, 5]])
    for new, message in [
        (np.ones(20), "21 fitted objects.*20 columns"),
        (-np.ones(21), "'Athens' is -1"),
        (np.full(21, np.nan), "No dissimilarity"),
        (d.to_frame().rename(columns={"Rome": "Roma"}), "no column for 'Rome'"),
    ]:
        with pytest.raises(InputError, match=message):
            to_new(content_of(d), new)


@pytest.mark.parametrize(
    "d",
    [
        datasets.penguins().sample(30),
        IRIS.remeasure("mahalanobis", transform={"sepal_width": "rank"}).sample(30),
        as_dissimilarity(datasets.seniors()),
        Dissimilarity([1, np.nan, 2], weights=[1, 2, 3], names=list("xyz"), groups=[1, 1, 2]),
    ],
)
def test_it_survives_saving_and_pickling(d, tmp_path):
    save(d, tmp_path / "saved")
    for again in (load(tmp_path / "saved"), pickle.loads(pickle.dumps(d))):
        for name in ("matrix", "weights", "groups", "names"):
            np.testing.assert_array_equal(getattr(again, name), getattr(d, name))
        assert (repr(again), content_of(again).column_report, content_of(again).recipe) == (
            repr(d),
            content_of(d).column_report,
            content_of(d).recipe,
        )
        assert not again.matrix.flags.writeable


def test_as_table(tmp_path):
    IRIS.features.to_csv(tmp_path / "iris.csv", index=False)
    for data in (IRIS, IRIS.features, IRIS.features.to_numpy(), tmp_path / "iris.csv"):
        assert np.array_equal(as_table(data), IRIS.features)
    with pytest.raises(InputError, match="have none"):
        as_table(datasets.eurodist())
