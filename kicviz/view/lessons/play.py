"""What assets/js/live.js is given, and what its events mean for a link."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from kicviz.scoring.parameters import PARAMETERS
from kicviz.view.explorer import spell
from kicviz.view.packing import Answer
from kicviz.view.settings import Query, Slider, number

State = dict[str, Any]


class Lessons:
    """The subject of the lessons' questions. It holds nothing, as each lesson has its own data."""

    key = "lessons"


@dataclass(frozen=True, kw_only=True)
class NarrowSlider(Slider):
    """It stops where a lesson has something to show. A link may give any value ``within``."""

    within: tuple[float, float]

    def read(self, query: Query) -> float:
        return number(query.get(self.name), self.default, *self.within)


def setting_slider(name: str, default: float, low: float, high: float, hint: str) -> Slider:
    """The slider of a row of ``PARAMETERS``, from ``low`` to ``high``."""
    row = PARAMETERS[name]
    steps = tuple(step for step in row.steps if low <= step <= high)
    within = row.steps[0], row.steps[-1]
    return NarrowSlider(row.url, name, row.label, hint, steps, default, within=within)


@dataclass(frozen=True)
class Play:
    """A lesson's picture. Each step of a gesture asks it one question.

    Attributes
    ----------
    view : the name of its file in assets/js.
    answer : what is drawn in a state. It may depend on nothing else, since visitors share it.
    rest : reads from a link the parts of the state that are not sliders.
    unasked : the parts of the state that the view can follow by itself.
    """

    view: str
    answer: Callable[[State], Answer]
    sliders: tuple[Slider, ...]
    rest: Callable[[Query], State] = lambda _: {}
    unasked: tuple[str, ...] = ()

    @property
    def question(self) -> str:
        return f"lesson-{self.view}"

    def state(self, query: Query) -> State:
        return {slider.name: slider.read(query) for slider in self.sliders} | self.rest(query)

    def ask(self, _subject: object, query: Query) -> Answer:
        return self.answer(self.state(query))

    def data(self, query: Query, seen: int | None = None) -> dict[str, Any]:
        """``seen`` is the ``count`` of the view's last event that ``query`` takes account of."""
        state = self.state(query)
        return {
            "scene": Lessons.key,
            "question": self.question,
            "asks": [name for name in state if name not in self.unasked],
            "sliders": [dataclasses.asdict(slider) for slider in self.sliders],
            "state": state,
            "seen": seen,
        }

    def link_changes(self, state: Mapping[str, Any]) -> dict[str, str | None]:
        """An event's ``state`` as a link's parameters. Defaults are None."""
        return {name: spell(state[name], default) for name, default in self.state({}).items()}
