"""The output of EMBOSS's distmat: an upper triangle, with a name and a number after each row."""

import re

from ....checks import InputError
from .parsed import LAYOUTS, Parsed, numbers_in, square_of_rows

SIGNATURE = re.compile(r"\A\s*Distance Matrix\s*\n-{5,}\s*\n(?:.*\n){0,12}?[ \t]+1[ \t]+2\b")


def read(text: str) -> Parsed:
    header = re.search(r"(?m)^[ \t]+1[ \t]+2\b.*", text)
    assert header is not None
    n = len(header[0].split())
    lines = [cells for line in text[header.end() :].split("\n") if (cells := line.split())]
    if len(lines) != n or any(len(cells) < n - i + 1 for i, cells in enumerate(lines)):
        raise InputError(
            f"This matrix of EMBOSS should have {n:,} full rows, and is cut short. Make it again."
        )
    names, rows = [], []
    for i, cells in enumerate(lines):
        label = cells[n - i :]
        names.append(" ".join(label[:-1] if len(label) > 1 and label[-1] == str(i + 1) else label))
        rows.append(numbers_in(cells[: n - i], names[-1]))
    return Parsed(square_of_rows(names, rows, LAYOUTS["upper with diagonal"]))
