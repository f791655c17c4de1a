"""Explorers: controls, live work and views on one shared shell."""
