"""The saved file: a zip of one JSON document and NumPy arrays. Nothing in it is pickled or executed."""

import json
import os
import zipfile
import zlib
from typing import IO, Any

import numpy as np

from ..checks import InputError
from ..versioned import VERSION, NewerVersion, Versioned, check_version
from .encoding import Codec
from .targets import Target, write_bytes

FORMAT = "cdswidgets"
_DOCUMENT = "cdswidgets.json"


def save(thing: Versioned, path: Target) -> None:
    """Write `thing` so that `path` holds either its old content or the whole new one."""
    write_bytes(path, lambda file: write(thing, file))


def write(thing: Versioned, file: IO[bytes]) -> None:
    """Write the archive to an open file."""
    codec = Codec()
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
    except NewerVersion:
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


def is_saved(path: object) -> bool:
    """Whether `path` names a file that `save` wrote."""
    if not isinstance(path, str | os.PathLike):
        return False
    try:
        with _opened(path) as archive:
            return _DOCUMENT in archive.namelist()
    except _DAMAGE:
        return False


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


def _opened(path: str | os.PathLike[str] | IO[bytes]) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(os.path.expanduser(path) if isinstance(path, str | os.PathLike) else path)
    # Each other kind of compression fails with an exception of its own.
    if {member.compress_type for member in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        archive.close()
        raise ValueError("unknown compression")
    return archive


def _read(archive: zipfile.ZipFile, path: str | os.PathLike[str]) -> Versioned:
    document = json.loads(archive.read(_DOCUMENT))
    if document["format"] != FORMAT or document["version"] < 1:
        raise ValueError("unknown format")
    check_version(document["version"], path)
    if damaged := archive.testzip():
        raise ValueError(f"wrong checksum in {damaged}")
    codec = Codec()
    for name in set(archive.namelist()) - {_DOCUMENT}:
        with archive.open(name) as member:
            codec.arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
    thing = codec.decode(document["content"])
    if not isinstance(thing, Versioned):
        raise ValueError("it holds no result")
    return thing
