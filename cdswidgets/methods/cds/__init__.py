"""Cluster differences scaling (Heiser & Groenen, 1994)."""

from .fit import STRATEGIES, cds, cds_steps
from .fuzzy import Checkpoints
from .reading import read_dispersion
from .result import CDSResult

__all__ = ["STRATEGIES", "CDSResult", "Checkpoints", "cds", "cds_steps", "read_dispersion"]
