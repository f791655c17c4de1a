"""The public surface as plain data: names, members, traits and arguments."""

import dataclasses
import inspect
from importlib import import_module

import cdswidgets as cw


def arguments(function):
    """Each argument as [name, kind, default], with None for the default of a required one."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """What the package's own classes give to `cls`: the arguments of a method, and None for the rest."""
    names = {name for base in cls.__mro__ if base.__module__.startswith("cdswidgets") for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names = names - {"__init__"} | {field.name for field in dataclasses.fields(cls)}
    public = sorted(name for name in names if not name.startswith("_") or name == "__init__")
    found = {name: inspect.getattr_static(cls, name, None) for name in public}
    return {
        name: arguments(getattr(cls, name)) if inspect.isfunction(x) or isinstance(x, classmethod) else None
        for name, x in found.items()
    }


def surface():
    found = {}
    for module in (cw, cw.datasets, import_module("cdswidgets.sklearn")):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing) if inspect.isfunction(thing) else None
            if inspect.isclass(thing):
                found |= {f"{path}.{member}": value for member, value in members(thing).items()}
    return found
