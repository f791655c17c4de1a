"""Optimal partitions: K-means, K-medians, PAM and CLARA."""

from .centers import kmeans, kmeans_steps, kmedians, kmedians_steps
from .medoids import clara, clara_steps, pam, pam_steps
from .result import PartitionResult
from .search import PartitionFrame

__all__ = [
    "PartitionFrame",
    "PartitionResult",
    "clara",
    "clara_steps",
    "kmeans",
    "kmeans_steps",
    "kmedians",
    "kmedians_steps",
    "pam",
    "pam_steps",
]
