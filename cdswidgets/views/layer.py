"""The canvas on which `js/map-widget.js` draws a map."""

import anywidget
import traitlets

from .._assets import script


class Layer(anywidget.AnyWidget):
    """The arrays are those of a `Scene` in `js/scene.js`, and `scene` has its other fields."""

    _esm = script("map-widget.js")

    subject: traitlets.Dict = traitlets.Dict({"names": [], "groups": []}).tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    objects = traitlets.Bytes().tag(sync=True)
    codes = traitlets.Bytes().tag(sync=True)
    labels = traitlets.Bytes().tag(sync=True)
    sizes = traitlets.Bytes().tag(sync=True)
    clusters = traitlets.Bytes().tag(sync=True)
    selected = traitlets.Bytes().tag(sync=True)
    draggable = traitlets.Bool().tag(sync=True)
