"""MEGA's distance files: commands, a `#name` for each object, and a triangle."""

import re

from ....checks import InputError
from ...limits import check_matrix_size
from .parsed import LAYOUTS, Parsed, cell_count, square_of_cells

SIGNATURE = re.compile(r"\A\s*#mega\b(?![,\t]\w)", re.I)


def read(text: str) -> Parsed:
    kind = re.search(r"DataType\s*=\s*(\w+)", text, re.I)
    if kind and not kind[1].lower().startswith("dist"):
        raise InputError(_SEQUENCES)
    side = "upper" if re.search(r"DataFormat\s*=\s*upper", text, re.I) else "lower"
    body = re.sub(r"(?m)^\s*![^;]*;", "", SIGNATURE.sub("", text))
    # Brackets hold the numbers of rows and columns, and standard errors.
    body = re.sub(r"(?<=[\s\d\]])\[[^\[\]#]*\]", " ", body)
    entries = list(re.finditer(r"(?m)^[ \t]*#(\S.*?)[ \t]*$", body))
    if not entries:
        raise InputError("This MEGA file names no objects. Each needs a line that starts with #.")
    named = [re.fullmatch(r"(.*?)(?:[_ ]?\{(.*)\})?", entry[1]) for entry in entries]
    names, groups = [x[1] for x in named if x], [x[2] for x in named if x]
    check_matrix_size(n := len(names))
    labels = {"]", *(name for name in names if not name.replace(".", "").isdecimal())}
    cells = [cell for cell in body[entries[-1].end() :].split() if cell not in labels]
    for layout in (LAYOUTS[side], LAYOUTS[f"{side} with diagonal"], LAYOUTS["square"]):
        if len(cells) == cell_count(layout, n) > 0:
            return Parsed(
                square_of_cells(names, cells, layout), defaults={"groups": groups} if any(groups) else {}
            )
    if len(cells) == n * (n - 1) > 0:
        for i in range(n):
            cells.insert(i * (n + 1), "0")
        return Parsed(square_of_cells(names, cells, LAYOUTS["square"]))
    if not kind and re.search(r"[A-Za-z-]{10}", " ".join([entries[-1][1], *cells[:100]])):
        raise InputError(_SEQUENCES)
    raise InputError(
        f"This MEGA file names {n:,} objects, which need {n * (n - 1) // 2:,} distances, but it has "
        f"{len(cells):,}. Export it again."
    )


_SEQUENCES = (
    "This MEGA file holds sequences, not distances. In MEGA, compute the pairwise distances and export those."
)
