"""Clustering that says which dissimilarities to measure next (Hofmann & Buhmann 1995, section 4)."""

from .replay import ReplayFrame, replay_steps
from .session import SELECTIONS, ActiveClustering

__all__ = ["SELECTIONS", "ActiveClustering", "ReplayFrame", "replay_steps"]
