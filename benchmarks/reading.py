"""Reading large CSV files, against `pandas.read_csv` on the same file in the same run."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import cdswidgets as cw

from .harness import Row, best_time, mixture


def _tables() -> Iterator[tuple[str, pd.DataFrame, bool]]:
    """Each with whether its index is written."""
    wide = pd.DataFrame(mixture(100, 20_000), index=[f"sample {i}" for i in range(100)]).add_prefix("gene ")
    yield "A wide table, 100 × 20,000", wide, True
    long = pd.DataFrame(mixture(500_000)).add_prefix("x")
    yield "A long table, 500,000 × 10", long, False
    kinds = np.random.default_rng(0).choice(["clay", "sand", "loam"], len(long))
    mixed = long.round(4).assign(soil=kinds).set_axis([f"plot {i}" for i in range(len(long))])
    yield "The same to 4 decimals, with names and a column of text", mixed, True
    points, names = mixture(3000), [f"object {i}" for i in range(3000)]
    yield "A matrix, 3,000 × 3,000", pd.DataFrame(cdist(points, points), index=names, columns=names), True


def _memory(path: Path) -> tuple[int, int]:
    """The bytes that the result holds, and the peak while reading."""
    tracemalloc.start()
    data = cw.read(path)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del data
    return held, peak


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for job, table, index in _tables():
            table.to_csv(path, index=index)
            ours, _ = best_time(partial(cw.read, path))
            theirs, _ = best_time(partial(pd.read_csv, path, index_col=0 if index else None))
            held, peak = _memory(path)
            text = (
                f"{ours:.2f} s, {ours / theirs:.1f}× pandas.read_csv; a peak of {peak / held:.1f}× the result"
            )
            yield Row(job, text, "3×; 4×", ours <= 3 * theirs and peak < 4 * held)
