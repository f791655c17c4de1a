"""The VAT image with CLODD's boundaries, which two explorers show."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import ipywidgets as ui

from ..methods.clodd import CLODDResult, clodd_steps
from ..methods.steps import Steps, silently
from ..methods.vat import VATResult, vat_steps
from ..views.matrix import PIXELS, MatrixView
from ..views.text import Text, box
from .parameters import Flag, Number

if TYPE_CHECKING:
    from .measured import MeasuredExplorer


def alpha(**options: Any) -> Number:
    tooltip = "The weight of contrast between blocks (1) against sharpness of their edges (0)."
    return Number(0.5, "α", tooltip, span=(0, 1), step=0.05, **options)


def gamma(**options: Any) -> Number:
    tooltip = "Blocks with less than this share of the objects lower the score."
    return Number(0.05, "γ", tooltip, span=(0, 0.5), step=0.01, limits=(0, 1), **options)


def improved(**options: Any) -> Flag:
    return Flag(
        False, "iVAT", "Show path distances, in which long or curved clusters are dark blocks too.", **options
    )


def find_blocks(explorer: "MeasuredExplorer", improved: bool, **settings: Any) -> Steps[CLODDResult]:
    """CLODD on the explorer's VAT image. The image and its sums are made once for each data set."""
    image = yield from explorer._once("vat", vat_steps(explorer.data))
    if improved:
        image = explorer._derived.setdefault("ivat", image._as(True))
    return (yield from silently(clodd_steps(image, **settings)))


class Blocks:
    """The image, with `controls`, the verdict and `buttons` beside it."""

    def __init__(
        self,
        explorer: "MeasuredExplorer",
        controls: Sequence[ui.Widget] = (),
        buttons: Sequence[ui.Widget] = (),
    ) -> None:
        self.view = explorer._add(MatrixView("VAT image"))
        self._verdict, self._hint = Text("", "cw-verdict"), Text("", "cw-note")
        side = box([*controls, self._verdict.widget, *buttons, self._hint.widget], "cw-stack")
        self.view.cell = box([self.view.widget, side], "cw-beside")
        self._image: VATResult | None = None

    def show(self, blocks: CLODDResult, colors: Sequence[str] | None = None) -> None:
        if blocks.vat is not self._image:
            self._image = blocks.vat
            self.view.show(blocks.vat._thumbnail(PIXELS), blocks.order)
            self.view.retitle(f"{blocks.vat._summary()} image, CLODD blocks")
        self.view.outline(blocks.sizes, colors)
        self._verdict.show(f"suggests {len(blocks.sizes)}, E = {blocks.score:.2f}")
        # The thresholds are the paper's.
        verdict = "middling (0.25 to 0.6)"
        if not 0.25 <= blocks.score <= 0.6:
            verdict = "good (above 0.6)" if blocks.score > 0.6 else "too low to rely on (below 0.25)"
        self._hint.show(f"Dark squares are groups of similar objects. E is {verdict}.")
