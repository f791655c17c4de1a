"""How a configuration is turned and scaled into a map, so that nothing jumps from frame to frame."""

import numpy as np

_MARGIN = 0.07


class Camera:
    """A similarity transform from data coordinates to a figure `width` wide and 1 high.

    Until a first fit has settled, frames lie along their principal axes. After that each is rotated onto the
    last settled picture. The scale changes only when points would leave the figure, or fill little of it.
    """

    def __init__(self, width: float) -> None:
        self.middle = np.array([width / 2, 0.5])
        self.reset()

    def reset(self) -> None:
        self.zoom = 0.0
        self._centre, self._basis, self._pan = np.zeros(2), np.eye(2), np.zeros(2)
        self._reference: np.ndarray | None = None
        self._settled = False

    def aim(self, points: np.ndarray, extra: np.ndarray, axes: tuple[int, int], final: bool) -> None:
        """Choose the transform for objects at `points`, keeping `extra` points in view too."""
        self._centre = points.mean(axis=0)
        centred = points - self._centre
        self._basis = self._turn(centred, axes)
        if final or not self._settled:
            self._reference, self._settled = centred @ self._basis, final
        self._frame(np.vstack([centred, extra[~np.isnan(extra[:, 0])] - self._centre]) @ self._basis, final)

    def project(self, points: np.ndarray) -> np.ndarray:
        return ((points - self._centre) @ self._basis - self._pan) * self.zoom + self.middle

    def displacement(self, on_screen: np.ndarray) -> np.ndarray:
        """The move in the data's coordinates that looks like this one."""
        return self._basis @ on_screen / self.zoom

    def _turn(self, centred: np.ndarray, axes: tuple[int, int]) -> np.ndarray:
        principal = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
        n_dims = len(principal)
        basis = np.pad(principal, ((0, 0), (0, 1)))[:, [min(axis, n_dims) for axis in axes]]
        flat = centred @ basis
        if self._reference is None or len(self._reference) != len(flat):
            return basis
        agreement = flat.T @ self._reference
        is_strip = np.ptp(flat[:, 1]) <= 1e-9 * np.ptp(flat[:, 0])
        if is_strip or not self._settled or axes != (0, 1):
            return basis * np.where(agreement.diagonal() < 0, -1, 1)
        left, _, right = np.linalg.svd(agreement)
        return basis @ left @ right

    def _frame(self, flat: np.ndarray, final: bool) -> None:
        low, high, room = flat.min(axis=0), flat.max(axis=0), self.middle - _MARGIN
        needed = ((high - low) / 2 / room).max()
        if needed == 0:
            self.zoom, self._pan = self.zoom or 1.0, low
            return
        reach = (np.maximum(high - self._pan, self._pan - low) * self.zoom / (room + _MARGIN / 2)).max()
        if reach > 1 or needed * self.zoom < (0.85 if final else 0.0 if self._settled else 0.3):
            self.zoom, self._pan = (1.0 if final else 0.9) / needed, (low + high) / 2
