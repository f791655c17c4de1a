"""Text that is a scale, a date, free text or a mark for missing."""

import numpy as np
import pandas as pd
import pytest

import cdswidgets as cw
from cdswidgets.data import read_bytes


def parse(text, **options):
    return read_bytes(text.encode(), "file", **options)


@pytest.mark.parametrize(
    "scale",
    [
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        [
            "Strongly Disagree",
            "Somewhat disagree",
            "Neither agree nor disagree",
            "Agree somewhat",
            "strongly_agree",
        ],
        ["1 - Very dissatisfied", "2 - Dissatisfied", "3 - Satisfied", "4 - Very satisfied"],
        ["Not at all important", "Slightly important", "Very important", "Extremely important"],
        ["Never", "Monthly", "Weekly", "Daily"],
        ["Poor", "Fair", "Good", "Very good", "Excellent"],
    ],
    ids=lambda scale: scale[1],
)
def test_scales_are_put_in_order(scale):
    codes = np.random.default_rng(0).permuted(np.tile(np.arange(len(scale)), (2, 8)), axis=1).T
    table = pd.DataFrame(np.array(scale)[codes], columns=["first", "second"])
    expected = cw.Dissimilarity.from_features(codes, "gower").matrix
    for data in (cw.as_dissimilarity(table), parse(table.to_csv(index=False))):
        np.testing.assert_allclose(data.matrix, expected)
        assert "ordinal" in " ".join(data.notes)
    nominal = cw.Dissimilarity.from_features(table, types="nominal")
    assert set(nominal.matrix.ravel()) == {0, 0.5, 1} and not nominal.notes
    fit = cw.pam(table, 2)
    np.testing.assert_array_equal(fit.predict(table), fit.labels)


def test_an_answer_that_one_column_lacks_is_still_a_step():
    table = pd.DataFrame(
        {"a": ["Never", "Often", "Always", "Don't know"] * 3, "b": ["Sometimes", "Rarely"] * 6}
    )
    data = cw.as_dissimilarity(table)
    assert data.matrix[0, 1] == (0.75 + 1) / 2 and "know" in data.notes[0]
    fit = cw.pam(table, 2)
    np.testing.assert_array_equal(fit.predict(table), fit.labels)


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y %H:%M", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"])
def test_dates_as_text_are_dates(pattern):
    dates = pd.Series(pd.date_range("2020-01-10", periods=10, freq="9D")).repeat(2).to_numpy()
    real = pd.DataFrame({"when": dates, "x": np.arange(20) % 3, "y": np.arange(20) % 7})
    text = real.assign(when=real.when.dt.strftime(pattern))
    for types in (None, {"when": "numeric"}):
        found, expected = (cw.Dissimilarity.from_features(table, types=types) for table in (text, real))
        assert found.notes == expected.notes and np.allclose(found.matrix, expected.matrix)
    assert "when" not in cw.groupals(text, 2).levels


def test_a_date_whose_day_may_be_its_month_is_not_guessed():
    with pytest.raises(cw.InputError, match="day and the month"):
        cw.Dissimilarity.from_features(pd.DataFrame({"d": ["1/2/2020", "3/4/2020"] * 2}), types="numeric")


def test_many_different_texts_get_a_caution_whose_advice_works():
    table = pd.DataFrame({"x": np.arange(600.0) % 11, "town": [f"town {i % 300}" for i in range(600)]})
    assert "300 different texts" in cw.as_dissimilarity(table).notes[0]
    data = cw.Dissimilarity.from_features(table, column_weights={"town": 0})
    assert data.description == "Euclidean on 1 column" and "different texts" not in " ".join(data.notes)


def test_na_values():
    text = "id,x,y,kind\n1,5,1,a\n2,{0},2,a\n99,7,4,{1}\n4,9,8,b\n5,3,3,b\n"
    expected = parse(text.format("", ""))
    for marker, given in (("ND", "ND"), ("-999.0", -999), ("99", [99, "ND"])):
        data = parse(text.format(marker, marker.removesuffix(".0")), na_values=given)
        assert data.names == expected.names and np.array_equal(data.matrix, expected.matrix)
    with pytest.raises(cw.InputError, match=r"na_values=\['ND'\]"):
        parse(text.format("ND", ""))
    assert "na_values=-999" in " ".join(parse(text.format("-999", "")).notes)
    with pytest.raises(cw.InputError, match="na_values must be"):
        parse(text, na_values={"x": 1})


def test_a_subset_counts_its_own_missing_values():
    data = cw.as_dissimilarity(pd.DataFrame({"x": [1, np.nan, np.nan, 4, 5], "y": [1.0, 2, 3, 4, 6]}))
    assert "1 missing value." in data.subset([0, 1, 3]).notes[0] and not data.subset([0, 3, 4]).notes


def test_a_transposed_table_may_hold_categories_and_annotations():
    clean = parse("name,x,soil,y\na,1,clay,5\nb,2,sand,3\nc,4,clay,9\nd,8,sand,1\ne,3,sand,1\n")
    turned = parse(
        "name,a,b,c,d,e\nx,1,2,4,8,3\nsoil,clay,sand,clay,sand,sand\ny,5,3,9,1,1\n", transpose=True
    )
    assert turned.names == clean.names and np.array_equal(turned.matrix, clean.matrix)
    taxa = parse("#OTU ID\tA\tB\tC\ttaxonomy\n11\t1\t4\t0\tk__x\n17\t1\t5\t2\tk__y\n", transpose=True)
    assert taxa.names == ("A", "B", "C") and taxa.matrix[0, 1] == 5


def test_a_scale_with_a_stray_answer_says_why_it_has_no_order():
    text = "q,x\n" + "".join(
        f"{q},{x}\n" for x, q in enumerate(["Never", "Rarely", "Often", "Always", "Pass"] * 2)
    )
    assert "na_values=['Pass']" in " ".join(parse(text).notes)
    assert "Never < Rarely < Often < Always" in " ".join(parse(text, na_values=["Pass"]).notes)


def test_only_rows_with_no_values_are_set_aside():
    data = parse("name,unit,plum,x\na,kg,yes,1\nb,kg,yes,\nc,kg,,\nd,kg,,4\ne,kg,yes,2\n", metric="gower")
    assert data.names == ("a", "b", "d", "e")
