"""The settings that ``auto`` suggests for a scene, on the sliders' stops."""

import math
from dataclasses import dataclass

from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.panels import suggested_settings
from kicviz.engine.scene import Scene
from kicviz.scoring.parameters import PARAMETERS


@dataclass(frozen=True)
class Suggestion:
    """A method's name, and its settings in the sliders' units."""

    method: str
    sliders: dict[str, float]


_suggestions: Memo[Suggestion] = Memo(MEGABYTE)


def suggest(scene: Scene) -> Suggestion:
    def nearest_stop(name: str, value: float) -> float:
        row = PARAMETERS[name]
        value /= row.unit(scene.X.shape[1], scene.on_map)
        return min(row.steps, key=lambda step: abs(math.log(step / value)))

    def compute() -> Suggestion:
        choice = suggested_settings(scene)
        sliders = {name: nearest_stop(name, choice[name]) for name in PARAMETERS if name in choice}
        return Suggestion(choice["method"], sliders)

    return _suggestions.get(scene.scored_key, compute)


def known_suggestion(scene: Scene) -> Suggestion | None:
    """The suggestion, if that takes no work."""
    return _suggestions.peek(scene.scored_key)
