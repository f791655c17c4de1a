"""The versioned state through which the package's objects are saved and pickled.

A state is the public name of a class and a dict of plain values, so that modules may move. Pickles name
`restore`, which is why this module may not.
"""

import dataclasses
from collections.abc import Callable
from importlib import import_module
from typing import Any, Self

from .checks import InputError

VERSION = 1
# The only classes that a state can name.
CLASSES = (
    "ActiveClustering",
    "AnnealResult",
    "CDSResult",
    "CLODDResult",
    "Dissimilarity",
    "GroupalsResult",
    "HierarchyResult",
    "MDSResult",
    "PartitionResult",
    "VATResult",
)
Fields = dict[str, Any]


class NewerVersion(InputError):
    """A later release wrote this."""


class Versioned:
    """A dataclass is stored field by field. Any other class gives its own state."""

    def __reduce__(self) -> tuple[Callable[..., "Versioned"], tuple[int, str, Fields, type | None]]:
        extended = not type(self).__module__.startswith("cdswidgets.")
        return restore, (VERSION, *take_apart(self), type(self) if extended else None)

    def _state(self) -> Fields:
        assert dataclasses.is_dataclass(self)
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}

    @classmethod
    def _from_state(cls, state: Fields) -> Self:
        return cls(**state)


def take_apart(thing: Versioned) -> tuple[str, Fields]:
    """The name of its class, or of the public class that a user has extended, and its state."""
    return next(cls.__name__ for cls in type(thing).__mro__ if cls.__name__ in CLASSES), thing._state()


def put_together(name: str, state: Fields) -> Versioned:
    if name not in CLASSES:
        raise LookupError(f"unknown class {name!r}")
    cls: type[Versioned] = getattr(import_module("cdswidgets"), name)
    return cls._from_state(state)


def check_version(version: int, source: object) -> None:
    if version > VERSION:
        raise NewerVersion(
            f"{source} has format version {version}, and this cdswidgets reads up to version {VERSION}. "
            "Upgrade cdswidgets to open it."
        )


def restore(version: int, name: str, state: Fields, subclass: type[Versioned] | None = None) -> Versioned:
    """Unpickle."""
    check_version(version, "This pickle")
    return put_together(name, state) if subclass is None else subclass._from_state(state)
