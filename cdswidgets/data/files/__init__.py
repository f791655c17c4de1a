"""Files as people save them: bytes → text → a sheet of cells → a matrix, a list of pairs or a table."""

from .reader import read, read_bytes, read_table

__all__ = ["read", "read_bytes", "read_table"]
