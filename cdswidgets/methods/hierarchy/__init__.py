"""Dendrograms: agglomerative, divisive and monothetic."""

from .fit import METHODS, hierarchy, hierarchy_steps
from .result import HierarchyResult, cut_into

__all__ = ["METHODS", "HierarchyResult", "cut_into", "hierarchy", "hierarchy_steps"]
