"""Files as people save them: bytes → text → a sheet of cells → a matrix, a list of pairs or a table."""
