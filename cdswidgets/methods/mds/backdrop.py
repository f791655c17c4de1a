"""A map for the methods that make none."""

import numpy as np

from ...data import Dissimilarity, content_of
from ...fitting.guides import guide_of
from ...fitting.steps import Steps, run, silently
from ...pictures.map import MapPicture, map_picture
from .fit import mds_steps

_METRIC_UP_TO = 1500
_SAMPLE = 2000


def backdrop_steps(data: Dissimilarity) -> Steps[np.ndarray]:
    """Metric MDS, or classical scaling where that would take long."""
    kind = "metric" if len(data) <= _METRIC_UP_TO else "classical"
    return (yield from silently(mds_steps(data, kind=kind))).points


def on_backdrop(data: Dissimilarity, labels: np.ndarray, medoids: np.ndarray | None = None) -> MapPicture:
    """A partition on that map. Of a table too large for a matrix, a sample is drawn."""
    colors = guide_of(data).colors(labels)
    if not content_of(data).dense:
        shown = np.linspace(0, len(data) - 1, _SAMPLE).astype(np.int64)
        data, labels, medoids = data.subset(shown), labels[shown], None
    points = run(backdrop_steps(data))
    clusters = None if medoids is None else points[medoids]
    return map_picture(points, guide_of(data), data.names, labels, clusters, colors)
