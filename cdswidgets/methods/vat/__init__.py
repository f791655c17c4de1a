"""Visual assessment of cluster tendency: VAT, iVAT and sVAT."""

from .fit import vat, vat_steps
from .result import VATResult

__all__ = ["VATResult", "vat", "vat_steps"]
