"""Pairwise clustering by deterministic annealing, with or without a map (Hofmann & Buhmann 1995)."""

from .fit import UNKNOWN, anneal, anneal_steps
from .result import AnnealFrame, AnnealResult

__all__ = ["UNKNOWN", "AnnealFrame", "AnnealResult", "anneal", "anneal_steps"]
