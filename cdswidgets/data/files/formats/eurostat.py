"""Eurostat's TSV: several keys in the first cell, ":" for a missing value, and flags after the values."""

import re

SIGNATURE = re.compile(r"\A(?:\w+,)+\w+\\\w+ *\t")
_FLAG = re.compile(r"(?<=[\d:]) +([a-z@A-Z]{1,4})(?= *(?:\t|$))")


def plain(text: str, notes: list[str]) -> str:
    """The table without flags, and without the keys that are the same in every row."""
    header, *lines = text.split("\n")
    rows = [line.partition("\t") for line in lines]
    keys = [key.split(",") for key, _, values in rows if values]
    varying = [j for j, column in enumerate(zip(*keys, strict=False)) if len(set(column)) > 1]
    cleaned, n_flags = ["name\t" + header.partition("\t")[2]], 0
    for key, tab, values in rows:
        values, count = _FLAG.subn("", values)
        n_flags += count
        if values and varying:
            key = " ".join(key.split(",")[j] for j in varying)
        cleaned.append(key + tab + values.replace(":", "NA"))
    flags = (
        f", and {n_flags:,} flags after values, such as p for provisional, were ignored" if n_flags else ""
    )
    notes.append(f"The table was read as Eurostat's: ':' is missing{flags}.")
    return "\n".join(cleaned)
