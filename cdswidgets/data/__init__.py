"""Input: dissimilarities, the measures that make them, file readers and example data."""

from .checks import InputError
from .coerce import as_dissimilarity, read
from .dissimilarity import Dissimilarity

__all__ = ["Dissimilarity", "InputError", "as_dissimilarity", "read"]
