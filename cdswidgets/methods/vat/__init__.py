"""Visual assessment of cluster tendency: VAT, iVAT and sVAT."""

from .fit import vat, vat_steps
from .orders import object_order, reordered
from .result import VATResult, given_order, image_of, with_image

__all__ = [
    "VATResult",
    "given_order",
    "image_of",
    "object_order",
    "reordered",
    "vat",
    "vat_steps",
    "with_image",
]
