"""Input: dissimilarities, the measures that make them, file readers and example data."""

from .checks import InputError
from .coerce import as_dissimilarity, as_table
from .columns import SCALES, TRANSFORMS
from .dissimilarity import Dissimilarity
from .files import read, read_bytes
from .metrics import METRICS

__all__ = [
    "METRICS",
    "SCALES",
    "TRANSFORMS",
    "Dissimilarity",
    "InputError",
    "as_dissimilarity",
    "as_table",
    "read",
    "read_bytes",
]
