"""Weka's and OpenML's ARFF. SciPy's reader takes neither text attributes nor sparse rows."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ....checks import InputError
from ....wording import counted, shown
from ...names import distinct
from ..numerals import parse
from .parsed import Parsed

SIGNATURE = re.compile(r"\A(?:[ \t]*(?:%[^\n]*)?\n)*[ \t]*@relation\s", re.I)

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.I)
_CELL = re.compile(rf"\s*({_QUOTED}|[^,]*?)\s*(?:,|$)")
_ENTRY = re.compile(rf"(\d+)\s+({_QUOTED}|[^,\s}}]+)")


def read(text: str) -> Parsed:
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith("%")]
    start = next((k for k, (_, line) in enumerate(lines) if line.lower().startswith("@data")), len(lines))
    attributes = [found for _, line in lines[:start] if (found := _ATTRIBUTE.match(line))]
    labels, types = (
        distinct(tuple(_unquoted(x[1]) for x in attributes), "columns"),
        [x[2] for x in attributes],
    )
    if not labels or not lines[start + 1 :]:
        raise InputError("This ARFF file has no @attribute lines, or no rows after @data.")
    if any(kind.lower().startswith("relational") for kind in types):
        raise InputError("This ARFF file has tables inside its cells. Flatten it in Weka, and save it again.")
    zeros = [_cells(kind.strip("{} "))[0] if kind.startswith("{") else "0" for kind in types]
    rows = [_row(line, number, zeros) for number, line in lines[start + 1 :]]
    columns = zip(labels, types, zip(*rows, strict=True), strict=True)
    return Parsed(
        pd.DataFrame({label: _column(label, kind, cells) for label, kind, cells in columns}), "features"
    )


def _row(line: str, number: int, zeros: list[str]) -> list[str]:
    if line.startswith("{"):
        given = {int(place): _unquoted(cell) for place, cell in _ENTRY.findall(line)}
        cells = [given.pop(place, zero) for place, zero in enumerate(zeros)] + list(given.values())
    else:
        cells = _cells(line)
        cells = list(map(_unquoted, re.findall(rf"{_QUOTED}|\S+", line))) if len(cells) == 1 else cells
    if len(cells) != len(zeros):
        raise InputError(f"Line {number} has {counted(len(cells), 'value')} for {len(zeros)} attributes.")
    return cells


def _cells(line: str) -> list[str]:
    line = line.rstrip(", ")
    if "'" not in line and '"' not in line:
        return [cell.strip() for cell in line.split(",")]
    return [_unquoted(cell) for cell in _CELL.findall(line)[:-1]]


def _column(label: str, kind: str, cells: tuple[str, ...]) -> Any:
    if kind.lower().startswith(("numeric", "real", "integer")):
        numbers, words = parse(cells, ".")
        if words.any():
            raise InputError(
                f"Attribute {shown(label)} is numeric, but holds {shown(cells[words.argmax()])}."
            )
        return numbers
    values = np.array([None if cell == "?" else cell for cell in cells], dtype=object)
    # Text such as a ticket's number is no measurement, even if most of it is digits.
    digits = kind.lower().startswith("string") and parse(cells[:1000], ".")[1].mean() < 0.5
    return pd.Categorical(values) if kind.startswith("{") or digits else values


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text
