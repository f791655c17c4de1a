"""Other plausible partitions: coarser levels, and a split that nearly passed."""

import numpy as np

from .dip import BAR
from .search import Findings


def alternatives_of(found: Findings) -> list[np.ndarray]:
    labels, partitions = found.levels[-1], found.levels[1:-1][:1]
    if found.misses:
        taken, cut = max(found.misses, key=lambda miss: miss[1].dip.clarity)
        if cut.dip.clarity >= BAR - 1 and labels.any():
            partitions.append(np.where(np.isin(np.arange(len(labels)), taken), labels.max() + 1, labels))
    return partitions
