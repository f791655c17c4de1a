"""A sample sheet is matched by name, and never to the wrong rows."""

import pandas as pd
import pytest

from cdswidgets import InputError
from cdswidgets.profiles import read_metadata

NAMES = ("a", "b", "c")
SHEET = pd.DataFrame({"site": ["z", "x", "y"], "sample": ["c", "a", "b"]})


@pytest.mark.parametrize(
    "sheet",
    [
        SHEET,
        SHEET.set_index("sample"),
        SHEET.set_index("sample")["site"],
        SHEET.set_index([pd.Index([1, 1, 2]), "sample"]),
        SHEET.assign(sample=["c ", " a", "b"]),
        SHEET.to_dict("list"),
        SHEET.to_dict("records"),
        SHEET.set_index("sample").to_dict(),
        SHEET.set_index("sample").to_dict("index"),
        {"c": "z", "a": "x", "b": "y"},
    ],
)
def test_every_form_is_matched_by_name(sheet):
    table, notes = read_metadata(sheet, NAMES)
    assert table.to_numpy().tolist() == [["x"], ["y"], ["z"]] and notes == ()
    assert isinstance(table.index, pd.RangeIndex)


def test_polars():
    polars = pytest.importorskip("polars")
    assert read_metadata(polars.DataFrame(SHEET.to_dict("list")), NAMES)[0].site.tolist() == ["x", "y", "z"]


@pytest.mark.parametrize("names", [NAMES, ("007", "008", "010"), ("11", "12", "13")])
def test_a_file(tmp_path, names):
    (tmp_path / "sheet.csv").write_text("sample,site\n{2},z\n{0},x\n{1},y\n".format(*names))
    assert read_metadata(tmp_path / "sheet.csv", names)[0].to_dict("list") == {"site": ["x", "y", "z"]}


def test_extra_rows_and_absent_objects_are_noted():
    table, (extra, absent) = read_metadata(SHEET.assign(wet=[True, False, True]), ("b", "q", "a"))
    assert table.site.isna().tolist() == [False, True, False] and table.wet[0] is True
    assert "1 row" in extra and "'c'" in extra and "1 object: 'q'" in absent


@pytest.mark.parametrize(
    ("sheet", "names", "message"),
    [
        (pd.concat([SHEET, SHEET[:1]]), NAMES, "several rows for 'c'"),
        (SHEET, ("p", "q", "r"), "None of the objects' names"),
        (SHEET.site.tolist(), NAMES, "None of the objects' names"),
        (SHEET.set_index("sample"), ("0", "1", "2"), "the objects have none"),
        (SHEET.set_axis(pd.Index([1, 2, 3], name="id")), ("0", "1", "2"), "the objects have none"),
        (SHEET, ("0", "1"), "3 rows for 2 objects"),
        (pd.DataFrame({"id": range(1, 9), "x": 0.5}), ("2", "5"), "row numbers or its column 'id'"),
        (3, NAMES, "must be a table"),
        ({}, NAMES, "empty"),
    ],
)
def test_what_cannot_be_matched_is_refused(sheet, names, message):
    with pytest.raises(InputError, match=message):
        read_metadata(sheet, names)


def test_numbers_as_names():
    sheet = pd.DataFrame({"children": [2, 2, 1], "id": [3, 1, 2], "site": ["z", "x", "y"]})
    assert read_metadata(sheet, ("1", "2", "3"))[0].site.tolist() == ["x", "y", "z"]
    assert read_metadata(sheet, ("2", "1"), named_by="id")[0].site.tolist() == ["y", "x"]
    # Row numbers: of the whole table, of a sorted sheet, and of a sample.
    table, notes = read_metadata(sheet, ("0", "1", "2"))
    assert table.equals(sheet) and "in order" in notes[0]
    assert read_metadata(sheet.sort_values("id"), ("0", "1", "2"))[0].equals(sheet)
    assert read_metadata(sheet, ("0", "2"))[0].site.tolist() == ["z", "y"]
