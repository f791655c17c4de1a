"""GROUPALS on long tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import cdswidgets as cw

from .harness import Row, best_time

N_CLUSTERS = 5


def survey(n_rows: int, n_variables: int = 20) -> pd.DataFrame:
    """Answers of five overlapping latent classes: nominal, ordinal and numeric in turn, with 2% missing."""
    random = np.random.default_rng(0)
    means = random.normal(size=(N_CLUSTERS, n_variables))
    latent = means[np.arange(n_rows) % N_CLUSTERS] + random.normal(size=(n_rows, n_variables))
    codes = np.digitize(latent, [-1.5, -0.5, 0.5, 1.5])
    codes[random.random(codes.shape) < 0.02] = -1
    columns = {}
    for j, column in enumerate(codes.T):
        if j % 3 == 2:
            columns[f"q{j}"] = np.where(column < 0, np.nan, latent[:, j].round(1))
        else:
            columns[f"q{j}"] = pd.Categorical.from_codes(column, list("abcde"), ordered=j % 3 == 1)
    return pd.DataFrame(columns)


def measure() -> Iterator[Row]:
    cw.groupals(survey(100), N_CLUSTERS, n_starts=1)  # Compile outside the timings.
    short, long = (best_time(partial(cw.groupals, survey(n), N_CLUSTERS))[0] for n in (100_000, 400_000))
    yield Row("GROUPALS, 100,000 rows by 20 variables, K = 5", f"{short:.2f} s", "under 10 s", short < 10)
    growth = long / short
    measured = f"{long:.2f} s, {growth:.1f} times as long"
    yield Row("GROUPALS, four times the rows", measured, "linear: at most 4.5 times", growth <= 4.5)
