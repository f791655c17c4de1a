"""The saved file: a zip of one JSON document and NumPy arrays. Nothing in it is pickled or executed."""

import dataclasses
import json
import os
import secrets
import zipfile
import zlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..data import InputError
from .encoding import Codec

FORMAT = "cdswidgets"
VERSION = 1
_DOCUMENT = "cdswidgets.json"

# The only classes that a file can name, and their modules. Each is a dataclass, saved field by field, or has
# `_state()` and `_from_state(state)`.
_CLASSES = {
    "ActiveClustering": ".active",
    "AnnealResult": ".anneal",
    "CDSResult": ".cds",
    "CLODDResult": ".clodd",
    "Dissimilarity": "..data",
    "GroupalsResult": ".groupals",
    "HierarchyResult": ".hierarchy",
    "MDSResult": ".mds",
    "PartitionResult": ".partition",
    "VATResult": ".vat",
}


def save(thing: Any, path: str | os.PathLike[str]) -> None:
    """Write `thing` so that `path` holds either its old content or the whole new one."""
    write_atomically(path, lambda file: write(thing, file))


def write(thing: Any, file: IO[bytes]) -> None:
    """Write the archive to an open file."""
    codec = Codec(_take_apart, _put_together)
    document = {"format": FORMAT, "version": VERSION, "content": codec.encode(thing)}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, allow_nan=False))
        for name, array in codec.arrays.items():
            with archive.open(name, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def load(path: str | os.PathLike[str]) -> Any:
    """Read a result, or an `ActiveClustering`, from the file that its `save` wrote."""
    try:
        with _opened(path) as archive:
            return _read(archive, path)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot open {path}: {error.strerror}.") from error
    except _NewerFile:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or was not saved by cdswidgets ({error}).") from error


def saved_class(path: Any) -> str | None:
    """The name of the class in a saved file, without reading its arrays. None for anything else."""
    try:
        with _opened(os.fspath(path)) as archive:
            return str(json.loads(archive.read(_DOCUMENT))["content"]["object"][0])
    except _DAMAGE:
        return None


def is_saved(path: Any) -> bool:
    """Whether `path` names a file that `save` wrote."""
    if not isinstance(path, str | os.PathLike):
        return False
    try:
        with _opened(path) as archive:
            return _DOCUMENT in archive.namelist()
    except _DAMAGE:
        return False


def write_atomically(path: str | os.PathLike[str], fill: Callable[[IO[bytes]], object]) -> None:
    """Fill a file beside `path`, then put it in its place."""
    target = Path(path).expanduser().resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            fill(file)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        draft.unlink(missing_ok=True)


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
    ArithmeticError,
)


class _NewerFile(InputError):
    pass


def _opened(path: Any) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(os.path.expanduser(path) if isinstance(path, str | os.PathLike) else path)
    # Each other kind of compression fails with an exception of its own.
    if {member.compress_type for member in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        archive.close()
        raise ValueError("unknown compression")
    return archive


def _read(archive: zipfile.ZipFile, path: str | os.PathLike[str]) -> Any:
    document = json.loads(archive.read(_DOCUMENT))
    if document["format"] != FORMAT or document["version"] < 1:
        raise ValueError("unknown format")
    if document["version"] > VERSION:
        raise _NewerFile(
            f"{path} has format version {document['version']}, and this cdswidgets reads up to version "
            f"{VERSION}. Upgrade cdswidgets to open it."
        )
    if damaged := archive.testzip():
        raise ValueError(f"wrong checksum in {damaged}")
    codec = Codec(_take_apart, _put_together)
    for name in set(archive.namelist()) - {_DOCUMENT}:
        with archive.open(name) as member:
            codec.arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
    thing = codec.decode(document["content"])
    if type(thing).__name__ not in _CLASSES:
        raise ValueError("it holds no result")
    return thing


def _take_apart(thing: Any) -> tuple[str, dict[str, Any]] | None:
    name = type(thing).__name__
    if name not in _CLASSES:
        return None
    if dataclasses.is_dataclass(thing):
        return name, {item.name: getattr(thing, item.name) for item in dataclasses.fields(thing)}
    return name, thing._state()


def _put_together(name: str, state: dict[str, Any]) -> Any:
    cls: Any = getattr(import_module(_CLASSES[name], __package__), name)
    return cls._from_state(state) if hasattr(cls, "_from_state") else cls(**state)
