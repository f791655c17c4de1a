"""Run one fit inside another."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..steps import Steps

T = TypeVar("T")


def as_pauses(steps: Steps[T], watch: Callable[[Any], None] | None = None) -> Steps[T]:
    """Pause wherever `steps` yields, and show its frames to `watch` alone."""
    while True:
        try:
            frame = next(steps)
        except StopIteration as end:
            return end.value
        if watch and frame is not None:
            watch(frame)
        yield None
