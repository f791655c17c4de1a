"""A file's cells as text, whatever they will turn out to mean."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ...checks import InputError
from ...wording import counted, shown
from .numerals import decimal_mark, is_word

# Decoding removes this character. One string per row takes a fraction of the memory of one per cell.
JOINT = "\x1f"


@dataclass
class Sheet:
    """The rows that are not empty, without stray spaces or empty cells at their ends.

    `lines` are their line numbers, `lengths` their numbers of cells as written, and `width` the most cells
    that a row fills.
    """

    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)
    width: int = 0
    decimal: str = "."

    @classmethod
    def of(cls, records: Iterable[tuple[int, Sequence[str]]], notes: list[str]) -> "Sheet":
        sheet = cls()
        for line, cells in records:
            if row := JOINT.join(map(str.strip, cells)).rstrip(JOINT):
                sheet.rows.append(row)
                sheet.lines.append(line)
                sheet.lengths.append(len(cells))
        if not sheet.rows:
            raise InputError("The file is empty.")
        sheet.drop_margin()
        sheet.drop_footnotes(notes)
        sheet.width = 1 + max(row.count(JOINT) for row in sheet.rows)
        return sheet

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, i: int, width: int = 0) -> list[str]:
        """Row i, padded with empty cells to `width`."""
        cells = self.rows[i].split(JOINT)
        return cells + [""] * (width - len(cells))

    def column(self, j: int, start: int = 0, stop: int | None = None) -> list[str]:
        rows = (row.split(JOINT, j + 1) for row in self.rows[start:stop])
        return [cells[j] if j < len(cells) else "" for cells in rows]

    def part(self, start: int, stop: int | None = None) -> "Sheet":
        rows = self.rows[start:stop]
        width = 1 + max((row.count(JOINT) for row in rows), default=0)
        return Sheet(rows, self.lines[start:stop], self.lengths[start:stop], width, self.decimal)

    def find_decimal(self, point_is_usual: bool) -> None:
        if not point_is_usual or any("," in row for row in self.rows):
            self.decimal = decimal_mark(
                ((x, self.cells(i)) for i, x in enumerate(self.lines)), point_is_usual
            )

    def is_set_apart(self, i: int) -> bool:
        """Whether row i has more empty lines below it than the table has between its rows."""
        return self.lines[i + 1] - self.lines[i] > self.lines[-1] - self.lines[-2]

    def quoted(self, i: int) -> str:
        """Row i, for a message."""
        return shown(" ".join(filter(None, self.cells(i))))

    def note_preamble(self, start: int, notes: list[str]) -> None:
        """Say that the rows before `start` are not used."""
        if start:
            notes.append(f"Set aside {counted(start, 'line')} above the table, from {self.quoted(0)}.")

    def drop_margin(self) -> None:
        """A table need not start in a spreadsheet's first column."""
        while all(row.startswith(JOINT) for row in self.rows):
            self.rows = [row[1:] for row in self.rows]
            self.lengths = [length - 1 for length in self.lengths]

    def drop_footnotes(self, notes: list[str]) -> None:
        """Lines of prose below the table, after an empty line."""
        i = len(self) - 1
        while i > 1 and JOINT not in self.rows[i] and " " in self.rows[i] and is_word(self.rows[i]):
            if self.lines[i] > self.lines[i - 1] + 1 and JOINT in self.rows[i - 1]:
                notes.append(
                    f"Set aside {counted(len(self) - i, 'line')} below the table, from {self.quoted(i)}."
                )
                del self.rows[i:], self.lines[i:], self.lengths[i:]
                return
            i -= 1
