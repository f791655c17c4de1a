"""Dendrograms: agglomerative, divisive and monothetic."""

from .fit import DIVISIVE, METHODS, hierarchy, hierarchy_steps
from .result import HierarchyResult, cut_into

__all__ = ["DIVISIVE", "METHODS", "HierarchyResult", "cut_into", "hierarchy", "hierarchy_steps"]
