"""From a file to the content of a Dissimilarity."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError, choice
from ...wording import listed, shown
from .. import building
from ..containers import as_frame
from ..content import Content
from ..in_memory import from_container
from ..limits import check_file_size
from ..matrices.pair_lists import pairs_as_matrix
from . import binary
from .decoding import decode
from .delimited import split_lines, text_lines
from .layout import Format, interpret
from .phylip import read_phylip
from .sheet import Sheet
from .table import as_table, find_body

_FOR_MATRICES = {"groups", "names", "weights", "symmetrize"}
# The constructor's arguments that each kind of file passes on.
_KINDS = {
    "auto": _FOR_MATRICES,
    "dissimilarity": _FOR_MATRICES,
    "pairs": _FOR_MATRICES,
    "similarity": {*_FOR_MATRICES, "rule"},
    "counts": {"groups", "names"},
    "features": {"groups", "names", "metric", "transform", "scale", "types", "column_weights"},
}


def read_file(
    path: str | os.PathLike[str], kind: str, options: dict[str, Any], form: Format | None = None
) -> Content:
    """`options` are the user's arguments to the constructor for this `kind`."""
    file = _located(path)
    with _blamed_on(file.name):
        return _read(_content(file), file.name, kind, form or Format(), options)


def read_upload(
    content: bytes | memoryview, filename: str, kind: str, options: dict[str, Any], form: Format
) -> Content:
    with _blamed_on(filename):
        check_file_size(len(content))
        return _read(bytes(content), filename, kind, form, options)


def read_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """A file's table of objects by variables, with the notes on how it was read in `attrs["notes"]`."""
    file, notes = _located(path), list[str]()
    with _blamed_on(file.name):
        found = _open(_content(file), Format(), notes, phylip=False)
        table = (
            as_table(find_body(found, None, notes), (), notes)
            if isinstance(found, Sheet)
            else as_frame(found).copy()
        )
    table.attrs["notes"] = tuple(notes)
    return table


def _located(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {shown(path)}.")
    file = Path(os.path.expanduser(os.fsdecode(path)))
    if os.path.isfile(file):
        return file
    if "://" in str(path):
        raise InputError(f"{shown(str(path))} is an address. Download the file, and pass its path.")
    found = (
        "is a folder"
        if os.path.isdir(file)
        else "is not a file"
        if os.path.exists(file)
        else "does not exist"
    )
    where = "" if file.is_absolute() else f" Relative paths start from {Path.cwd()}."
    raise InputError(f"{str(file)[:300]!r} {found}.{where}")


@contextmanager
def _blamed_on(filename: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{filename}: {error}") from None


def _content(file: Path) -> bytes | Path:
    """The file's bytes. An .npy file is mapped instead, so that only the limit on matrices applies to it."""
    try:
        with file.open("rb") as stream:
            if stream.read(len(binary.NPY)) == binary.NPY:
                return file
        check_file_size(file.stat().st_size)
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.") from error


def _read(content: bytes | Path, filename: str, kind: str, form: Format, options: dict[str, Any]) -> Content:
    options = {name: value for name, value in options.items() if value is not None}
    kind, notes = _kind(kind, options), list[str]()
    found = _open(content, form, notes, phylip=kind not in ("features", "pairs"))
    if isinstance(found, Sheet):
        found, kind = interpret(found, kind, form, options, notes)
    elif kind == "pairs":
        found = pairs_as_matrix(as_frame(found), notes)
    if kind == "auto" and set(options) <= {"groups"}:
        data = from_container(found, options.get("groups"))
    elif kind == "features":
        data = building.from_features(found, **_accepted(kind, options))
    else:
        builders: dict[str, Callable[..., Content]] = {
            "similarity": building.from_similarity,
            "counts": building.from_counts,
        }
        data = builders.get(kind, building.from_matrix)(found, **options)
    return data.titled(filename, notes)


def _kind(kind: str, options: dict[str, Any]) -> str:
    """The kind that was asked for, or the one that the options imply."""
    choice("kind", kind, _KINDS)
    if kind == "auto":
        kind = next((name for name, takes in _KINDS.items() if set(options) <= takes), kind)
    _accepted(kind, options)
    return kind


def _accepted(kind: str, options: dict[str, Any]) -> dict[str, Any]:
    if unknown := sorted(set(options) - _KINDS[kind]):
        known = ", ".join([*Format.__annotations__, *sorted(_KINDS[kind])])
        raise InputError(f"With kind={kind!r}, read takes no {listed(unknown)}. Its options are {known}.")
    return options


def _open(
    content: bytes | Path, form: Format, notes: list[str], phylip: bool
) -> Sheet | pd.DataFrame | np.ndarray:
    """The file's cells, or its values if the format says what they are. The content decides, not the name."""
    if isinstance(content, bytes) and content.startswith(binary.GZIP):
        content = binary.gunzip(content)
    if isinstance(content, Path) or content.startswith(binary.NPY):
        return binary.load_array(content)
    if content.startswith(binary.ZIP):
        sheet, delimiter = binary.load_workbook(content, form.sheet, form.skip_rows, notes), ""
    else:
        lines = text_lines(decode(content, form.encoding, notes), form.skip_rows)
        if phylip and form.diagonal is None and (matrix := read_phylip(lines)) is not None:
            return matrix
        sheet, delimiter = split_lines(lines, form.delimiter, notes)
    if form.decimal is None:
        sheet.find_decimal(point_is_usual=delimiter != ";")
    else:
        sheet.decimal = form.decimal
    return sheet
