"""Every method is a generator of frames that returns a result. This module runs them."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ..checks import InputError, whole

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """One state of a fit. Nothing changes it afterwards, so it may be kept.

    `iteration` counts the frames of a run. `loss` is what `stage` minimises, and is comparable only within
    that stage. `caption` says in a few words what just happened. Arrays that a method lacks are None.
    """

    iteration: int
    stage: str
    loss: float
    caption: str = ""
    labels: np.ndarray | None = field(default=None, repr=False)
    memberships: np.ndarray | None = field(default=None, repr=False)
    object_points: np.ndarray | None = field(default=None, repr=False)
    cluster_points: np.ndarray | None = field(default=None, repr=False)


# A generator yields None where it has nothing to show but can be interrupted.
Steps: TypeAlias = Generator[Any, None, T]
Callback: TypeAlias = Callable[[Any], bool | None] | None


class Stop(Exception):
    """Thrown into a generator at a frame. It returns a valid result for the best state so far."""


def run(steps: Steps[T], callback: Callback = None) -> T:
    """Run a generator to its result, showing each frame to `callback`, which stops it by returning True."""
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function that takes a frame, not {callback!r}.")
    try:
        frame = next(steps)
        while True:
            answer = callback(frame) if callback is not None and frame is not None else None
            stop = isinstance(answer, bool | np.bool_) and answer
            frame = steps.throw(Stop()) if stop else next(steps)
    except StopIteration as end:
        return end.value
    finally:
        steps.close()


def silently(steps: Steps[T], watch: Callable[[Any], None] | None = None) -> Steps[T]:
    """Run a method inside other work: pause wherever it yields, and show its frames to `watch` alone."""
    while True:
        try:
            frame = next(steps)
        except StopIteration as end:
            return end.value
        if watch is not None and frame is not None:
            watch(frame)
        yield None


def random_stream(seed: int, *purpose: int) -> np.random.Generator:
    """An independent generator for each purpose, so that no part of a fit depends on another's draws."""
    return np.random.default_rng([whole("seed", seed, 0), len(purpose), *purpose])
