"""Reading and operating an explorer without a browser."""

import html
import re

import ipywidgets
import numpy as np


def widgets(root):
    yield root
    for child in getattr(root, "children", ()):
        yield from widgets(child)


def find(root, name):
    return next(widget for widget in widgets(root) if name in widget._dom_classes)


def settle(explorer):
    """Let all work end, failed or not, and paint it."""
    live = explorer._live
    live.worker.wait()
    for _ in range(2):  # Painting can ask for more work, such as the misfit.
        live.chores.wait()
        live.settle()


def text(explorer, name=None):
    settle(explorer)
    root = explorer if name is None else find(explorer, name)
    markup = " ".join(widget.value for widget in widgets(root) if isinstance(widget, ipywidgets.HTML))
    return html.unescape(re.sub(r"<[^>]*>", " ", markup)).strip()


def open_tab(explorer, title):
    tabs = find(explorer, "cw-tabs")
    tabs.selected_index = tabs.titles.index(title)
    settle(explorer)
    return tabs.children[tabs.selected_index]


def gesture(explorer, view, kind, *path, extend=False):
    explorer._receive({"type": kind, "view": view.key, "path": np.array(path).tolist(), "extend": extend})


def dots(mark):
    """The points that a mark of dots draws, each with its colour."""
    rows = zip(np.atleast_2d(mark.x), np.atleast_2d(mark.y), mark.colors, strict=False)
    return [(x, y, color) for xs, ys, color in rows for x, y in zip(xs, ys, strict=True) if x > -1]
