"""Static matplotlib figures of results. They take arrays by name, and know no method."""

import io
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .palette import UNKNOWN, color

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMED = 50


def new_page(width: float, height: float) -> "Figure":
    """A figure outside pyplot's state, which a notebook shows as a plain image."""
    return _page_class()(figsize=(width, height), layout="constrained", facecolor="white")


@cache
def _page_class() -> "type[Figure]":
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("Static figures need matplotlib: pip install matplotlib") from error

    class Page(Figure):
        def _repr_png_(self) -> bytes:
            image = io.BytesIO()
            self.savefig(image, format="png", dpi=100)
            return image.getvalue()

    return Page


def plot_result(result: Any, map_points: Callable[[], tuple[np.ndarray, np.ndarray]]) -> "Figure":
    """A dendrogram, an ordered image or a map, whichever the result has."""
    page = new_page(6.4, 4.8)
    axes = page.add_subplot()
    axes.set_title(result._summary(), fontsize=10, parse_math=False)
    if hasattr(result, "linkage"):
        _tree(axes, result)
    elif hasattr(result, "order"):
        _image(
            axes,
            getattr(result, "vat", result)._thumbnail(800),
            len(result.order),
            getattr(result, "sizes", ()),
        )
    else:
        _map(axes, result, *map_points())
    return page


def _tree(axes: Any, result: Any) -> None:
    from scipy.cluster.hierarchy import dendrogram

    named = len(result.names) <= _NAMED
    options = (
        {"labels": list(result.names)} if named else {"no_labels": True, "truncate_mode": "lastp", "p": 300}
    )
    dendrogram(
        np.array(result.linkage), ax=axes, leaf_rotation=90, link_color_func=lambda _: color(0), **options
    )
    for label in axes.get_xticklabels():
        label.set(parse_math=False, fontsize=8)
    axes.set_ylabel("dissimilarity")
    axes.spines[["top", "right"]].set_visible(False)


def _image(axes: Any, cells: np.ndarray, n: int, sizes: Any) -> None:
    image = axes.imshow(cells, cmap="gray", vmin=0, extent=(0, n, n, 0), interpolation="nearest")
    axes.figure.colorbar(image, label="dissimilarity")
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        start = end - size
        axes.plot([start, end, end, start, start], [start, start, end, end, start], color="#ffb300")
    axes.set_xlabel("objects in VAT order")


def _map(axes: Any, result: Any, shown: np.ndarray, points: np.ndarray) -> None:
    at, labels, groups = _flat(points), getattr(result, "labels", None), getattr(result.data, "_groups", None)
    codes, kinds = np.zeros(len(at), np.int64), []
    if labels is not None:
        codes = labels[shown]
        _clusters(axes, at, codes, getattr(result, "cluster_points", None))
    elif groups is not None:
        codes, kinds = pd.factorize(groups[shown])
    axes.scatter(
        *at.T, c=[color(code) for code in codes], s=16 if len(at) < 1000 else 3, linewidths=0, zorder=2
    )
    categories = getattr(result, "category_points", {})
    named = list(zip(result.names, at, strict=True)) if len(at) <= _NAMED and not categories else []
    for variable, table in categories.items():
        axes.plot(*_flat(table).T, "x-" if len(table) <= 12 else "-", color=UNKNOWN, linewidth=0.8)
        named += [(f"{variable}: {table.index[end]}", _flat(table)[end]) for end in (0, -1)]
    for name, point in named:
        axes.annotate(name, point, (3, 3), textcoords="offset points", size=7, parse_math=False)
    if len(kinds) <= 12:
        add_legend(axes, [(str(kind), color(code)) for code, kind in enumerate(kinds)])
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="dimension 1", ylabel="dimension 2")


def _clusters(axes: Any, at: np.ndarray, labels: np.ndarray, cluster_points: np.ndarray | None) -> None:
    """Numbered discs: the cluster points with their spokes, or else the means of the objects."""
    centres = (
        pd.DataFrame(at).groupby(labels).mean()
        if cluster_points is None
        else pd.DataFrame(_flat(cluster_points))
    )
    for k, x, y in centres.itertuples(name=None):
        if cluster_points is not None and len(at) < 1000:
            spokes = np.array([[(x, y), end] for end in at[labels == k]]).reshape(-1, 2)
            axes.plot(*spokes.T, color=color(k), linewidth=0.5, alpha=0.5)
        add_disc(axes, (x, y), str(k), color(k))


def _flat(points: Any) -> np.ndarray:
    return np.pad(np.asarray(points), ((0, 0), (0, 1)))[:, :2]


def add_disc(axes: Any, at: tuple[float, float], number: str, fill: str) -> None:
    """A cluster point with its number, above everything else."""
    axes.scatter(*at, c=fill, s=45, edgecolors="black", linewidths=0.8, zorder=30)
    axes.annotate(
        number, at, (0, 6), textcoords="offset points", size=8, weight="bold", ha="center", zorder=30
    )


def add_legend(axes: Any, entries: Sequence[tuple[str, str]]) -> None:
    """A legend of (text, colour) in which no text is read as mathematics, or dropped for its underscore."""
    if entries:
        keys = [axes.scatter([], [], c=fill, s=16) for _, fill in entries]
        legend = axes.legend(keys, [f" {text}" for text, _ in entries], fontsize=7, handletextpad=0)
        legend.set_zorder(40)
        for text in legend.get_texts():
            text.set_parse_math(False)
