"""A table under review: its findings by one approach or another, in the order to go through."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kicviz.arrays import Bools, Ints, fingerprint
from kicviz.data.dataset import Dataset
from kicviz.data.preparation import prepare_for
from kicviz.engine import jobs
from kicviz.engine.detector import Detector
from kicviz.engine.filters import Filter, search
from kicviz.engine.groups import Group, find_groups
from kicviz.engine.judged import Judged
from kicviz.engine.memo import MEGABYTE, Memo
from kicviz.engine.run import Run
from kicviz.engine.verdicts import Marks
from kicviz.lazy import lazy
from kicviz.scoring.cells.estimator import MAX_COLUMNS
from kicviz.scoring.methods import METHODS

_fits: Memo[Detector] = Memo(200 * MEGABYTE)
_checks: Memo[Run] = Memo(100 * MEGABYTE)
_masks: Memo[Bools] = Memo(20 * MEGABYTE)


@dataclass(frozen=True)
class Approach:
    """A method with its estimator's settings, and how rows are flagged. No method: a saved one."""

    method: str | None
    settings: tuple[tuple[str, float], ...] = ()
    top: int | None = None
    strictness: float | None = None


@dataclass(frozen=True, eq=False)
class SavedDetector:
    """A detector from a file, and that file's name."""

    name: str
    detector: Detector
    key: str = field(default_factory=secrets.token_hex)


@dataclass(frozen=True, eq=False)
class Review:
    """One approach's findings. ``detector`` flags new rows as ``run`` flags these."""

    detector: Detector
    run: Run
    judged: Judged

    @lazy
    def groups(self) -> list[Group]:
        if self.judged.dataset.image_shape:  # A blamed pixel is no common cause.
            return []
        return jobs.run((self, "groups"), lambda: find_groups(self.run), jobs.SMALL)

    def order(self, marks: Mapping[int, bool], shown: Bools, pinned: Ints) -> Ints:
        """The ``shown`` indices: the ``pinned`` ones as given, the marked ones, and the rest.

        Marks rank the rest again. Pinning keeps the rows that a person has passed where they were.
        """
        order = self.run.ranking.order
        if marks:
            marked = np.fromiter(marks, np.intp)
            rest = jobs.run(None, lambda: self.run.reranked(marks), jobs.SMALL)
            order = np.concatenate([order[np.isin(order, marked)], rest[~np.isin(rest, marked)]])
        order = np.concatenate([pinned, order[~np.isin(order, pinned)]])
        return order[shown[order]]

    def matching(self, text: str, filters: Sequence[Filter]) -> Bools:
        """Which indices a search and all the filters let through."""
        dataset, numbers = self.judged.dataset, self.judged.numbers

        def compute() -> Bools:
            masks = [own.passes(dataset, numbers) for own in filters]
            return np.logical_and.reduce([search(dataset, numbers, text), *masks])

        return _masks.get((self.judged.key, fingerprint(numbers), text, *filters), compute)


@dataclass(frozen=True, eq=False)
class OpenTable:
    """A data set that someone is reviewing, and perhaps a ``saved`` detector to judge it by.

    ``key`` is a secret, since whoever has it can set marks. ``owner`` names the data set in the
    caches, and is a secret too if the rows are a person's own.
    """

    key: str
    owner: str
    dataset: Dataset
    marks: Marks
    saved: SavedDetector | None = None
    _latest: dict[Approach, Review] = field(default_factory=dict, init=False, repr=False)

    @lazy
    def no_values(self) -> str:
        """Why wrong values cannot be looked for, if they cannot."""
        if self.dataset.image_shape:
            return "Images are judged as a whole, and not pixel by pixel."
        columns = len(prepare_for(self.dataset, METHODS["cells"].takes).records.fields)
        too_wide = f"Values are checked in up to {MAX_COLUMNS} columns. This table has {columns:,}."
        return too_wide if columns > MAX_COLUMNS else ""

    def review(self, approach: Approach) -> Review:
        """The latest is kept here, as a large one would not fit in the shared cache."""
        if (review := self._latest.get(approach)) is None:
            review = jobs.run((self, approach), lambda: self._review(approach), None)
            self._latest.clear()
            self._latest[approach] = review
        return review

    def _review(self, approach: Approach) -> Review:
        dataset, method, settings = self.dataset, approach.method, dict(approach.settings)
        lane = jobs.lane_for(dataset.X, int(settings.get("degree", 0)), ic=method == "ic")
        if method is None:
            assert self.saved is not None
            detector = self.saved.detector
            run = _checks.get((self.owner, self.saved.key), lambda: detector.run_on(dataset), lane)
        else:
            key = self.owner, method, approach.settings
            detector = _fits.get(
                key, lambda: Detector(method, top=None, **settings).fit(dataset), lane
            )
            run = detector.run
            if approach.top or approach.strictness:
                run = run.recut(approach.top, approach.strictness)
            if approach.strictness:
                detector = detector.with_strictness(approach.strictness)
        return Review(detector, run, Judged.of_run(self.owner, dataset, run))
