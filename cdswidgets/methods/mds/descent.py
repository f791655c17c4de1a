"""Going downhill: SMACOF's Guttman transform, sped up by limited-memory BFGS (Nocedal 1980)."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .criteria import Criterion

MAX_STEPS = 2000
# A loss below this is rounding: the map is exact.
EXACT = 1e-20
_MEMORY = 8
_HALVINGS = 20


class State(NamedTuple):
    """A map, its loss, and how it was reached."""

    points: np.ndarray
    loss: float
    caption: str


class _Secant(NamedTuple):
    """A step, the change of the gradient along it, and their inner product."""

    step: np.ndarray
    change: np.ndarray
    curvature: float


def descend(criterion: Criterion, points: np.ndarray, tolerance: float) -> Iterator[State | None]:
    """Yield ever lower states, until three in a row each gain less than `tolerance` of the loss."""
    loss, gradient = criterion.evaluate(points)
    secants: deque[_Secant] = deque(maxlen=_MEMORY)
    small_gains = 0
    for _ in range(MAX_STEPS):
        if loss < EXACT or small_gains == 3:
            return
        step = -_newton_step(criterion, gradient, secants)
        for _ in range(_HALVINGS):
            slope = np.vdot(gradient, step)
            if -slope < 1e-14 * loss:
                return
            new_loss, new_gradient = criterion.evaluate(points + step)
            if new_loss < loss + 1e-4 * slope:
                break
            step = step / 2
            yield None
        else:
            return
        change = new_gradient - gradient
        if (curvature := float(np.vdot(step, change))) > -1e-6 * slope:
            secants.append(_Secant(step, change, curvature))
        else:
            secants.clear()
        small_gains = small_gains + 1 if loss - new_loss < tolerance * loss else 0
        points, loss, gradient = points + step, new_loss, new_gradient
        yield State(points, loss, "all points moved downhill")


def _newton_step(criterion: Criterion, gradient: np.ndarray, secants: deque[_Secant]) -> np.ndarray:
    """The two-loop recursion, with V⁺ as the first guess at the inverse Hessian."""
    shares = []
    for step, change, curvature in reversed(secants):
        shares.append(np.vdot(step, gradient) / curvature)
        gradient = gradient - shares[-1] * change
    direction = criterion.precondition(gradient)
    if secants:
        _, change, curvature = secants[-1]
        direction *= curvature / np.vdot(change, criterion.precondition(change))
    for step, change, curvature in secants:
        direction += (shares.pop() - np.vdot(change, direction) / curvature) * step
    return direction
