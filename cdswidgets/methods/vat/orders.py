"""Orders of the objects other than VAT's own."""

from typing import Any

import numpy as np
import pandas as pd

from ...checks import InputError
from ...data.names import Names, chosen_objects
from ...fitting.labels import codes
from ...fitting.result import Result
from ...wording import listed, shown
from .result import VATResult, image_of, with_order

_EXPECTED = 'order takes each object once, by name or position; a hierarchy; or "groups"'


def reordered(image: VATResult, order: Any) -> VATResult:
    """The image in the order of a list of objects, of a result that has one, or of the known "groups"."""
    if isinstance(order, str) and order == "groups":
        return with_order(image, _by_groups(image))
    return with_order(image, object_order(order, image.names))


def _by_groups(image: VATResult) -> np.ndarray:
    """Groups as the image first meets them, then objects without one. Each keeps the image's order."""
    if image.data.groups is None:
        raise InputError(
            'order="groups" needs known groups, and this data has none. Give groups= when you read it.'
        )
    order = np.argsort(image_of(image).positions(), kind="stable")
    groups = codes(image.data.groups[order])
    return order[np.argsort(np.where(groups < 0, len(order), groups), kind="stable")]


def object_order(order: Any, names: Names) -> np.ndarray:
    """Positions, from a list of all objects or a result that has an order."""
    if isinstance(order, Result) and hasattr(order, "order"):
        order = np.array(order.names, dtype=object)[order.order]
    if not isinstance(order, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        raise InputError(f"{_EXPECTED}, not {shown(order)}.")
    try:
        if np.asarray(order).dtype.kind == "b":
            raise InputError("This is a mask.")
        positions = chosen_objects(order, names)
    except ValueError as error:
        raise InputError(f"{_EXPECTED}. {error}") from None
    if len(absent := np.setdiff1d(np.arange(len(names)), positions)):
        raise InputError(f"{_EXPECTED}. This one lacks {listed(names[i] for i in absent)}.")
    return positions
