"""The names that a user gave to clusters, carried over to another partition."""

from collections.abc import Mapping

import numpy as np


def follow_names(named: Mapping[str, np.ndarray], labels: np.ndarray) -> dict[int, str]:
    """The cluster that each name goes to, given the positions of the members that it was given to.

    That cluster holds more than half of them, and they are more than half of it; otherwise the name lapses.
    Of several names for one cluster, the best overlap (Jaccard's) wins, and then the later name.
    """
    sizes = np.bincount(labels)
    best: dict[int, tuple[float, str]] = {}
    for name, members in named.items():
        if len(members) == 0:
            continue
        held = np.bincount(labels[members])
        cluster, common = int(held.argmax()), int(held.max())
        if 2 * common <= max(len(members), sizes[cluster]):
            continue
        overlap = common / (len(members) + sizes[cluster] - common)
        if cluster not in best or overlap >= best[cluster][0]:
            best[cluster] = overlap, name
    return {cluster: best[cluster][1] for cluster in sorted(best)}
