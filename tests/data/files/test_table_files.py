"""Feature files as people save them, and damaged files of every kind."""

import io
import re
import unicodedata

import numpy as np
import pandas as pd
import pytest

from cdswidgets import InputError, datasets
from cdswidgets.data import Dissimilarity, as_table, content_of, read_bytes

CLEAN = """name,length,mass,sex
Zoë,39.1,3750,male
Renée,39.5,3800,female
Ana,40.25,,female
Björn,36.7,3450,male
Eve,46,5200,
Fay,50.5,950,female
"""
TABLE = pd.read_csv(io.StringIO(CLEAN))
EXPECTED = Dissimilarity.from_features(TABLE)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def parse(text, *args, **options):
    return read_bytes(text.encode() if isinstance(text, str) else text, "test.csv", *args, **options)


def excel(table, **options):
    file = io.BytesIO()
    table.to_excel(file, **options)
    return file.getvalue()


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ë".encode(), b"\xeb"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands points": re.sub(r"(\d)(\d{3})", r"\1.\2", EUROPEAN),
    "thousands spaces": re.sub(r"(\d)(\d{3})", "\\1\xa0\\2", EUROPEAN),
    "thousands commas": re.sub(r"(\d)(\d{3})", r'"\1,\2"', CLEAN),
    "declared separator": "sep=;\n" + EUROPEAN,
    "title": "Birds, by weight\n\n" + CLEAN,
    "padded title": "Birds,,,\n,,,\n" + CLEAN,
    "export details": "Exported:,2020-01-01\nRows:,6\n\n" + CLEAN,
    "column groups": ",size,size,\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty rows": CLEAN.replace("\n", "\n \n,,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "quotes and spaces": TABLE.to_csv(index=False, quoting=1).replace(",", " , "),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "totals": CLEAN + "Total,252.05,17150,\n",
    "units": re.sub(r"(\d{3,})", r"\1 g", CLEAN),
    "spellings": CLEAN.replace("3800,female", "3800,Female."),
    "missing marks": CLEAN.replace(",,", ",?,").replace(",\n", ",NA\n"),
    "R's write.csv": TABLE.set_index("name").rename_axis(None).to_csv(quoting=2, na_rep="NA"),
    "R's write.table": TABLE.set_index("name").to_csv(sep=" ", index_label=False, na_rep="NA"),
    "row numbers": TABLE.to_csv(),
    "workbook": excel(TABLE, index=False, startrow=2, startcol=1),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_give_the_same_result(variant):
    d = parse(VARIANTS[variant])
    assert d.names == EXPECTED.names and d.title == "test.csv"
    assert np.array_equal(d.matrix, EXPECTED.matrix)


@pytest.mark.parametrize(
    ("variant", "note"),
    [
        ("Windows-1252", "Windows-1252"),
        ("title", "Birds"),
        ("totals", "'Total' in line 8"),
        ("units", "'g'"),
        ("spellings", "'Female.' as 'female'"),
        ("missing marks", "'?'"),
    ],
)
def test_assumptions_are_noted(variant, note):
    assert note in " ".join(parse(VARIANTS[variant]).notes)


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        (
            CLEAN.replace("Zoë", "Мария").encode("cp1251", "replace"),
            "Line 2.*encoding=",
            {"encoding": "cp1251"},
        ),
        ("a;b\n1,234;5\n2,345;6\n7;8", "'1,234' in line 2.*decimal=", {"decimal": ","}),
        ("a;b\n1,5;5.5\n2,5;6.5\n7,5;8.5", "both.*decimal=", {"decimal": ","}),
        (
            CLEAN.replace("3800", "heavy"),
            "line 3, column 'mass' holds 'heavy'",
            {"types": {"mass": "nominal"}},
        ),
        ("w,x\n1 kg,1\n500 g,2\n2 kg,3", "mixes units", {"types": {"w": "nominal"}}),
        ("5.1,oops,3\n1,2,3\n4,5,6\n7,8,9\n1,1,1", "header=True", {"header": True}),
    ],
    ids=lambda value: "",
)
def test_each_doubt_names_the_option_that_settles_it(text, message, options):
    with pytest.raises(InputError, match=message):
        parse(text)
    assert parse(text, **options).features is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("3800,", ""), "Line 3 has 3 cells where 4"),
        (CLEAN.replace("39.5", "39,5"), "Line 3 has 5 cells where 4"),
        (CLEAN[:21], "no rows"),
        (CLEAN.replace("mass", "length"), "same name"),
        (CLEAN.replace("3800", "inf"), "row 'Renée', column 'mass' holds inf"),
    ],
    ids=lambda value: "",
)
def test_bad_tables_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize(
    ("text", "names", "columns"),
    [
        ("1.5,2\n3,4\n5,6", "012", [0, 1]),
        ("a,1.5,2\nb,3,4\nc,5,6\nd,1,1", "abcd", [1, 2]),
        ("0,1\n1.5,2\n3,4\n5,6", "012", ["0", "1"]),
        (",0,1\n0,1.5,2\n1,3,4\n2,5,6", "012", ["0", "1"]),
        ("land,1990,1991\na,1,2\nb,3,4\nc,5,6", "abc", ["1990", "1991"]),
        ("who,x,y,z\na,1,2,3\nb,4,5,6\nc,7,8,2", "abc", ["x", "y", "z"]),
        ("id,x\n007,1\n7,2\nNA,3", ["007", "7", "NA"], ["x"]),
        ("hue,size\nred,big\nred,small\nblue,big", "012", ["hue", "size"]),
        ("mother,father,age\na,a,1\na,b,2\na,b,3\nb,a,4\na,a,5", "01234", ["mother", "father", "age"]),
        ("x\n1,5\n2,5\n4,25", "012", ["x"]),
        ("x y\n1 2\n3 4\n5 7", "012", ["x", "y"]),
    ],
)
def test_headers_and_names(text, names, columns):
    d = parse(text)
    assert d.names == tuple(names) and list(d.features.columns) == columns


def test_one_column_with_decimal_commas():
    d = parse("x\n" + "".join(f"{i},5\n" for i in range(40)))
    assert list(d.features.x) == [i + 0.5 for i in range(40)]


def test_options_reach_the_measure():
    d = parse(CLEAN, metric="manhattan", scale="sd", groups="sex")
    assert (
        content_of(d).recipe == {"metric": "manhattan", "transform": None, "scale": "sd"}
        and d.groups[0] == "male"
    )
    assert parse("1,2\n3,4", "features").matrix[0, 1] == 8**0.5


def test_a_table_keeps_its_types_and_every_digit(tmp_path):
    table = pd.DataFrame({"x": np.random.default_rng(0).random(50), "n": range(50), "ok": [True, False] * 25})
    table.to_csv(tmp_path / "t.csv", index=False)
    pd.testing.assert_frame_equal(
        as_table(tmp_path / "t.csv"), table.astype({"ok": "boolean"}), check_exact=True
    )


def samples():
    frame, array = datasets.eurodist().to_frame().iloc[:5, :5], io.BytesIO()
    np.save(array, frame.to_numpy())
    texts = [
        CLEAN,
        EUROPEAN,
        frame.to_csv(),
        frame.to_csv(header=False, index=False, sep=" "),
        frame.where(np.tri(5, k=-1) > 0).iloc[1:, :-1].to_csv(sep="\t"),
        frame.stack().to_csv(header=False, sep=" "),
        "4\nAnn\nBob 1.5\nCy 2 3\nDee 4 5\n 6\n",
        "1\n2,3\n4,5,6\n",
    ]
    return [*map(str.encode, texts), CLEAN.encode("utf-16"), array.getvalue(), excel(frame)]


SPLINTERS = [
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b'"',
    b"-",
    b"0",
    b".",
    b"e999",
    b"NA",
    b"inf",
    b"x",
    b"#",
    b"\0",
    b"\xff",
]


def damaged(content, random):
    for _ in range(random.integers(1, 5)):
        at, lines = random.integers(len(content) + 1), content.split(b"\n")
        line = random.integers(len(lines))
        content = [
            content[:at],
            content[:at] + content[at + random.integers(1, 12) :],
            content[:at] + SPLINTERS[random.integers(len(SPLINTERS))] + content[at:],
            content[:at] + SPLINTERS[random.integers(len(SPLINTERS))] + content[at + 1 :],
            content[:at] + random.bytes(1) + content[at + 1 :],
            b"\n".join(lines[:line] + lines[line + 1 :]),
            b"\n".join(lines[: line + 1] + lines[line:]),
        ][random.integers(7)]
    return content


@pytest.mark.parametrize("sample", range(11))
def test_damaged_files_give_a_sound_result_or_an_input_error(sample):
    random, content = np.random.default_rng(sample), samples()[sample]
    for kind in ["auto"] * 100 + ["dissimilarity", "features", "pairs", "similarity", "counts"] * 10:
        try:
            d = parse(damaged(content, random), kind)
        except InputError:
            continue
        assert np.array_equal(d.matrix, d.matrix.T, equal_nan=True) and not d.matrix.diagonal().any()
        assert not (d.matrix < 0).any() and not np.isinf(d.matrix).any()
        assert len(set(d.names)) == len(d.matrix) >= 2
