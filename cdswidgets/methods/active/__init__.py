"""Clustering that says which dissimilarities to measure next (Hofmann & Buhmann 1995, section 4)."""

from .replay import ReplayFrame, replay_steps
from .session import STRATEGIES, ActiveClustering, inquiry_of

__all__ = ["STRATEGIES", "ActiveClustering", "ReplayFrame", "inquiry_of", "replay_steps"]
