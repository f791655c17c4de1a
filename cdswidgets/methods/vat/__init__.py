"""Visual assessment of cluster tendency: VAT, iVAT and sVAT."""

from .fit import vat, vat_steps
from .result import VATResult, image_of, with_image

__all__ = ["VATResult", "image_of", "vat", "vat_steps", "with_image"]
