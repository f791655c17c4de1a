"""GROUPALS: clustering under optimal scaling of the variables (van Buuren & Heiser 1989)."""

from .fit import groupals, groupals_steps
from .result import GroupalsFrame, GroupalsResult, category_chains
from .table import default_levels
from .variables import LEVELS

__all__ = [
    "LEVELS",
    "GroupalsFrame",
    "GroupalsResult",
    "category_chains",
    "default_levels",
    "groupals",
    "groupals_steps",
]
