"""Excel workbooks, NumPy arrays and gzip."""

import gzip
import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import InputError
from ...wording import listed, shown
from .. import limits
from .decoding import tidy
from .sheet import Sheet

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

NPY, ZIP, GZIP = b"\x93NUMPY", b"PK\x03\x04", b"\x1f\x8b"


def gunzip(content: bytes) -> bytes:
    """Unpack, stopping at the size limit."""
    pieces, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            while piece := file.read(1 << 22):
                pieces.append(piece)
                size += len(piece)
                limits.check_file_size(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip file is damaged ({error}). Copy or pack it again.") from error
    return b"".join(pieces)


def load_array(source: Path | bytes) -> np.ndarray:
    """A view of an .npy file's array, so that its shape is checked before it takes any memory."""
    with _damage_reported(".npy file", "Save it again with np.save, as numbers and not Python objects."):
        if isinstance(source, Path):
            return np.asarray(np.load(source, mmap_mode="r", allow_pickle=False))
        file, layout = io.BytesIO(source), np.lib.format
        read_header = (
            layout.read_array_header_1_0
            if layout.read_magic(file) == (1, 0)
            else layout.read_array_header_2_0
        )
        shape, fortran, dtype = read_header(file)
        return np.frombuffer(source, dtype, math.prod(shape), file.tell()).reshape(
            shape, order="F" if fortran else "C"
        )


def load_workbook(content: bytes, name: str | int | None, skip_rows: int, notes: list[str]) -> Sheet:
    """The sheet of that name or position, or else the first that holds a table."""
    with _damage_reported("workbook", "Save it again as .xlsx or CSV."):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_file_size(sum(member.file_size for member in archive.infolist()))
            if "cdswidgets.json" in archive.namelist():
                raise InputError("This is a saved result, not data. Open it with cdswidgets.load(path).")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("This archive is not an .xlsx workbook. Unpack it, or save the data as CSV.")
        with closing(_open(content, results=False)) as book:
            page = _choose_page(book, name, notes)
            rows = _values(page)
        if any(isinstance(value, str) and value.startswith("=") for row in rows for value in row):
            with closing(_open(content, results=True)) as book:
                rows = _computed(rows, _values(book[page.title]))
        records = [(line, [_text(value) for value in row]) for line, row in enumerate(rows, 1)][skip_rows:]
    # A workbook does not store the empty cells at the end of a row, so no row of it is too short.
    width = max((len(cells) for _, cells in records), default=0)
    return Sheet.of(((line, cells + [""] * (width - len(cells))) for line, cells in records if cells), notes)


@contextmanager
def _damage_reported(what: str, advice: str) -> Iterator[None]:
    """The parsers of zip, XML and NumPy headers raise nearly any type of error on damaged bytes."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"The {what} cannot be read ({error}). {advice}") from error


def _open(content: bytes, results: bool) -> "Workbook":
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)


def _choose_page(book: "Workbook", name: str | int | None, notes: list[str]) -> "Worksheet":
    pages = book.worksheets
    for position, page in enumerate(pages):
        # Some programs declare the size wrongly, and openpyxl would cut the table to it.
        page.reset_dimensions()
        if name in (page.title, position):
            return page
    if name is not None:
        raise InputError(f"There is no sheet {shown(name)}. The sheets are {listed(x.title for x in pages)}.")
    used = [page for page in pages if page.sheet_state == "visible" and _shows_anything(page)] or pages[:1]
    chosen = next(filter(_holds_a_table, used), used[0])
    if others := listed(page.title for page in used if page is not chosen):
        notes.append(f"Sheet {shown(chosen.title)} was read. For {others}, pass sheet= to read.")
    return chosen


def _shows_anything(page: "Worksheet") -> bool:
    return any(value is not None for row in page.iter_rows(values_only=True) for value in row)


def _holds_a_table(page: "Worksheet") -> bool:
    """As opposed to a cover or a page of remarks."""
    rows = page.iter_rows(max_row=100, values_only=True)
    return sum(sum(value is not None for value in row) > 1 for row in rows) > 2


def _values(page: "Worksheet") -> list[tuple[object, ...]]:
    page.reset_dimensions()
    return list(page.iter_rows(values_only=True))


def _computed(
    formulas: list[tuple[object, ...]], results: list[tuple[object, ...]]
) -> list[tuple[object, ...]]:
    """The stored results. A program that writes formulas without computing them stores none at all."""
    places = [(i, j) for i, row in enumerate(formulas) for j, x in enumerate(row) if str(x).startswith("=")]
    if all(results[i][j] is None for i, j in places):
        i, j = places[0]
        raise InputError(
            f"The formula in row {i + 1}, column {j + 1} has no stored result. Open the workbook in a "
            "spreadsheet program and save it."
        )
    return results


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        # A fourth decimal shows that the point in 1.234 does not mark thousands.
        return f"{text}0" if text[-4:-3] == "." else text
    return "" if value is None else tidy(str(value))
