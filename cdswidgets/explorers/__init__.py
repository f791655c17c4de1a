"""One short file per explorer."""
