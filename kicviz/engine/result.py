"""What one state of the explorer found: the input to explanations and downloads."""

from collections.abc import Callable
from dataclasses import dataclass

from kicviz.arrays import Floats, Ints
from kicviz.data.dataset import Dataset
from kicviz.engine.ranking import Ranking
from kicviz.scoring.base import Scorer
from kicviz.scoring.methods import Method


@dataclass(frozen=True, eq=False)
class Scored:
    """One method's fit. ``settings`` are the estimator's own, for ``method.make(p, **settings)``.

    ``key`` names the panel in column headings (``ic``, ``ic_d2``), and ``label`` on screen.
    ``model`` fetches the fitted estimator, which may be too large for a session to hold on to.
    """

    key: str
    label: str
    method: Method
    settings: dict[str, float]
    model: Callable[[], Scorer]
    ranking: Ranking


@dataclass(frozen=True, eq=False)
class Result:
    """The panels that could be scored, with the rows that they scored.

    Attributes
    ----------
    dataset : the whole data set.
    on_map : whether the scores are of the map's two coordinates, rather than of all features.
    X : (m, p) what the models were fitted on, already scaled: the map (with the ``"map"`` scaling)
        or the features (with ``dataset.scaling``). Scores and ``selection`` index its rows.
    rows : (m,) the row of ``dataset.X`` behind each row of ``X``. A sampled map leaves some out.
    feature_names : one name for each column of ``X``.
    k : how many rows are flagged.
    """

    dataset: Dataset
    on_map: bool
    X: Floats
    rows: Ints
    feature_names: tuple[str, ...]
    panels: tuple[Scored, ...]
    k: int
    selection: Ints
