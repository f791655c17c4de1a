"""The result of VAT."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data import Dissimilarity
from ...fitting.result import Columns, Result
from ...pictures.matrix import PRINTED_PIXELS, MatrixPicture
from .image import Image


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VATResult(Result):
    """An order of the objects in which clusters show as dark blocks.

    `order` holds object indices: all of them, or those of a sample if the table is too large for a matrix.
    """

    data: Dissimilarity
    order: np.ndarray
    _links: np.ndarray  # each ordered object's dissimilarity to the nearest one before it
    _ordered: np.ndarray | None = None  # the ordered matrix, where it is filled in or sampled
    _nearest: np.ndarray | None = None  # in sVAT, each row's nearest sampled object, as a position in order

    @cached_property
    def matrix(self) -> np.ndarray:
        """The reordered dissimilarities, or with `improved=True` the minimax path distances."""
        everything = np.arange(len(self.order))
        matrix = image_of(self).cells(everything, everything)
        matrix.setflags(write=False)
        return matrix

    def _columns(self) -> Columns:
        return image_of(self).columns()

    def _picture(self) -> MatrixPicture:
        return MatrixPicture(image_of(self).thumbnail(PRINTED_PIXELS), self.order)

    def _summary(self) -> str:
        return "iVAT" if self.parameters["improved"] else "VAT"


def image_of(result: VATResult) -> Image:
    improved = result.parameters["improved"]
    return Image(result.data, result.order, improved, result._links, result._ordered, result._nearest)


def with_image(result: VATResult, improved: bool) -> VATResult:
    """The same order with the plain or the improved matrix."""
    return replace(result, parameters=result.parameters | {"improved": improved})
