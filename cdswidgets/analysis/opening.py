"""Which fit shows an assessment: the number of clusters to ask CDS for, and what to say of the outcome."""

import numpy as np

from ..fitting.labels import cross_table, match
from .assess import Assessment, evidence_of

SLICES = 3
# Heiser and Groenen (1994) trace the shapes in iris with this many points.
_TRACING_POINTS, _MOST_POINTS = 25, 60
# Two partitions show the same clusters if each cluster shares this much with its match (Jaccard's index).
# Hennig (2007) takes less as a sign that a cluster was not found again.
_SAME = 0.75


def opening_count(assessment: Assessment) -> int:
    return assessment.n_clusters if assessment.n_clusters > 1 else min(SLICES, len(assessment.labels))


def agrees(labels: np.ndarray, assessed: np.ndarray) -> bool:
    """Whether a fit has found each of the assessed clusters, and no others."""
    if labels.max() != assessed.max():
        return False
    table, partner = cross_table(labels, assessed), match(labels, assessed)
    shared = table[np.arange(len(table)), partner]
    return bool((shared >= _SAME * (table.sum(axis=1) + table.sum(axis=0)[partner] - shared)).all())


def tracing_count(assessment: Assessment) -> int:
    """Enough cluster points to follow clusters of any shape, with a few objects to each."""
    count, n = assessment.n_clusters, len(assessment.labels)
    return max(count, min(max(_TRACING_POINTS, 2 * count), _MOST_POINTS, n // 4))


def noun_for(assessment: Assessment | None) -> str:
    """What the groups of a fit are called."""
    return "slice" if assessment is not None and evidence_of(assessment).verdict == "none" else "cluster"


def verdict_parts(assessment: Assessment, k: int | None, beyond_cds: bool, tracing: bool) -> tuple[str, str]:
    """The headline, and how a fit with `k` points relates to it: a sentence after a space, or "".

    `tracing` says that the assessed clusters show.
    """
    evidence, count = evidence_of(assessment), assessment.n_clusters
    if evidence.verdict != "clusters" and (k or 0) < 2:
        rest = ""
    elif evidence.verdict == "none":
        rest = f" The {k} groups are only slices of it."
    elif evidence.verdict != "clusters":
        rest = " The groups may be chance."
    elif beyond_cds and tracing and (k or 0) > count:
        rest = f" K = {count} would cut across the {count} shown, so {k} points trace them."
    elif beyond_cds and tracing:
        rest = f" Showing the {count}, and not this fit's clusters."
    else:
        rest = f" This fit cuts across the {count}." if beyond_cds and k == count else ""
    return evidence.headline, rest
