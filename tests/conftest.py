import os

# Idle BLAS threads spin, and take time from the other test process. Kernels and servers inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Each of them would otherwise compile the package's source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import pytest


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
