"""Columns of real tables that are not measurements."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import cdswidgets as cw

COUNTS = pd.DataFrame(np.random.default_rng(0).integers(0, 9, (8, 4)), columns=list("abcd"))
BRAY_CURTIS = squareform(pdist(COUNTS, "braycurtis"))
NUMBERS = [101, 102, 205, 206, 310, 311, 402, 403]


def notes(table, **options):
    return " ".join(cw.Dissimilarity.from_features(table, **options).notes)


def led_by(label, values):
    return pd.concat([pd.Series(values, name=label), COUNTS], axis=1)


@pytest.mark.parametrize("label", ["Quadrat", "Relevé", "Respondent", "SEQN"])
def test_numbered_units_name_the_rows(label):
    data = cw.Dissimilarity.from_features(led_by(label, NUMBERS), "braycurtis")
    assert data.names[2] == "205"
    assert data.matrix == pytest.approx(BRAY_CURTIS)


@pytest.mark.parametrize(("label", "values"), [("Ticket", NUMBERS), ("id", [1, 1, 2, 2, 3, 3, 4, 4])])
def test_a_likely_identifier_that_is_measured_is_noted(label, values):
    assert f"{label!r} was measured, but looks like an identifier" in notes(led_by(label, values))
    assert notes(led_by(label, values), types={label: "numeric"}, scale="sd") == notes(COUNTS) == ""


def test_margins_are_set_aside(tmp_path):
    table = COUNTS.set_axis(list("stuvwxyz")).assign(Total=COUNTS.sum(axis=1).to_numpy())
    table.loc["Total"] = table.sum()
    table.to_csv(tmp_path / "t.csv")
    data = cw.read(tmp_path / "t.csv", metric="braycurtis")
    assert data.matrix == pytest.approx(BRAY_CURTIS)
    assert "summaries of the other columns: 'Total'" in " ".join(data.notes)
    assert "Total" in cw.Dissimilarity.from_features(COUNTS.assign(Total=5 - COUNTS.a)).features


def test_a_shared_file_of_mothur(tmp_path):
    front = pd.DataFrame({"label": 0.03, "Group": [f"F3D{i}" for i in range(8)], "numOtus": 4})
    front.join(COUNTS).to_csv(tmp_path / "a.shared", sep="\t", index=False)
    data = cw.read(tmp_path / "a.shared", metric="braycurtis")
    assert data.names[0] == "F3D0"
    assert data.matrix == pytest.approx(BRAY_CURTIS)


def test_a_melted_matrix_with_row_numbers(tmp_path):
    roads = cw.datasets.eurodist()
    roads.to_frame().stack().reset_index().to_csv(tmp_path / "melted.csv")
    assert cw.as_dissimilarity(pd.read_csv(tmp_path / "melted.csv")).matrix == pytest.approx(roads.matrix)


def test_a_long_table_and_a_lone_category_are_noted():
    assert "DataFrame.pivot" in notes(COUNTS.set_axis(list("stuvwxyz")).stack().reset_index())
    assert "pass groups='kind'" in notes(COUNTS.assign(kind=list("xxxxyyyy")))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_empty_text_is_missing(dtype):
    table = COUNTS.assign(kind=pd.Series(["x", "", "x", " ", "y", "y", "x", "y"], dtype=dtype))
    before, clean = table.copy(), COUNTS.assign(kind=["x", None, "x", None, "y", "y", "x", "y"])
    assert cw.as_dissimilarity(table).matrix == pytest.approx(cw.as_dissimilarity(clean).matrix)
    assert list(cw.groupals(table, 2).quantifications["kind"].index) == ["x", "y"]
    pd.testing.assert_frame_equal(table, before)


def test_a_named_series_is_not_taken_for_a_condensed_matrix():
    with pytest.raises(cw.InputError, match="to_frame"):
        cw.as_dissimilarity(pd.Series(np.arange(1.0, 7), index=list("ABCDEF")))


def test_groupals_takes_the_types_of_a_file_and_its_notes(tmp_path):
    path = tmp_path / "k.csv"
    path.write_text("A title\n\na,b,c\n" + "1,1,4\n2,2,4\n3,1,5\n" * 5 + "DK,2,6\n")
    assert set(cw.groupals(cw.read(path, types="nominal"), 2).levels.values()) == {"nominal"}
    fit = cw.groupals(cw.read(path, types={"a": "nominal", "c": "ordinal"}, column_weights={"b": 0}), 2)
    assert fit.levels == {"a": "nominal", "c": "ordinal"}
    assert "Set aside as having weight 0: 'b'." in fit.notes
    path.write_text(path.read_text().replace("DK", "3"))
    assert "A title" in " ".join(cw.groupals(path, 2).notes)
