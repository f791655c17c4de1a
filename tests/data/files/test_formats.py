"""Named formats in their several dialects, workbooks, and formats that are only named."""

import bz2
import io
import lzma
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from scipy.io import arff, savemat
from scipy.spatial.distance import squareform

import cdswidgets as cw
from cdswidgets.data import read_bytes

NAMES = ("ash", "red oak", "elm")
TABLE = pd.DataFrame(
    {"name": list("abcde"), "x": [1.5, 2, 4, np.nan, 8], "soil": ["clay", "sand"] * 2 + ["clay"]}
)
TAXA = """#NEXUS [made [by] hand]
begin taxa; dimensions ntax=3; taxlabels ash 'red oak' elm; end;
Begin Distances;"""
MEGA = """#MEGA
!Title A [test];
!Format DataType=distance DataFormat={};
!Description
 #1 of 2
;
#ash
#red oak
#elm
"""


def parse(content, **options):
    return read_bytes(content.encode() if isinstance(content, str) else content, "file", **options)


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        MEGA.format("LowerLeft") + "\n1\n2 3\n",
        MEGA.format("UpperRight") + "[ 1 2 3 ]\n[1] 1 2\n[2] 3\n[3]\n",
        MEGA.format("LowerLeft") + "[1]   [0.1] [0.2]\n[2] 1 [0.3]\n[3] 2 3\n",
        MEGA.format("LowerLeft") + "[1]   [0.1][0.2]\n[2] 1[0.3]\n[3] 2 3\n",
        TAXA + "matrix\nash 0\n'red oak' 1 0\nelm 2 3 0\n;end;",
        TAXA + "format triangle = upper nodiagonal; matrix\nash 1 2\n'red oak' 3\nelm\n;end;",
        TAXA + "format labels=no triangle=both; matrix\n0 1 2\n1 0 3\n2 3 0;end;",
        TAXA + "format triangle=both interleave; matrix\nash 0 1\n'red oak' 1 0\nelm 2 3\n\n"
        "ash 2\n'red oak' 3\nelm 0\n;end;",
        "3\tsymmetric\trow_labels\taxis=1\n" + "ash\t0\nred oak\t1\t0\nelm\t2\t3\t0\n",
        "3 asymmetric col_labels\nash\tred oak\telm\n0\t1\t2\n1\t0\t3\n2\t3\t0\n",
        "Distance Matrix\n---------------\n\nKimura\n\n\t 1\t 2\t 3\n\t0.00\t1.00\t2.00\t\tash 1\n"
        "\t\t0.00\t3.00\t\tred oak 2\n\t\t\t0.00\t\telm 3\n",
        "Species 1,Species 2,Dist,Std. Err\nash,red oak,1,0.1\nash,elm,2,0.1\nred oak,elm,3,0.2\n\n"
        "Table. Estimates of divergence\nThe numbers are shown, as is usual.\n\n"
        "1. Tamura K., Nei M., and others (2004).\n",
        "FID1 IID1 FID2 IID2 RT dist\n"
        "f ash f 'red oak' UN 1\nf ash g elm UN 2\nf 'red oak' g elm UN 3\n".replace("'", '"'),
    ],
    ids=lambda value: "",
)
def test_dialects(text):
    data = parse(text)
    assert data.names == NAMES and list(squareform(data.matrix)) == [1, 2, 3]


def test_marks_for_missing_pairs():
    for text, options in [
        (MEGA.format("LowerLeft") + "1\nn/c 3", {}),
        (TAXA + "format missing=x; matrix ash 0 'red oak' 1 0 elm x 3 0;end;", {}),
        ("3\na\nb 1\nc far 3", {"na_values": "far"}),
        (",a,b,c\na,0,1,-1\nb,1,0,3\nc,-1,3,0", {"na_values": -1}),
    ]:
        np.testing.assert_array_equal(squareform(parse(text, **options).matrix, checks=False), [1, np.nan, 3])


def test_arff_agrees_with_scipy_and_takes_text_and_sparse_rows():
    path = Path(__file__).parents[1] / "cases" / "table.arff"
    assert cw.as_table(path)["depth"].tolist() == arff.loadarff(path)[0]["depth"].tolist()
    head = "@RELATION r\n@ATTRIBUTE name string\n@ATTRIBUTE 'a b' REAL\n@ATTRIBUTE k {0, 1, 2}\n@DATA\n"
    dense = parse(head + "'x, y', 1.5, 2\nz, 0, 1\n'it\\'s', ?, 0\nw,4,0")
    sparse = parse(head + "{0 'x, y', 1 1.5, 2 2}\n{0 z, 2 1}\n{0 'it\\'s', 1 ?}\n{0 w, 1 4}")
    assert dense.names == sparse.names == ("x, y", "z", "it's", "w")
    assert dense.matrix[0, 1] == sparse.matrix[0, 1] == (1.5 / 4 + 1) / 2


def spss(table, path, **options):
    pytest.importorskip("pyreadstat").write_sav(table, str(path), **options)


WRITERS = {
    "parquet": lambda table, path: pytest.importorskip("pyarrow") and table.to_parquet(path),
    "feather": lambda table, path: pytest.importorskip("pyarrow") and table.to_feather(path),
    "old Stata": lambda table, path: table.to_stata(path, version=114),
    "Stata": lambda table, path: table.astype({"soil": "category"}).to_stata(path, version=118),
    "SPSS": spss,
    "SAS": lambda table, path: pytest.importorskip("pyreadstat").write_xport(
        table, str(path), file_format_version=5
    ),
    "bzip2": lambda table, path: path.write_bytes(bz2.compress(table.to_csv().encode())),
    "xz": lambda table, path: path.write_bytes(lzma.compress(table.to_csv().encode())),
}


@pytest.mark.parametrize("name", WRITERS)
def test_tables_of_other_programs(name, tmp_path):
    WRITERS[name](TABLE.copy(), tmp_path / "table")
    data = cw.read(tmp_path / "table")
    assert data.names == tuple("abcde")
    np.testing.assert_array_equal(data.matrix, cw.as_dissimilarity(TABLE).matrix)
    with pytest.raises(cw.InputError, match=r"cannot be read|damaged"):
        parse((tmp_path / "table").read_bytes()[:90])


def test_a_matrix_and_a_list_in_parquet():
    pytest.importorskip("pyarrow")
    roads = cw.datasets.eurodist().to_frame()
    for table in (roads, roads.stack().to_frame("km")):
        assert parse(written(table.to_parquet)).to_frame().equals(roads)


def test_spss_keeps_its_levels(tmp_path):
    labels = {"size": {1: "small", 2: "middle", 3: "large"}, "mood": {1: "low", 5: "high"}}
    table = pd.DataFrame({"size": [3.0, 1, 2, 1], "mood": [1.0, 3, 5, 4]})
    spss(table, tmp_path / "t.sav", variable_value_labels=labels, variable_measure={"size": "ordinal"})
    assert cw.read(tmp_path / "t.sav").matrix[0, 2] == (0.5 + 1) / 2


@pytest.mark.parametrize(
    ("engine", "content"),
    [("pyarrow", b"PAR1\x15\x04"), ("pyreadstat", b"$FL2@(#) SPSS"), ("xlrd", b"\xd0\xcf\x11\xe0")],
)
def test_a_missing_engine_is_named(engine, content, monkeypatch):
    for module in (engine, "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(cw.InputError, match=f"pip install {engine}"):
        parse(content)


def test_xls():
    pytest.importorskip("xlrd")
    data = cw.read(Path(__file__).with_name("merged.xls"))
    assert data.features.to_dict("list") == {"soil": ["clay", "clay", "sand", "sand"], "x": [0, 1.5, 2, 4]}


def test_merged_cells_hold_their_value():
    index = pd.MultiIndex.from_product([["clay", "sand"], ["dry", "wet"]], names=["soil", "water"])
    table = pd.DataFrame({"x": [1.5, 2, 4, 8]}, index=index)
    assert list(parse(written(table.to_excel)).features["soil"]) == ["clay", "clay", "sand", "sand"]
    roads = cw.datasets.eurodist().to_frame()
    assert parse(written(roads.stack().to_excel)).to_frame().equals(roads)
    columns = pd.MultiIndex.from_product([["leaf", "root"], ["mean", "sd"]])
    wide = pd.DataFrame(np.arange(24.0).reshape(6, 4) ** 2, index=list("uvwxyz"), columns=columns)
    data = parse(written(wide.to_excel))
    assert data.names == tuple("uvwxyz") and data.features["root: sd"].tolist() == wide["root", "sd"].tolist()


def test_a_merged_title_a_styled_empty_cell_and_array_formulas():
    book = openpyxl.Workbook()
    for row in (["Distances"], [None, "a", "b", "c"], ["a", 0, 1, 2], ["b", 1, 0, 3], ["c", 2, 3, 0]):
        book.active.append(row)
    book.active.merge_cells("A1:D1")
    book.active["XFD2"].font = openpyxl.styles.Font(bold=True)
    book.active["D3"] = ArrayFormula("D3:D4", "={2;3}")
    with pytest.raises(cw.InputError, match="D3 has no stored result"):
        parse(content := written(book.save))
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"<v />", b"<v/>")
                .replace(b"<v></v>", b"<v/>")
                .replace(b"<v/>", b"<v>2</v>"),
            )
    assert list(squareform(parse(file.getvalue()).matrix)) == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (">one\nACGTACGTACGT\n>two\nACGTACGTACGA\n", "FASTA"),
        ("#NEXUS\nbegin data; matrix a ACGT b ACGA; end;", "no DISTANCES block"),
        ("#mega\n!Format DataType=DNA;\n#a\nACGT\n", "holds sequences"),
        (" 2 12\na  ACGTACGTACGT\nb  ACGTACGTACGA\n", "PHYLIP alignment"),
        ("((a:1,b:2):1,c:3);\n", "Newick"),
        (TABLE.to_json(), "JSON"),
        (TABLE.to_html(), "web page"),
        (pickle.dumps(TABLE), "pickle"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b"X\n\0\0\0\3\0\4", "R data"),
        (written(lambda file: savemat(file, {"d": np.eye(3)})), "MATLAB"),
        (written(lambda file: np.savez(file, d=np.eye(3))), "npz.*'d'"),
    ],
    ids=lambda value: "",
)
def test_known_formats_are_named(content, name):
    with pytest.raises(cw.InputError, match=name):
        parse(content)


def test_a_saved_result_is_called_one(tmp_path):
    cw.pam(cw.datasets.eurodist(), 2).save(path := tmp_path / "fit.cdsw")
    content = path.read_bytes()
    with pytest.raises(cw.InputError, match="saved result, not data"):
        cw.read(path)
    for damaged in (
        content[:10],
        content[:100],
        content[:-30],
        content[:200] + bytes(20) + content[220:],
        b"",
    ):
        path.write_bytes(damaged)
        with pytest.raises(cw.InputError, match="saved result is damaged"):
            cw.read(path)
    with pytest.raises(cw.InputError, match="saved result is damaged"):
        parse(content[:100])


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory, and writes a sparse file")
def test_an_npy_beyond_the_limit_is_refused_from_its_header(tmp_path):
    np.lib.format.open_memmap(tmp_path / "big.npy", "w+", float, (40_000, 40_000))
    source = (
        "import resource, sys, cdswidgets as cw\n"
        "resource.setrlimit(resource.RLIMIT_AS, (6 << 30, 6 << 30))\n"
        "cw.read(sys.argv[1])"
    )
    done = subprocess.run(
        [sys.executable, "-c", source, tmp_path / "big.npy"], capture_output=True, text=True
    )
    assert "the limit is 20,000 objects" in done.stderr


def test_mustard_at_the_place_of_tars_signature_is_data():
    start = "name,x\n" + "a" * 246 + ",1\n"
    assert (start + "mustard").index("ustar") == 257
    assert parse(start + "mustard,2\ncress,4\n").names[1] == "mustard"
