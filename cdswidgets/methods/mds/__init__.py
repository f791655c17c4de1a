"""Multidimensional scaling: classical, metric, ordinal, Sammon's and mean-field."""

from .backdrop import backdrop_steps, on_backdrop
from .fit import KINDS, TIES, mds, mds_steps
from .result import MDSResult, disparities
from .shepard import observed_pairs, shepard_table

__all__ = [
    "KINDS",
    "TIES",
    "MDSResult",
    "backdrop_steps",
    "disparities",
    "mds",
    "mds_steps",
    "observed_pairs",
    "on_backdrop",
    "shepard_table",
]
