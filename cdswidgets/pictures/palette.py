"""Colours that read on both light and dark backgrounds, for live and static pictures."""

import numpy as np

_CATEGORIES = [
    "#2f7fc1", "#e8811c", "#35a04a", "#d83c3c", "#9468c8", "#14a5b0", "#d95fae", "#9a9a18", "#a3664d",
    "#6f7f94", "#5a5fd6", "#c9a227", "#1f8a70", "#b5306b", "#6aaee0", "#ee8a76", "#79b84a", "#b48ad6",
    "#c2571a", "#4fbf9f", "#8f3fb0", "#b39a72", "#3d7a8f", "#e087a8", "#667a2a",
]  # fmt: skip

# From a good fit to a bad one.
RAMP = ["#6aaee0", "#8fb5c4", "#b5b49a", "#d9a865", "#e88b3a", "#e5622b", "#d83c3c", "#c2185b"]
FIRST, UNKNOWN = _CATEGORIES[0], "#999999"
N_COLORS = len(_CATEGORIES)


def color(number: int | np.integer) -> str:
    """The colour of a category. Negative numbers mean that it is unknown."""
    return UNKNOWN if number < 0 else _CATEGORIES[number % len(_CATEGORIES)]


def rgb(colors: list[str]) -> np.ndarray:
    """Hex colours as rows of three bytes."""
    return np.frombuffer(bytes.fromhex("".join(colors).replace("#", "")), np.uint8).reshape(-1, 3)
