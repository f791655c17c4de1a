"""Eurostat's tables: several keys in the first cell, ":" for a missing value, and flags after the values."""

import re

from ..sheet import JOINT, Sheet

_CORNER = re.compile(r"(?:\w+,)+\w+\\\w+")
_FLAG = re.compile(rf"(?<=[\d:]) +[a-z@A-Z]{{1,4}}(?={JOINT}|$)")


def header_row(sheet: Sheet) -> int | None:
    """Where the corner such as `unit,geo\\time` is, if anywhere."""
    return next((i for i in range(min(len(sheet), 10)) if _CORNER.fullmatch(sheet.leading(i, 1)[0])), None)


def make_plain(sheet: Sheet, top: int, notes: list[str]) -> None:
    """Remove the flags, and the keys that are the same in every row."""
    keys = [[key.strip() for key in cell.split(",")] for cell in sheet.column(0, top + 1)]
    varying = [j for j, column in enumerate(zip(*keys, strict=False)) if len(set(column)) > 1]
    sheet.rows[top] = f"name{JOINT}{sheet.rows[top].partition(JOINT)[2]}"
    n_flags = 0
    for i, key in enumerate(keys, top + 1):
        values, count = _FLAG.subn("", sheet.rows[i].partition(JOINT)[2])
        n_flags += count
        name = " ".join([key[j] for j in varying] or key)
        sheet.rows[i] = f"{name}{JOINT}{values.replace(':', 'NA')}"
    note = "The table was read as Eurostat's, in which ':' is missing."
    notes.append(f"{note} {n_flags:,} flags, such as p for provisional, were ignored." if n_flags else note)
