"""Multidimensional scaling: classical, metric, ordinal, Sammon's and mean-field."""

from .fit import KINDS, TIES, mds, mds_steps
from .result import MDSResult
from .shepard import observed_pairs, shepard_table

__all__ = ["KINDS", "TIES", "MDSResult", "mds", "mds_steps", "observed_pairs", "shepard_table"]
