"""The choice among the hierarchical methods."""

from typing import Any

from scipy.spatial.distance import squareform

from ...checks import choice
from ...data import as_dissimilarity
from ...fitting.complete import complete_matrix, unused_weights
from ...fitting.steps import Steps, Stop, run
from .divisive import diana
from .monothetic import monothetic
from .questions import variables_of
from .result import HierarchyResult, cut_into

METHODS = ("single", "complete", "average", "divisive", "monothetic")
_TITLE = "Hierarchical clustering"


def hierarchy(data: Any, method: str = "average", *, n_clusters: int | None = None) -> HierarchyResult:
    """Nested partitions of the objects, from one cluster down to singletons.

    "single", "complete" and "average" merge the two nearest clusters. "divisive" is DIANA (Kaufman &
    Rousseeuw 1990). "monothetic" needs features, and splits by one question about one column at a time, so
    that each cluster has a rule. With `n_clusters`, the result's `labels` and `to_frame()` have that cut.
    """
    tree = run(hierarchy_steps(data, method))
    return tree if n_clusters is None else cut_into(tree, n_clusters)


def hierarchy_steps(data: Any, method: str = "average") -> Steps[HierarchyResult]:
    """The pauses of `hierarchy`. Half a tree is no result, so a run that is stopped finishes unpaused."""
    steps = _grow(data, method)
    try:
        while True:
            yield next(steps)
    except StopIteration as end:
        return end.value
    except Stop:
        return run(steps)


def _grow(data: Any, method: str) -> Steps[HierarchyResult]:
    data = as_dissimilarity(data)
    variables = variables_of(data) if choice("method", method, METHODS) == "monothetic" else []
    matrix, conditions = complete_matrix(data, _TITLE), None
    yield None
    if method == "monothetic":
        linkage, conditions = yield from monothetic(matrix, variables)
    elif method == "divisive":
        linkage = yield from diana(matrix)
    else:
        from scipy.cluster.hierarchy import linkage as agglomerate

        linkage = agglomerate(squareform(matrix, checks=False), method)
    return HierarchyResult(
        data=data,
        parameters={"method": method},
        notes=data.notes + unused_weights(data, _TITLE),
        linkage=linkage,
        _conditions=conditions,
    )
