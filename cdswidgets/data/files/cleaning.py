"""A column of typed cells as numbers, booleans or categories."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...wording import listed, shown
from ..features.roles import sounds_like_names
from .numerals import CODE, MISSING, is_gap, parse
from .sheet import Sheet

_WITH_UNIT = re.compile(
    r"([$€£¥]?) ?([-+−]?\d[\d.,' \xa0\u202f]*?)\s?"
    r"([%‰°$€£¥][CF]?|[a-zµμ]{1,5}(?:/[a-zA-Z]+)?[²³]?|(?<=\s)[^\W\d][\w/]{0,9}|)"
)


def clean_column(cells: list[str], label: Hashable, sheet: Sheet, verbatim: bool, notes: list[str]) -> Any:
    """The values of a column. Each distinct text is looked at once."""
    codes, found = pd.factorize(np.array(cells, dtype=object))
    texts, counts = list(found), np.bincount(codes)
    if _are_identifiers(texts, len(cells), label):
        return np.array([text or None for text in texts], dtype=object)[codes]
    numbers, words = parse(texts, sheet.decimal)
    if not words.any():
        if markers := [text for text in texts if is_gap(text) and text not in MISSING]:
            notes.append(f"In column {shown(label)}, {listed(markers)} was read as missing.")
        return numbers[codes]
    if not verbatim:
        if counts[~np.isnan(numbers)].sum() > counts[words].sum():
            row = int(words[codes].argmax())
            _refuse(cells[row], label, sheet.lines[row], "which is not a number")
        if (amounts := _amounts(texts, label, sheet, cells, notes)) is not None:
            return amounts[codes]
        texts = _one_spelling(texts, counts, label, notes)
    # "NA" may be somebody's name, or Namibia.
    gaps = {""} if len(texts) == len(cells) > 4 else MISSING
    values = np.array([None if text in gaps else text for text in texts], dtype=object)
    if {text.lower() for text in values if text} <= {"true", "false"}:
        return pd.array([text and text.lower() == "true" for text in values], dtype="boolean")[codes]
    return values[codes]


def _are_identifiers(texts: list[str], n: int, label: Hashable) -> bool:
    """Whether the cells are to stay exactly as they are written."""
    if sounds_like_names(label):
        return len(texts) > n / 2
    return len(texts) == n and any(map(CODE.fullmatch, texts))


def _refuse(text: str, label: Hashable, line: int, why: str) -> None:
    raise InputError(
        f"The cell in line {line}, column {shown(label)} holds {shown(text)}, {why}. Correct it, empty it if "
        f"it is missing, or delete a row of units. If the column holds categories, pass "
        f"types={{{shown(label)}: 'nominal'}} to read."
    )


def _amounts(
    texts: list[str], label: Hashable, sheet: Sheet, cells: list[str], notes: list[str]
) -> np.ndarray | None:
    """The numbers of a column in which each carries a unit, or None for any other column."""
    units, bare = {}, []
    for text in texts:
        match = None if is_gap(text) else _WITH_UNIT.fullmatch(text)
        if match is None and not is_gap(text):
            return None
        bare.append(match[2].strip() if match else "")
        if match and (match[1] or match[3]):
            units[match[1] + match[3]] = text
    decimal = "," if any(re.search(r",(\d{1,2}|\d{4,})$", text) for text in bare) else sheet.decimal
    numbers, words = parse(bare, decimal)
    if words.any() or not units:
        return None
    if len(units) > 1:
        # "1st" and "2nd" are categories, but "1 kg" and "500 g" are a trap.
        if not all(" " in text for text in units.values()) or any(unit[0].isupper() for unit in units):
            return None
        text = list(units.values())[1]
        _refuse(text, label, sheet.lines[cells.index(text)], f"but the column mixes units: {listed(units)}")
    notes.append(f"Column {shown(label)} was read as numbers without their unit, {listed(units)}.")
    return numbers


def _one_spelling(texts: list[str], counts: np.ndarray, label: Hashable, notes: list[str]) -> list[str]:
    """Merge "male", "Male" and "male." into the commonest. Codes such as "Aa" and "aa" stay apart."""
    if len(texts) > 0.9 * counts.sum():
        return texts
    spellings = defaultdict(list)
    for i in np.argsort(-counts, kind="stable"):
        word = unicodedata.normalize("NFKC", texts[i]).removesuffix(".")
        if len(word) > 2 and (
            word.islower() or word.isupper() or word.istitle() or word == word.capitalize()
        ):
            spellings[word.casefold()].append(texts[i])
    merged = {text: same[0] for same in spellings.values() for text in same[1:]}
    if merged:
        changes = listed((f"{shown(old)} as {shown(new)}" for old, new in merged.items()), quoted=False)
        notes.append(
            f"Column {shown(label)} reads {changes}. To keep them apart, give it the type 'nominal'."
        )
    return [merged.get(text, text) for text in texts]
