"""Handing freed memory back to the system."""

import ctypes
import sys


def return_memory() -> None:
    """glibc keeps what each thread has freed for later, which is several matrices for every fit."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
