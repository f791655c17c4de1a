"""NumPy's .npy."""

import errno
import math
from pathlib import Path

import numpy as np

from ....checks import InputError
from ...limits import check_matrix_size
from ..source import Source, damage_reported

SIGNATURE = b"\x93NUMPY"


def read(source: Source, *, features: bool) -> np.ndarray:
    """A view of the array. Its header is checked against the limit before any of it is mapped."""
    with damage_reported(".npy file", "Save it again with np.save, as numbers and not Python objects."):
        with source.open() as stream:
            first = np.lib.format.read_magic(stream) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
            )
            shape, fortran, dtype = read_header(stream)
            start = stream.tell()
        if not features and len(shape) == 1:
            check_matrix_size((1 + math.isqrt(1 + 8 * shape[0])) // 2)
        elif not features and len(shape) == 2 and shape[0] == shape[1]:
            check_matrix_size(shape[0])
        if isinstance(source.content, Path):
            return _mapped(source.content, math.prod(shape) * dtype.itemsize)
        values = np.frombuffer(source.content, dtype, math.prod(shape), start)
        return values.reshape(shape, order="F" if fortran else "C")


def _mapped(path: Path, size: int) -> np.ndarray:
    try:
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
    except OSError as error:
        if error.errno != errno.ENOMEM:
            raise
        raise InputError(
            f"The array takes {size / 1e9:,.1f} GB, which is more memory than this process may use. Save a "
            "sample of its rows."
        ) from error
