"""Further rows of a header: a survey's questions, units, types, or facts about the samples."""

import re
from dataclasses import dataclass, field

from ..names import numbered_apart, repeats
from .formats import orange
from .numerals import is_gap, is_number, is_word
from .sheet import Sheet

_MOST_ROWS, _LOOK_AHEAD, _MOST_COLUMNS = 30, 200, 300
_ANSWER, _FREE_TEXT = "Response", "Open-Ended Response"
_UNIT = re.compile(
    r"[\[(<].*[\])>]|[%‰°][CF]?|[kcmµμn]?[mglLs][23²³]?(/\w+)?|ha|h|min|years?|days?|ppm|USD|EUR"
    r"|(?i:int(eger)?|float|double|real|numeric|number|continuous)\d*"
)


@dataclass(frozen=True)
class Subheaders:
    """The rows under the first one that are no data, and what they say about the columns, by position.

    A column in `ticks` holds its own label where a box was ticked. `facts` are rows that describe the
    columns, as opposed to naming them.
    """

    count: int = 0
    labels: list[str] | None = None
    facts: list[list[str]] = field(default_factory=list)
    ticks: frozenset[int] = frozenset()
    nominal: frozenset[int] = frozenset()
    remarks: frozenset[int] = frozenset()
    classes: int | None = None


def declared(sheet: Sheet) -> Subheaders | None:
    """The further rows of a program that is known by them: Qualtrics, SurveyMonkey, QIIME 2 or Orange."""
    if len(sheet) < 3:
        return None
    for i in (1, 2):
        if sheet.rows[i].startswith('{"ImportId"') or sheet.rows[i].startswith("{'ImportId'"):
            return Subheaders(i)
    first, second = sheet.cells(0, sheet.width), sheet.cells(1, sheet.width)
    if second[0] == "#q2:types":
        return Subheaders(1, nominal=frozenset(j for j, x in enumerate(second) if x == "categorical"))
    key = next((j for j, x in enumerate(first[:30]) if re.fullmatch(r"(?i)respondent[ _]?id", x)), None)
    if not second[key or 0] and (key is not None or {_ANSWER, _FREE_TEXT} & set(second)):
        return _of_surveymonkey(sheet, first, second)
    if any(map(is_number, second[:_MOST_COLUMNS])):
        return None
    below = [sheet.cells(i, sheet.width) for i in range(2, min(len(sheet), 20))]
    if not orange.are_types(second, below):
        return None
    flagged = orange.are_flags(below[0])
    flags = [set(cell.split()) for cell in below[0]] if flagged else []
    return Subheaders(
        1 + flagged,
        nominal=frozenset(j for j, x in enumerate(second) if x in ("d", "discrete") or " " in x),
        remarks=frozenset(j for j, x in enumerate(flags) if x & {"meta", "m", "ignore", "i", "weight", "w"}),
        classes=next((j for j, x in enumerate(flags) if x & {"class", "c"}), None),
    )


def guessed(sheet: Sheet) -> Subheaders:
    """The rows between the header and the first numbers that have words where the numbers belong."""
    width = min(sheet.width, _MOST_COLUMNS)
    rows = [sheet.leading(i, width) for i in range(1, min(len(sheet), _LOOK_AHEAD))]
    columns = list(zip(*rows, strict=True))
    numeric = [j for j, cells in enumerate(columns) if _ends_in_numbers(cells)]
    start = next((i for i, row in enumerate(rows) if any(is_number(row[j]) for j in numeric)), 0)
    if not 0 < start <= min(_MOST_ROWS, len(rows) - 2):
        return Subheaders()
    data = [set(cells[start:]) for cells in columns]
    count = 0
    while count < start and _describes(rows[count], numeric, data):
        count += 1
    facts = [sheet.cells(i + 1, sheet.width) for i in range(count)]
    labels = sheet.cells(0, sheet.width)
    repeated = repeats([label for label in labels if label])
    if facts and (repeated or any(b and not a for a, b in zip(labels[1:], facts[0][1:], strict=True))):
        return Subheaders(count, joined(labels, facts[0]), facts[1:])
    return Subheaders(count, facts=facts)


def joined(groups: list[str], labels: list[str]) -> list[str]:
    """Each label after that of its group, which stands above the group's first column."""
    both, group = [], ""
    for above, label in zip(groups, labels, strict=True):
        group = above or (group if label else "")
        both.append(": ".join(dict.fromkeys(filter(None, (group, label)))))
    return both


def _of_surveymonkey(sheet: Sheet, questions: list[str], answers: list[str]) -> Subheaders:
    ticks = [j for j, x in enumerate(answers) if x and set(sheet.column(j, 2)) - {""} == {x}]
    remarks = [j for j, x in enumerate(answers) if x == _FREE_TEXT and any(map(is_word, sheet.column(j, 2)))]
    labels = joined(questions, ["" if x in (_ANSWER, _FREE_TEXT) else x for x in answers])
    labels = [new if old else "" for old, new in zip(labels, numbered_apart(tuple(labels)), strict=True)]
    return Subheaders(1, labels, ticks=frozenset(ticks), remarks=frozenset(remarks))


def _ends_in_numbers(cells: tuple[str, ...]) -> bool:
    start = next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))
    return sum(map(is_number, cells[start:])) > sum(map(is_word, cells[start:]))


def _describes(row: list[str], numeric: list[int], data: list[set[str]]) -> bool:
    if any(is_word(cell) and cell in seen for cell, seen in zip(row, data, strict=True)):
        return False
    words = [row[j] for j in numeric if not is_gap(row[j])]
    if not row[0] and "" not in data[0] and (words or 0 not in numeric):
        return True
    return len(words) >= max(2, len(numeric) / 2) or (bool(words) and all(map(_UNIT.fullmatch, words)))
