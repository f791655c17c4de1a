"""Cluster differences scaling (Heiser & Groenen, 1994)."""

from .fit import STRATEGIES, cds, cds_steps
from .frames import CDSFrame
from .fuzzy import Checkpoints
from .reading import read_dispersion
from .result import CDSResult, anchors_of, finished_map, fitted_part, map_steps

__all__ = [
    "STRATEGIES",
    "CDSFrame",
    "CDSResult",
    "Checkpoints",
    "anchors_of",
    "cds",
    "cds_steps",
    "finished_map",
    "fitted_part",
    "map_steps",
    "read_dispersion",
]
