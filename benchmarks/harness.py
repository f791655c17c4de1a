"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


class Row(NamedTuple):
    job: str
    measured: str
    target: str
    met: bool


def best_time(function: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The shortest of several runs in seconds, and what the last returned."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return min(times), value


def mixture(n: int, n_columns: int = 10, n_clusters: int = 10) -> np.ndarray:
    """Overlapping Gaussian clusters."""
    random = np.random.default_rng(0)
    centres = 2 * random.normal(size=(n_clusters, n_columns))
    return centres[random.integers(n_clusters, size=n)] + random.normal(size=(n, n_columns))


def in_new_process(source: str, environment: Mapping[str, str] | None = None) -> list[float]:
    """Run Python source, and return the numbers on the last line that it prints."""
    env = os.environ | dict(environment or {})
    done = subprocess.run([sys.executable, "-c", source], cwd=ROOT, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return [float(word) for word in done.stdout.splitlines()[-1].split()]
