"""Are there clusters, and how many? Every border between two of them must pass one test against chance."""

from .dip import Dip
from .evidence import Border, Evidence
from .fit import assess, assess_steps
from .result import Assessment, evidence_of

__all__ = ["Assessment", "Border", "Dip", "Evidence", "assess", "assess_steps", "evidence_of"]
