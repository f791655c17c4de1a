"""Known formats that are not read, each with a way to get a table or a matrix out of it."""

import re
import zipfile

from ....checks import InputError
from ....wording import listed
from ..source import Source, damage_reported

_SAVED = b"cdswidgets.json"
_BIOM = "Convert it with `biom convert -i FILE -o table.tsv --to-tsv`, and read that with transpose=True."
_SEQUENCES = "Compute their distances first, as with MEGA, EMBOSS's distmat or mash, and read those."
_FROM_R = "In R, save the table or as.matrix(d) with write.csv."
_GRAPH = "Load it with networkx, and pass dict(networkx.all_pairs_dijkstra_path_length(graph))."
_BINARY = {
    rb"\x89HDF.*(biom-format|observation)": ("a BIOM table", _BIOM),
    rb"\x89HDF": (
        "an HDF5 file, such as BIOM, AnnData or netCDF",
        f"Load it with its own library, and pass a DataFrame. For BIOM: {_BIOM}",
    ),
    rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]": ("an R data file", _FROM_R),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Load it with scipy.io.loadmat, and pass the array."),
    rb"\x80[\x02-\x05][\x95c(}\]]": ("a Python pickle", "If you trust it, load it and pass the table."),
    rb"SQLite format 3\x00": ("an SQLite database", "Load a table with pandas.read_sql, and pass that."),
    rb"%PDF-\d": ("a PDF document", "Copy its table into a spreadsheet, and save that as CSV."),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", "Pass the numbers that it was drawn from."),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar *\x00": (
        "an archive",
        "Unpack it, and read the file inside.",
    ),
}
_TEXT = {
    r"\s*(?:[A-Z_]+ *:.*\n)+\s*(?:EDGE_WEIGHT|NODE_COORD)_SECTION": (
        "a TSPLIB file",
        "Copy the lines of numbers under EDGE_WEIGHT_SECTION or NODE_COORD_SECTION into a file of their own, "
        "or load it with the package tsplib95 and pass the matrix.",
    ),
    r'\s*\{(?s:.*)("matrix_type"|biom-format|Biological Observation)': ("a BIOM table", _BIOM),
    r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[{\[])': (
        "a JSON file",
        "Load it with pandas.read_json, and pass the table.",
    ),
    r"\s*(<\?xml[^>]*>\s*)?<(graphml|gexf)|\s*graph\s*\[|\*Vertices \d": ("a graph", _GRAPH),
    r"(?i)\s*<(!doctype html|html|table)": (
        "a web page",
        "Download the raw file that it shows, or load its table with pandas.read_html.",
    ),
    r"\s*<\?xml": ("an XML file", "Load it with pandas.read_xml, and pass the table."),
    r"\s*>.*\n[A-Za-z*.-]{10,}\s*(\n|$)": ("a FASTA file of sequences", _SEQUENCES),
    r"@\S.*\n[ACGTN]{10,}\n\+": ("a FASTQ file of sequences", _SEQUENCES),
    r"CLUSTAL .*alignment|# STOCKHOLM \d": ("an alignment of sequences", _SEQUENCES),
    r"\s*\d+ +\d+ *\n\S.*[ACGTUacgtu?-]{10}": ("a PHYLIP alignment of sequences", _SEQUENCES),
    r"##fileformat=VCF": ("a VCF file", "Compute distances with `plink --distance square`, and read those."),
    r"%%MatrixMarket": ("a Matrix Market file", "Load it with scipy.io.mmread, and pass the dense array."),
    r"\s*\((?=[^\n]*\()(?=[^\n]*,)[^\n\t]*(\)[^\n,]*;\s*$|:\d[^\n\t]*$)": (
        "a Newick tree",
        "Save the distances between its tips, as with R's cophenetic, and read those.",
    ),
    r"version https://git-lfs": (
        "a Git LFS pointer, and not the data",
        "Fetch the file with `git lfs pull`.",
    ),
}


def refuse_saved(source: Source) -> None:
    """Raise for a result that cdswidgets saved, sound or not."""
    is_zip = source.head.startswith(b"PK")
    if source.head[30:45] != _SAVED and not (source.name.endswith(".cdsw") and (is_zip or _is_noise(source))):
        return
    try:
        with damage_reported("", ""), source.open() as stream, zipfile.ZipFile(stream) as archive:
            sound = _SAVED.decode() in archive.namelist() and archive.testzip() is None
    except InputError:
        sound = False
    if sound:
        raise InputError("This is a saved result, not data. Open it with cdswidgets.load(path).")
    raise InputError("This saved result is damaged or cut short. Copy it again, or fit and save it again.")


def refuse_binary(head: bytes) -> None:
    for signature, (what, advice) in _BINARY.items():
        if re.match(signature, head, re.S):
            raise _unread(what, advice)


def refuse_text(head: str) -> None:
    for signature, (what, advice) in _TEXT.items():
        if re.match(signature, head):
            raise _unread(what, advice)


def refuse_archive(members: list[str]) -> None:
    """Raise for a zip file that is no .xlsx workbook."""
    if "xl/workbook.bin" in members or "content.xml" in members or "Index/Document.iwa" in members:
        raise _unread("an .xlsb, OpenDocument or Numbers spreadsheet", "Save it as .xlsx or CSV.")
    if members and all(member.endswith(".npy") for member in members):
        raise _unread(
            "NumPy's .npz", f"Load it with np.load, and pass one of {listed(x[:-4] for x in members)}."
        )
    if any(member.endswith("/metadata.yaml") for member in members):
        raise _unread("a QIIME 2 artifact", "Unpack it with `qiime tools export`, and read the file inside.")
    if not any(member.startswith("xl/") for member in members):
        raise InputError(
            f"This archive holds {listed(members, 3)}, and is not an .xlsx workbook. Unpack it, or save the "
            "data as CSV."
        )


def _is_noise(source: Source) -> bool:
    return len(source.head) < 2 or b"\0" in source.head


def _unread(what: str, advice: str) -> InputError:
    return InputError(f"This is {what}, a format that cdswidgets does not read. {advice}")
