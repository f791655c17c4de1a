"""Measurements beside their peers. Run `python -m benchmarks` from the root of a clone."""
