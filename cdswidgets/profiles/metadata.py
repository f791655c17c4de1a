"""A sample sheet, put in the order of the objects."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..checks import InputError
from ..data.coerce import as_table
from ..data.containers import is_path
from ..data.features.roles import sounds_like_names
from ..data.names import Names, is_counting, name_of, names_of, repeats
from ..wording import counted, listed, shown


class _Key(NamedTuple):
    """A way to name the sheet's rows. `column` is the position of the column that it uses up, if any."""

    names: Sequence[str | None]
    label: Hashable = None
    column: int | None = None


def read_metadata(
    metadata: Any, names: Sequence[str], *, named_by: Hashable = None
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The sheet with one row per object, in their order and without their names, and notes on the match.

    Rows are matched by name, through the index or the column that has most of the names, and by position only
    if neither side has names. `named_by` is the label of the column that named the objects, if one did.
    """
    objects = tuple(names)
    sheet = _as_sheet(metadata, set(objects))
    notes = list(sheet.attrs.get("notes", ())) if is_path(metadata) else []
    key = _best_key(sheet, objects, named_by)
    if key is None:
        notes.append("Neither the objects nor the metadata's rows have names, so they were matched in order.")
        return sheet.reset_index(drop=True), tuple(notes)

    wanted = set(objects)
    if repeated := repeats([name for name in key.names if name in wanted]):
        raise InputError(f"The metadata has several rows for {listed(repeated)}. Keep one for each object.")
    place = {name: row for row, name in enumerate(key.names)}
    rows = np.array([place.get(name, -1) for name in objects])
    if extra := ["" if name is None else name for name in key.names if name not in wanted]:
        notes.append(
            f"Ignored {counted(len(extra), 'row')} of the metadata with no object: {listed(extra, 3)}."
        )
    if absent := [name for name in objects if name not in place]:
        notes.append(f"The metadata has no row for {counted(len(absent), 'object')}: {listed(absent, 3)}.")
    kept = [j for j in range(sheet.shape[1]) if j != key.column]
    table = sheet.iloc[:, kept].reset_index(drop=True)
    for j, dtype in enumerate(table.dtypes):
        # Sparse booleans and whole numbers cannot hold a missing value.
        if absent and isinstance(dtype, pd.SparseDtype):
            table.isetitem(j, table.iloc[:, j].sparse.to_dense())
    return table.reindex(rows).reset_index(drop=True), tuple(notes)


def _as_sheet(metadata: Any, objects: set[str]) -> pd.DataFrame:
    if isinstance(metadata, Mapping) and metadata:
        values = list(metadata.values())
        index = pd.Index(list(metadata), tupleize_cols=False)
        if not any(map(pd.api.types.is_list_like, values)):
            metadata = pd.Series(values, index=index)
        elif all(isinstance(x, Mapping) for x in values) and not objects.isdisjoint(names_of(metadata)):
            metadata = pd.DataFrame(values, index=index)
    if isinstance(metadata, pd.Series) and metadata.name is None:
        metadata = metadata.rename("metadata")
    try:
        sheet = as_table(metadata)
    except InputError as error:
        raise InputError(f"The metadata must be a table, or the path of one. {error}") from None
    if sheet.empty:
        raise InputError("The metadata is empty. It needs a row for each object, and at least one column.")
    return sheet


def _best_key(sheet: pd.DataFrame, objects: Names, named_by: Hashable) -> _Key | None:
    """The key that finds most objects, or None to match by position."""
    wanted, index = set(objects), _Key(names_of(sheet.index), sheet.index.name)
    numbered = sheet.index.name is None and is_counting(names_of(sheet.index))
    if not numbered and wanted.issubset(index.names):
        return index

    keys = list(_other_keys(sheet, wanted))
    if not numbered:
        keys.insert(0, index)
    unnamed = is_counting(objects) and objects[0] == "0"
    if unnamed:
        # Identifiers from 1 would match all row numbers but one, each to the wrong row.
        keys = [key for key in keys if key.label is None or wanted.issubset(key.names)]
    found = [(len(wanted.intersection(key.names)), key.label == named_by) for key in keys]
    best = keys[found.index(max(found))] if keys and max(found)[0] else None

    if numbered and is_counting(objects):
        if best is None and len(sheet) != len(objects):
            raise InputError(
                f"The metadata has {counted(len(sheet), 'row')} for {counted(len(objects), 'object')}, and "
                "no names to match them by. Give it one row for each object, in their order."
            )
        return best
    # Objects that were sampled or filtered from a table are named by their row numbers in it.
    if numbered and wanted.issubset(index.names) and (best is None or named_by is None):
        if best is not None and best.names != index.names and wanted.issubset(best.names):
            raise InputError(
                f"The objects' names ({listed(objects, 3)}) could be the metadata's row numbers or its "
                f"column {shown(best.label)}. Make that column its index, or drop it."
            )
        return index
    if best is None:
        raise InputError(_foreign(objects, index, numbered, unnamed))
    return best


def _other_keys(sheet: pd.DataFrame, wanted: set[str]) -> Iterator[_Key]:
    """The levels of the index and the columns that may hold names."""
    if isinstance(sheet.index, pd.MultiIndex):
        for level, label in enumerate(sheet.index.names):
            yield _Key(names_of(sheet.index.get_level_values(level)), label)
    numeric_names = any(name.lstrip("-")[:1].isdigit() for name in wanted)
    for j, (label, dtype) in enumerate(zip(sheet.columns, sheet.dtypes, strict=True)):
        if dtype.kind == "b" or (dtype.kind in "iuf" and not numeric_names):
            continue
        column = sheet.iloc[:, j]
        if dtype.kind == "f" and (column.dropna() % 1 != 0).any():
            continue
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        names = tuple(None if missing else _spelled(value, wanted) for value, missing in cells)
        # Ages and counts equal some numeric names by accident.
        known = [name for name in names if name is not None]
        telling = 2 * len(wanted.intersection(known)) > len(wanted) and not repeats(known)
        if dtype.kind not in "iuf" or sounds_like_names(label) or telling:
            yield _Key(names, label, j)


def _spelled(value: object, wanted: set[str]) -> str:
    name = name_of(value)
    return name if name in wanted else name.strip()


def _foreign(objects: Names, index: _Key, numbered: bool, unnamed: bool) -> str:
    if unnamed:
        return (
            f"The metadata's rows have names ({listed(index.names, 3)}), but the objects have none. Name the "
            "objects, or pass metadata.reset_index() if its rows are in their order."
        )
    theirs = "" if numbered else f", whose rows are named {listed(index.names, 3)}"
    return (
        f"None of the objects' names ({listed(objects, 3)}) is in the metadata{theirs}. Put them in its "
        "index or in one of its columns."
    )
