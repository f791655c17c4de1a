import os
from pathlib import Path

import pytest

# Two processes that compile at once can mix up each other's entries in numba's cache.
if worker := os.environ.get("PYTEST_XDIST_WORKER"):
    os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parent / "__pycache__" / f"numba-{worker}")


@pytest.fixture
def opened():
    """Register explorers so that they are closed after the test."""
    explorers = []

    def register(explorer):
        explorers.append(explorer)
        return explorer

    yield register
    for explorer in explorers:
        explorer.close()
