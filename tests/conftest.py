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
