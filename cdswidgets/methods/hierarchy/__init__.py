"""Dendrograms: agglomerative, divisive and monothetic."""

from .fit import METHODS, hierarchy, hierarchy_steps
from .result import HierarchyResult

__all__ = ["METHODS", "HierarchyResult", "hierarchy", "hierarchy_steps"]
