"""What a sheet holds: a list of pairs, a matrix, a condensed vector or a table of features."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError, choice, whole
from ..features.roles import is_label
from ..matrices.pair_lists import is_pair_list, pairs_as_matrix
from .labelled import Extras
from .matrix import Hints, find_matrix
from .numerals import MISSING
from .sheet import Sheet
from .table import as_pairs, as_table, find_body


@dataclass(frozen=True)
class Format:
    """How the file is written. None means that it is to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    diagonal: bool | None = None
    skip_rows: int = 0
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        choice("decimal", self.decimal, (None, ".", ","))
        choice("header", self.header, (None, True, False))
        choice("diagonal", self.diagonal, (None, True, False))
        whole("skip_rows", self.skip_rows, 0)


def interpret(
    sheet: Sheet, kind: str, form: Format, options: dict[str, Any], notes: list[str]
) -> tuple[Any, str]:
    """The sheet's matrix, condensed vector or table, and which kind of data that is."""
    if kind != "features":
        as_matrix = "dissimilarity" if kind == "auto" else kind
        if (pairs := _find_pairs(sheet, kind, form, notes)) is not None:
            return pairs, as_matrix
        if found := find_matrix(sheet, Hints(form.header, form.diagonal, kind != "auto"), notes):
            _take_groups(options, found[1])
            return (found[0] if kind == "counts" else _without_filler(found[0], notes)), as_matrix
    body = find_body(sheet, form.header, notes)
    table = as_table(body, _verbatim(options, body.labels), notes)
    if kind != "features" and 1 in table.shape and body.labels[0] == 0 and table.dtypes.iloc[0].kind in "iuf":
        notes.append("The values were read as a condensed matrix. For one variable, pass kind='features'.")
        return table.to_numpy().ravel(), as_matrix
    if kind not in ("auto", "features"):
        raise InputError(
            f"No square matrix, triangle or list of pairs was found: the table has {table.shape[0]:,} rows "
            f"and {table.shape[1]:,} columns. For objects by variables, pass kind='features'."
        )
    return table, "features"


def _find_pairs(sheet: Sheet, kind: str, form: Format, notes: list[str]) -> pd.DataFrame | None:
    if kind != "pairs" and len(sheet.cells(len(sheet) - 1)) > 4:
        return None
    remarks: list[str] = []
    try:
        table = as_pairs(find_body(sheet, form.header, remarks), remarks)
    except InputError:
        if kind == "pairs":
            raise
        return None
    # Objects that are all called "NA" are the empty half of a small matrix.
    if kind != "pairs" and (table.iloc[:, :2].isin(MISSING).mean().max() > 0.3 or not is_pair_list(table)):
        return None
    notes += [remark for remark in remarks if "was read as data" not in remark]
    return pairs_as_matrix(table, notes, counts=kind == "counts")


def _take_groups(options: dict[str, Any], beside: Extras) -> None:
    """Let `groups` name a column that stands beside a matrix."""
    if is_label(groups := options.get("groups")) and groups in beside:
        options["groups"] = [text or None for text in beside[groups]]


def _without_filler(matrix: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Programs that write one triangle often fill the other with zeros."""
    cells, n = matrix.to_numpy(), len(matrix)
    if n < 3 or list(matrix.index) != list(matrix.columns):
        return matrix
    for half, other in ((cells, cells.T), (cells.T, cells)):
        if (
            not any(half[i, :i].any() for i in range(n))
            and sum((other[i, :i] > 0).sum() for i in range(n)) > n * (n - 1) / 4
        ):
            notes.append("One triangle holds only zeros, so the other was used for both.")
            return matrix.mask(
                np.tri(n, k=-1, dtype=bool) if half is cells else np.tri(n, k=-1, dtype=bool).T
            )
    return matrix


def _verbatim(options: dict[str, Any], labels: list[Hashable]) -> list[Hashable]:
    """The columns that the caller has said are not numbers."""
    types = options.get("types")
    types = dict.fromkeys(labels, types) if isinstance(types, str) and types == "nominal" else types
    typed = (
        [label for label, kind in types.items() if kind != "numeric"] if isinstance(types, Mapping) else []
    )
    return [*typed, *(options[name] for name in ("names", "groups") if is_label(options.get(name)))]
