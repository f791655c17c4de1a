"""How a map is scaled into its figure, so that nothing jumps from frame to frame."""

import numpy as np

_MARGIN = 0.07


class Camera:
    """From the page's coordinates to a figure `width` wide and 1 high.

    The scale changes only when points would leave the figure, or fill little of it.
    """

    def __init__(self, width: float) -> None:
        self._middle = np.array([width / 2, 0.5])
        self.zoom, self._pan, self._settled = 0.0, np.zeros(2), False

    def aim(self, extent: np.ndarray, final: bool) -> None:
        """Keep the box between two corners in view."""
        self._settled |= final
        (low, high), room = extent, self._middle - _MARGIN
        needed = ((high - low) / 2 / room).max()
        if needed == 0:
            self.zoom, self._pan = self.zoom or 1.0, low
            return
        reach = (np.maximum(high - self._pan, self._pan - low) * self.zoom / (room + _MARGIN / 2)).max()
        least_filled = 0.85 if final else 0.0 if self._settled else 0.3
        if reach > 1 or needed * self.zoom < least_filled:
            self.zoom, self._pan = (1.0 if final else 0.9) / needed, (low + high) / 2

    def project(self, points: np.ndarray) -> np.ndarray:
        return (points - self._pan) * self.zoom + self._middle
