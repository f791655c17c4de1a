"""Whether the known pairs link every object."""

from collections.abc import Callable, Sequence

import numpy as np

from ...checks import InputError
from ...wording import counted, listed
from ..limits import row_blocks
from ..names import Names


def components(n: int, links: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Number the connected parts of a graph, given a function for rows of its adjacency matrix.

    SciPy's search would need the whole graph as a sparse matrix, which is larger than the data here.
    """
    part = np.full(n, -1)
    for start in range(n):
        frontier = np.array([start] if part[start] < 0 else [], dtype=np.intp)
        while len(frontier):
            part[frontier] = start
            reached = np.zeros(n, bool)
            for rows in row_blocks(len(frontier), n):
                reached |= links(frontier[rows]).any(axis=0)
            frontier = np.flatnonzero(reached & (part < 0))
    return part


class Unlinked(InputError):
    """Some objects have no known dissimilarity to the rest. Those `alone` have none at all."""

    def __init__(self, found: str, advice: str, alone: Sequence[int] = ()) -> None:
        super().__init__(f"{found} {advice.capitalize()}")
        self.found, self.advice, self.alone = found, advice, alone

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def refuse_unlinked(part: np.ndarray, names: Names) -> None:
    """Raise unless all objects are in one connected part."""
    _, part, sizes = np.unique(part, return_inverse=True, return_counts=True)
    if len(sizes) == 1:
        return
    if len(alone := np.flatnonzero(sizes[part] == 1)):
        raise Unlinked(
            f"No dissimilarity to any other object is known for {listed(names[i] for i in alone)}.",
            f"remove {'it' if len(alone) == 1 else 'them'}, or supply some values.",
            alone.tolist(),
        )
    groups = (listed((names[i] for i in np.flatnonzero(part == k)), 4) for k in range(min(len(sizes), 4)))
    raise Unlinked(
        f"The objects fall into {counted(len(sizes), 'group')} with no known dissimilarity between them: "
        f"{'; '.join(f'({group})' for group in groups)}.",
        "supply a linking pair, or analyse each alone.",
    )
