"""What the parts of an explorer know of it, and how they ask for work."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, Protocol, TypeVar, cast

import numpy as np
import pandas as pd
import traitlets

from ..data import Dissimilarity
from ..data.names import Names
from ..fitting.steps import Steps, silently
from ..live.engine import Engine
from ..live.history import Run
from ..live.player import Moment
from ..pictures.guide import Guide
from ..views.base import ObjectView, View
from ..views.bridge import Bridge


class Captioned(Protocol):
    """What every frame has."""

    @property
    def caption(self) -> str: ...


class Outcome(Protocol):
    """What every result has."""

    @property
    def parameters(self) -> dict[str, Any]: ...

    @property
    def notes(self) -> tuple[str, ...]: ...


F = TypeVar("F", bound=Captioned)
R = TypeVar("R", bound=Outcome)
T = TypeVar("T")
AnyView = TypeVar("AnyView", bound=View)
Settings = dict[str, Any]  # parameters by name, as users set them


class Subject:
    """What is being fitted. A new measure makes a new subject, and so forgets all that was `derived`."""

    def __init__(
        self,
        data: Dissimilarity | pd.DataFrame | Names,
        names: Names,
        groups: np.ndarray | None,
        make_guide: Callable[[], Guide],
    ) -> None:
        self.data, self.names, self.groups = data, names, groups
        self.derived: dict[str, object] = {}
        self._make_guide = make_guide

    @property
    def dissimilarity(self) -> Dissimilarity:
        assert isinstance(self.data, Dissimilarity)
        return self.data

    @property
    def guide(self) -> Guide:
        return self.keep("guide", self._make_guide)

    def keep(self, name: str, make: Callable[[], T]) -> T:
        """Something that depends on the data alone, made when it is first asked for."""
        if name not in self.derived:
            self.derived[name] = make()
        return cast(T, self.derived[name])

    def once(self, name: str, steps: Steps[T]) -> Steps[T]:
        """As `keep`, for work that takes long enough to need pauses."""
        if name not in self.derived:
            self.derived[name] = yield from silently(steps)
        return cast(T, self.derived[name])


class State(Generic[F, R]):
    """For an explorer whose frames are F and whose result is R. `moment` is what is on screen."""

    subject: Subject
    live: Engine[F, R]
    bridge: Bridge

    def __init__(
        self,
        traits: traitlets.HasTraits,
        labels_of: Callable[[F | R], np.ndarray | None],
        describe: Callable[[int], str],
    ) -> None:
        self.labels_of, self.describe = labels_of, describe
        self.moment: Moment[F, R] | None = None
        self.cluster_names: dict[int, str] = {}
        self.views: dict[str, View] = {}
        self._traits = traits
        self._colors: list[str] = []
        self._colored: tuple[Run[F, R] | None, bool] = None, False

    @property
    def result(self) -> R | None:
        return self.get("result")

    @property
    def selection(self) -> np.ndarray:
        return np.array(self.get("selection"), np.int64)

    def select(self, indices: np.ndarray | Sequence[int], extend: bool = False) -> None:
        self.set("selection", np.union1d(indices, self.selection) if extend else indices)

    def get(self, name: str) -> Any:
        """The value of a trait."""
        return getattr(self._traits, name)

    def set(self, name: str, value: object) -> None:
        """Change a trait, which starts the work that depends on it."""
        setattr(self._traits, name, value)

    def watch(self, name: str, listener: Callable[[], object]) -> None:
        self._traits.observe(lambda _: listener(), name)

    def attempt(self, action: Callable[[], object]) -> None:
        """Do what the browser asked for, showing an error in the widget since no cell would."""
        try:
            action()
            self.live.note_outcome("control", None)
        except Exception as error:
            self.live.note_outcome("control", error)

    def add(self, view: AnyView) -> AnyView:
        """Link a view to the pointer and the selection."""
        self.views = self.views | {view.key: view}
        if isinstance(view, ObjectView):
            view.describe, view.on_select, view.attempt = self.describe, self.select, self.attempt
            view.highlight(self.selection)
        return view

    def turn(self, turn: np.ndarray) -> None:
        """Flip or turn the maps further."""
        self.set("orientation", np.array(self.get("orientation") or np.eye(2)) @ turn)

    def partition(self, result: R) -> np.ndarray:
        """The labels of a result that is known to have them."""
        labels = self.labels_of(result)
        if labels is None:
            raise ValueError("This fit has no clusters. Set their number first.")
        return labels

    def colors(self, labels: np.ndarray) -> list[str]:
        return self.subject.guide.colors(labels)

    def colors_at(self, moment: Moment[F, R], n_clusters: int = 0) -> list[str]:
        """Frames have the colours of the result, or until that is known those of the first frame shown."""
        labels, run = self.labels_of(moment.shot), moment.run
        if labels is None:
            return []
        guide, n_clusters = self.subject.guide, max(n_clusters, labels.max() + 1)
        outcome = None if run.result is None else self.labels_of(run.result)
        if self._colored != (run, outcome is not None):
            self._colored = run, outcome is not None
            self._colors = guide.colors(labels, n_clusters) if outcome is None else guide.colors(outcome)
        return self._colors if len(self._colors) == n_clusters else guide.colors(labels, n_clusters)


class HasState:
    """The owner of `Parameter` traits."""

    _state: State


def state_of(owner: HasState) -> State:
    return owner._state
