"""The user's table stays whole, and its columns can be given other roles."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import cdswidgets as cw
from cdswidgets.data import content_of

TABLE = pd.DataFrame(
    {
        "x": [1.0, 2, 4, 8, np.nan, 32],
        "name": list("abcdef"),
        "soil": ["clay", "sand"] * 3,
        "y": [3, 1, 4, 1, 5, 9],
        "lab id": [11, 15, 12, 19, 14, 13],
        "seen": pd.date_range("2020-01-01", periods=6),
    },
    index=[5, 3, 8, 1, 0, 2],
)
DATA = cw.Dissimilarity.from_features(TABLE, groups="soil", scale="sd")


def roles(data):
    return {label: column.role for label, column in content_of(data).column_roles().items()}


def assert_measures(data, columns, **options):
    types = options.pop("types", None)
    expected = cw.Dissimilarity.from_features(TABLE[columns], scale="sd", types=types, **options)
    np.testing.assert_allclose(data.matrix, expected.matrix)


def test_the_table_survives_subsets_pickles_and_files(tmp_path):
    cw.pam(DATA, 2).save(tmp_path / "fit")
    for data in (DATA, pickle.loads(pickle.dumps(DATA)), cw.load(tmp_path / "fit").data):
        pd.testing.assert_frame_equal(content_of(data).whole_table(), TABLE)
        pd.testing.assert_frame_equal(content_of(data.subset([3, 0, 1])).whole_table(), TABLE.iloc[[3, 0, 1]])
    assert content_of(cw.datasets.eurodist()).whole_table() is None


def test_each_column_has_its_role():
    found = content_of(DATA).column_roles()
    assert [(label, x.role, x.type, x.n_missing) for label, x in found.items()] == [
        ("x", "measured", "numeric", 1),
        ("name", "names", "nominal", 0),
        ("soil", "groups", "nominal", 0),
        ("y", "measured", "numeric", 0),
        ("lab id", "left out", "numeric", 0),
        ("seen", "left out", "dates", 0),
    ]
    assert "identifies" in found["lab id"].reason and "dates" in found["seen"].reason


def test_columns_are_left_out_typed_and_weighted():
    assert_measures(DATA.with_columns(), ["x", "y"])
    without = DATA.with_columns(leave_out=["x"])
    assert_measures(without, ["y"])
    assert (without.names, list(without.groups)) == (DATA.names, list(DATA.groups))
    assert_measures(without.with_columns(column_weights={"y": 3}), ["y"], column_weights=3)
    assert_measures(without.with_columns(types={"x": "numeric"}), ["x", "y"])
    weightless = DATA.with_columns(column_weights={"x": 0})
    assert_measures(weightless, ["y"])
    assert_measures(weightless.with_columns(types={"x": "numeric"}), ["x", "y"])
    types = {"lab id": "numeric", "seen": "numeric"}
    more = DATA.with_columns(types=types)
    assert_measures(more, ["x", "y", "lab id", "seen"], types=types)
    assert "lab id" in " ".join(DATA.notes) and "lab id" not in " ".join(more.notes)
    pd.testing.assert_frame_equal(content_of(more).whole_table(), TABLE)


def test_groups_and_names_move_to_other_columns():
    moved = DATA.with_columns(groups="y", names="lab id", types={"seen": "numeric"})
    assert (moved.names[:2], list(moved.groups)) == (("11", "15"), list(TABLE["y"]))
    assert [roles(moved)[label] for label in ("name", "soil", "y")] == ["left out", "left out", "groups"]
    plain = DATA.with_columns(groups=None, names=None, types={"soil": "nominal"})
    assert plain.groups is None and plain.names == ("5", "3", "8", "1", "0", "2")
    assert_measures(plain, ["x", "soil", "y"])
    listed = cw.Dissimilarity.from_features(TABLE[["x", "y"]], names=list("uvwxyz"), transform=[None, "log"])
    assert listed.with_columns(leave_out="x").names == tuple("uvwxyz")
    assert listed.with_columns(leave_out="x").matrix[0, 1] == pytest.approx(np.log(3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"leave_out": ["z"]}, "leave_out names 'z'"),
        ({"leave_out": ["x", "y", "seen"]}, "no column to measure"),
        ({"groups": "z"}, "groups names 'z'"),
        ({"names": [1, 2]}, "name of a column"),
        ({"types": {"x": "big"}}, "must be one of"),
    ],
)
def test_a_wrong_change_is_refused(change, message):
    with pytest.raises(cw.InputError, match=message):
        DATA.with_columns(**change)


def test_a_released_file_gives_what_it_kept():
    tables = 0
    for path in (ROOT / "tests" / "fixtures" / "version-1").iterdir():
        data = getattr(cw.load(path), "data", None)
        if isinstance(data, cw.Dissimilarity) and data.features is not None:
            tables += 1
            assert set(data.features) <= set(roles(data))
            assert data.with_columns().names == data.names
            np.testing.assert_allclose(data.with_columns().matrix, data.matrix)
    assert tables
