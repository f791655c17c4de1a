"""Tables with unusual dtypes. Commit d356452 saved `cw.vat` of each in `fixtures/dtypes-1`, so they stay."""

import datetime
from decimal import Decimal

import dateutil.tz
import numpy as np
import pandas as pd

DAYS = pd.DatetimeIndex(["2020-01-01", "2020-07-01", None, "2020-10-25", "2021-01-01", "2021-07-01"]).as_unit(
    "us"
)
WORDS = ["a", "b", None, "a", "b", "c"]
X = [0.5, 1, 2, 7, 8, 9]


def arrow():
    import pyarrow as pa

    columns = {
        "dictionary": (WORDS, pa.dictionary(pa.int8(), pa.string())),
        "coded numbers": ([1, 2, None, 4, 4, 6], pa.dictionary(pa.int32(), pa.int64())),
        "decimal": ([Decimal("1.25"), None, Decimal("-3.50")] * 2, pa.decimal128(7, 2)),
        "string": (WORDS, pa.string()),
        "long": ([2**60 + 1, None, 0] * 2, pa.int64()),
        "double": ([1.5, None, 2.5] * 2, pa.float64()),
        "bool": ([True, None, False] * 2, pa.bool_()),
        "time": ([0, None, 15_000_000_000] * 2, pa.timestamp("ms", "Europe/Amsterdam")),
        "duration": ([1, None, 90] * 2, pa.duration("s")),
    }
    return pd.DataFrame(
        {"x": X} | {k: pd.arrays.ArrowExtensionArray(pa.array(*v)) for k, v in columns.items()}
    )


def binary():
    import pyarrow as pa

    return pd.DataFrame({"x": X, "bytes": pd.arrays.ArrowExtensionArray(pa.array([b"a", b"b"] * 3))})


def sparse():
    return pd.DataFrame(
        {
            "x": X,
            "floats": pd.arrays.SparseArray([0, 0, 1.5, 0, 2, np.nan], fill_value=0),
            "counts": pd.arrays.SparseArray([7, 1, 7] * 2, fill_value=np.int64(7)),
            "flags": pd.arrays.SparseArray([True, False, True] * 2, fill_value=np.True_),
        }
    )


def zones():
    known = {
        "file": dateutil.tz.gettz("Europe/Amsterdam"),
        "utc": dateutil.tz.tzutc(),
        "offset": dateutil.tz.tzoffset("X", 3600),
        "named offset": datetime.timezone(datetime.timedelta(hours=2), "CEST"),
        "misnamed offset": datetime.timezone(datetime.timedelta(hours=1), "CET"),
    }
    table = pd.DataFrame({"x": X} | {name: DAYS.tz_localize(zone) for name, zone in known.items()})
    return table.assign(category=table["file"].astype("category"))


TABLES = {table.__name__: table for table in (arrow, binary, sparse, zones)}
