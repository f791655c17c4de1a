"""One module for each named format. A format is known by its signature, before any guessing."""
