"""Multidimensional scaling: classical, metric, ordinal, Sammon's and mean-field."""

from .faithful import faithful_steps, on_faithful_map
from .fit import KINDS, TIES, mds, mds_steps
from .result import MDSResult, caption_for, disparities
from .shepard import observed_pairs, shepard_table

__all__ = [
    "KINDS",
    "TIES",
    "MDSResult",
    "caption_for",
    "disparities",
    "faithful_steps",
    "mds",
    "mds_steps",
    "observed_pairs",
    "on_faithful_map",
    "shepard_table",
]
