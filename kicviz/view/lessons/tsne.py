"""The lesson on how a t-SNE hides an outlier: one row, in the data and on its map."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.stats.qmc import Halton

from kicviz.arrays import Floats
from kicviz.data.scaling import fit_scaler
from kicviz.engine.embedding import embed
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.newcomer import Mapped
from kicviz.engine.panels import log_scores
from kicviz.engine.plane import View
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.view.lessons.planes import packed_land
from kicviz.view.lessons.play import Play, State
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Slider

PERPLEXITY = 15.0

_FROM_THE_SIDE = View(0.0, 0.9, 3.0)
_GRID = 56


def sheet() -> Floats:
    """(300, 3) rows spread evenly over an arch: along it, across it, and their height."""
    along, across = ((2 * Halton(2, scramble=False).random(301)[1:] - 1) * (2.0, 1.0)).T
    noise = np.random.default_rng(0).normal(0, 0.01, len(along))
    return np.column_stack([along, across, noise - 0.2 * along**2])


def detector() -> KernelInverseChristoffel:
    """The same one scores the data and the map."""
    return KernelInverseChristoffel("rbf", sigma=0.6, C=5.0)


def _rows_at(places: Floats) -> Floats:
    """Rows that are midway across the sheet, from their places as seen from the side."""
    return np.insert(places, 1, 0.0, axis=1)


@dataclass(frozen=True)
class _Scored:
    model: KernelInverseChristoffel
    picture: Answer

    @classmethod
    def of(cls, X: Floats, view: View, seen: Floats, grid: Floats) -> Self:
        model = detector().fit(X)
        levels = log_scores(model.outlier_score(grid)), log_scores(model.decision_scores_)
        return cls(model, {"points": packed(seen), "land": packed_land(view, _GRID, *levels)})

    def with_row(self, row: Floats) -> Answer:
        higher = self.model.decision_scores_ >= self.model.outlier_score(row)
        return {**self.picture, "rank": int(higher.sum()) + 1}


_prepared: Memo[tuple[Mapped, _Scored, _Scored]] = Memo(8 * MEGABYTE)


def _prepare() -> tuple[Mapped, _Scored, _Scored]:
    X = sheet()
    mapped = Mapped(X, embed(X, perplexity=PERPLEXITY).points, PERPLEXITY)
    points = fit_scaler(mapped.points, "map")(mapped.points)
    view = View.around(1.15 * points)
    return (
        mapped,
        _Scored.of(X, _FROM_THE_SIDE, X[:, ::2], _rows_at(_FROM_THE_SIDE.grid(_GRID))),
        _Scored.of(points, view, points, view.grid(_GRID)),
    )


def _answer(state: State) -> Answer:
    mapped, in_data, on_map = _prepared.get("lesson tsne", _prepare)
    row = _rows_at(np.array([[state["along"], state["height"]]]))
    place = fit_scaler(mapped.points, "map")(mapped.place(row[0])[None])
    return {
        "data": in_data.with_row(row),
        "map": {**on_map.with_row(place), "place": place[0].tolist()},
        "shares": packed(mapped.shares(row[0])),
        "notes": ["The other rows keep their places. In a new t-SNE they would shift too."],
    }


def _steps(low: float, high: float) -> tuple[float, ...]:
    return tuple(step / 20 for step in range(round(20 * low), round(20 * high) + 1))


TSNE = Play(
    "tsne",
    _answer,
    (
        Slider("height", "height", "Height", "The top of the arch is at 0", _steps(-1.8, 3.4), 0.0),
        Slider("along", "along", "Along", "Its ends are at −2 and 2", _steps(-2.8, 2.8), 0.0),
    ),
)
