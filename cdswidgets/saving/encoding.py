"""Python values as JSON plus plain arrays, and back."""

import datetime
import decimal
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..versioned import Versioned, put_together, take_apart


class Codec:
    """Every value but None, bool, int, str and a finite float becomes `{tag: payload}`."""

    def __init__(self) -> None:
        self.arrays: dict[str, np.ndarray] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.datetime64 | np.timedelta64):
            value = pd.Index([value])[0]
        if isinstance(value, np.number | np.bool_ | np.str_):
            value = value.item()
        if value is None or isinstance(value, bool | int | str):
            return value
        if isinstance(value, float):
            return value if math.isfinite(value) else {"float": repr(value)}
        tag, parts = self._parts(value)
        if tag == "array":
            name = f"{len(self.arrays)}.npy"
            self.arrays[name] = value
            return {tag: name}
        return {tag: [self.encode(part) for part in parts]}

    def decode(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        ((tag, payload),) = value.items()
        if tag == "float":
            return float(payload)
        if tag == "array":
            return self.arrays[payload]
        parts = [self.decode(part) for part in payload]
        return put_together(*parts) if tag == "object" else _BUILDERS[tag](parts)

    def _parts(self, value: Any) -> tuple[str, Any]:
        match value:
            case np.ndarray() if not value.dtype.hasobject:
                return "array", ()
            case np.ndarray():
                return "objects", (value.shape, *value.ravel())
            case list():
                return "list", value
            case tuple():
                return "tuple", value
            case Mapping():
                return "dict", value.items()
            case pd.DataFrame():
                return "table", (value.index, value.columns, *(_column(c) for _, c in value.items()))
            case pd.Series():
                return "series", (_column(value), value.index, value.name)
            case pd.RangeIndex():
                return "range", (value.start, value.stop, value.step, value.name)
            case pd.MultiIndex():
                return "levels", [value.get_level_values(level) for level in range(value.nlevels)]
            case pd.Index():
                return "index", (_column(value), value.name)
            case pd.Categorical():
                return "categorical", (value.codes, value.categories, bool(value.ordered))
            case pd.api.extensions.ExtensionArray():
                return "typed", (value.to_numpy(dtype=object), str(value.dtype))
            case pd.Interval():
                return "interval", (value.left, value.right, value.closed)
            case datetime.datetime() if not pd.isna(value):
                zone = getattr(value.tzinfo, "key", getattr(value.tzinfo, "zone", None))
                return "time", (value.isoformat(), zone)
            case datetime.date() if not pd.isna(value):
                return "date", (value.isoformat(),)
            case datetime.time():
                return "clock", (value.isoformat(),)
            case datetime.timedelta():
                return "duration", (np.array([pd.Timedelta(value).to_timedelta64()]),)
            case pd.Period():
                return "period", (value.start_time, value.freqstr)
            case decimal.Decimal():
                return "decimal", (str(value),)
        if value is pd.NA or value is pd.NaT:
            return "missing", (value is pd.NaT,)
        if isinstance(value, Versioned):
            return "object", take_apart(value)
        # A cell of any other type only ever serves as a category or a name, which its text preserves.
        return "text", (str(value),)


def _column(values: Any) -> Any:
    return values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array


def _objects(parts: list[Any]) -> np.ndarray:
    return np.fromiter(parts[1:], dtype=object, count=len(parts) - 1).reshape(parts[0])


def _table(parts: list[Any]) -> pd.DataFrame:
    index, names, *columns = parts
    series = {j: pd.Series(column, dtype=column.dtype) for j, column in enumerate(columns)}
    return pd.DataFrame(series, index=range(len(index))).set_axis(index).set_axis(names, axis=1)


def _typed(parts: list[Any]) -> Any:
    # pandas 2 has no "str" dtype that keeps missing values.
    dtype = pd.Series(["text"]).dtype if parts[1] == "str" else parts[1]
    return parts[0] if dtype == np.dtype(object) else pd.array(parts[0], dtype=dtype)


_BUILDERS: dict[str, Callable[[list[Any]], Any]] = {
    "objects": _objects,
    "list": list,
    "tuple": tuple,
    "dict": dict,
    "table": _table,
    "series": lambda p: pd.Series(p[0], index=p[1], name=p[2], dtype=p[0].dtype),
    "range": lambda p: pd.RangeIndex(*p[:3], name=p[3]),
    "levels": pd.MultiIndex.from_arrays,
    "index": lambda p: pd.Index(p[0], name=p[1], dtype=p[0].dtype, tupleize_cols=False),
    "categorical": lambda p: pd.Categorical.from_codes(*p),
    "typed": _typed,
    "interval": lambda p: pd.Interval(*p),
    "time": lambda p: pd.Timestamp(p[0]).tz_convert(p[1]) if p[1] else pd.Timestamp(p[0]),
    "date": lambda p: datetime.date.fromisoformat(p[0]),
    "clock": lambda p: datetime.time.fromisoformat(p[0]),
    "duration": lambda p: pd.Timedelta(p[0][0]),
    "period": lambda p: pd.Period(*p),
    "decimal": lambda p: decimal.Decimal(p[0]),
    "missing": lambda p: pd.NaT if p[0] else pd.NA,
    "text": lambda p: p[0],
}
