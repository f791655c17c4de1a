"""Orange's distance files, and the rows of types and flags in its tables."""

import re

from ....checks import InputError
from ....wording import counted
from ..numerals import is_number
from .parsed import LAYOUTS, Parsed, numbers_in, square_of_rows

SIGNATURE = re.compile(
    r"\A\s*\d{1,9}(?:[ \t]+(?:labell?ed|row_labels|col_labels|a?symmetric|axis=\d))+[ \t]*\n"
)
CONTINUOUS = ("c", "continuous")
_TYPES = {*CONTINUOUS, "d", "discrete", "s", "string", "text", "t", "time", "basket"}
_FLAGS = {"", "class", "c", "meta", "m", "ignore", "i", "weight", "w"}


def read(text: str) -> Parsed:
    first, *lines = [line.strip() for line in text.split("\n") if line.strip()]
    size, *flags = first.split()
    n, names = int(size), None
    rows = [[cell.strip() for cell in line.split("\t")] for line in lines]
    if "col_labels" in flags and rows:
        names = rows.pop(0)
    if {"labelled", "labeled", "row_labels"} & set(flags):
        names = [cells.pop(0) for cells in rows]
    elif len(rows) == n - 1:
        rows.insert(0, [])
    shapes = ("square",) if "asymmetric" in flags else ("lower", "lower with diagonal", "square")
    for layout in (LAYOUTS[shape] for shape in shapes if len(rows) == len(names or rows) == n):
        if all(len(cells) == len(layout(i, n)) for i, cells in enumerate(rows)):
            values = [numbers_in(cells, names[i] if names else str(i)) for i, cells in enumerate(rows)]
            return Parsed(square_of_rows(names, values, layout))
    raise InputError(
        f"The first line announces an Orange matrix of {n:,} objects, but its {counted(len(rows), 'row')} do "
        "not form one. Save it again."
    )


def are_types(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row declares each column's type, or lists its categories, and is no row of data."""
    lists = [
        j for j, cell in enumerate(cells) if " " in cell and below and below[-1][j] in (*cell.split(), "?")
    ]
    if not all(cell in _TYPES or not cell or j in lists for j, cell in enumerate(cells)):
        return False
    declared = [j for j, cell in enumerate(cells) if cell]
    recurring = sum(any(row[j] == cells[j] for row in below[1:]) for j in declared)
    numbers = all(is_number(below[-1][j]) or below[-1][j] in ("", "?") for j in declared if cells[j] == "c")
    return (
        len(below) > 1
        and len(declared) > max(1, len(cells) / 2)
        and numbers
        and recurring < len(declared) / 4
    )


def are_flags(cells: list[str]) -> bool:
    return all(word in _FLAGS or "=" in word for cell in cells for word in cell.split())
