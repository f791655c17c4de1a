"""Cluster differences scaling (Heiser & Groenen, 1994)."""

from .fit import STRATEGIES, cds, cds_steps
from .frames import CDSFrame
from .fuzzy import Checkpoints
from .reading import read_dispersion
from .result import CDSResult, anchors_of, fitted_part

__all__ = [
    "STRATEGIES",
    "CDSFrame",
    "CDSResult",
    "Checkpoints",
    "anchors_of",
    "cds",
    "cds_steps",
    "fitted_part",
    "read_dispersion",
]
