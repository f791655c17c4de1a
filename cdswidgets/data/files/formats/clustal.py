"""Clustal's percent identity matrix: numbered rows of a name and its identities."""

import re

from ....checks import InputError
from .parsed import LAYOUTS, Parsed, numbers_in, square_of_rows

SIGNATURE = re.compile(r"\A(?:[\s#]*Percent Identity +Matrix[^\n]*)?[\s#]*1: +\S+ +100(?:\.0+)? ")


def read(text: str) -> Parsed:
    lines = [line.split() for line in re.findall(r"(?m)^\s*\d+: +(.*)", text)]
    n = len(lines)
    for number, cells in enumerate(lines, 1):
        if len(cells) != n + 1:
            raise InputError(
                f"This identity matrix of Clustal has {n:,} rows, but row {number} has {len(cells) - 1:,} "
                "values. Download it again."
            )
    rows = [numbers_in(cells[1:], cells[0]) for cells in lines]
    square = square_of_rows([cells[0] for cells in lines], rows, LAYOUTS["square"], "percent identity")
    square.notes.append("The values were read as Clustal's percent identities.")
    return Parsed(square, "similarity", {"rule": "100-s"})
