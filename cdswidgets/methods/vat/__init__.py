"""Visual assessment of cluster tendency: VAT, iVAT and sVAT."""

from .fit import vat, vat_steps
from .orders import reordered
from .result import VATResult, image_of, with_image

__all__ = ["VATResult", "image_of", "reordered", "vat", "vat_steps", "with_image"]
