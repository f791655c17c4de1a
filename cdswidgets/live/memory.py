"""Handing freed memory back to the system."""

import ctypes
import gc
import sys


def return_memory() -> None:
    """Python seldom collects old cycles, and glibc keeps what each thread has freed."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
