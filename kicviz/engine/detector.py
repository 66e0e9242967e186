"""One run, from a table as it is to its findings: for Python, the commands and the app alike."""

import io
import os
import warnings
from dataclasses import fields, replace
from importlib.metadata import version
from numbers import Integral
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from kicviz.data.cache import replacing
from kicviz.data.dataset import Dataset
from kicviz.data.files.batches import read_batches
from kicviz.data.files.choices import Choices, Reading
from kicviz.data.files.wording import count
from kicviz.data.frames import as_frame, table_of
from kicviz.data.preparation import NewRows
from kicviz.engine.archive import damaged, read_archive, write_archive
from kicviz.engine.checking import check_in_memory
from kicviz.engine.display import findings_html, state_html
from kicviz.engine.fitted import Fitted, stricter
from kicviz.engine.run import CheckedRun, Run
from kicviz.engine.tables import TableLike, dataset_of, frame_of
from kicviz.engine.verdicts import COLUMN, read_verdicts, verdict_cells
from kicviz.errors import KicvizError, KicvizWarning
from kicviz.records import Records
from kicviz.scoring.methods import find_method
from kicviz.scoring.parameters import PARAMETERS

_CHOICES = {field.name for field in fields(Choices)}


class Detector:
    """Finds the wrong values or the unusual rows of a table, and says why.

    Parameters
    ----------
    method : a name in the table of methods. ``"cells"`` finds wrong values, and ``"auto"`` unusual
        rows.
    top : how many fitted rows to flag. By default ``cells`` goes by its evidence, and the others
        flag 50 rows, or a tenth of a small table.
    **settings : the method's settings, such as ``strictness`` or ``sigma``, and any choice of
        ``load_file``, such as ``ignore`` or ``na_values``.

    Examples
    --------
    >>> table = pd.DataFrame({"metres": range(100, 160), "feet": np.arange(100, 160) * 3.28})
    >>> table.loc[7, "feet"] /= 10
    >>> Detector(include="metres").fit(table).findings_["rank"].idxmin()
    7
    """

    def __init__(self, method: str = "cells", *, top: int | None = None, **settings: Any) -> None:
        given = {name: value for name, value in settings.items() if value is not None}
        self.method, self.top = find_method(method).name, top
        self.settings = {name: value for name, value in given.items() if name not in _CHOICES}
        self._choices = Choices.among(given)
        self._run: Run | None = None
        self._loaded: Fitted | None = None
        self._index: pd.Index | None = None
        self.marks: dict[int, bool] = {}
        if top is not None and not (isinstance(top, Integral) and top >= 1):
            raise KicvizError(f"top must be a whole number, 1 or more, not {top!r}.")
        for name in self.settings:
            if name not in PARAMETERS:
                own = ", ".join(find_method(method).settings) or "none"
                raise KicvizError(f"There is no setting {name!r}. Those of {method}: {own}.")
            if method not in (takers := PARAMETERS[name].methods):
                raise KicvizError(
                    f"{name} does not apply to {method}, only to {', '.join(takers)}."
                )

    def __repr__(self) -> str:
        given = {"top": self.top} if self.top else {}
        shown = {"method": self.method, **given, **self.settings, **self._choices.changed()}
        return f"Detector({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _repr_html_(self) -> str:
        if self._run:
            return findings_html(repr(self), self.findings_, self.notes_)
        if self._loaded:
            return state_html(repr(self), "was loaded from a file. Call check(table).")
        return state_html(repr(self), "is not fitted yet. Call fit(table).")

    def fit(self, table: TableLike) -> Self:
        """Learn what is usual in ``table``, and judge its rows."""
        dataset = dataset_of(table, self._choices)
        run = Run(dataset, find_method(self.method), self.settings, self.top)
        return self.adopt(run, dataset, table.index if isinstance(table, pd.DataFrame) else None)

    @property
    def findings_(self) -> pd.DataFrame:
        """Each row's score, rank and flag; and a flagged one's column, expectation and reason."""
        findings = self.run.findings(marks=self.marks)
        if self.marks:
            findings[COLUMN] = verdict_cells(self.marks, len(findings))
        return findings if self._index is None else findings.set_axis(self._index)

    @property
    def notes_(self) -> list[str]:
        """Everything that was assumed, filled in, sampled or left out in the fit."""
        marked = [f"Ranked with the verdicts on {count(len(self.marks), 'row')}."] * bool(
            self.marks
        )
        return [*self.run.table_notes, *self.run.notes, *marked]

    def mark(self, row: int, outlier: bool | None) -> Self:
        """Say whether the fitted row at this position, from 0, is a true outlier; None unsays it.

        ``findings_`` then ranks the other rows again, by what the marks have in common.
        """
        n = self.run.length
        if isinstance(row, bool) or not isinstance(row, Integral) or not 0 <= row < n:
            raise KicvizError(f"A row is a position from 0 to {n - 1:,}, not {row!r}.")
        if outlier not in (True, False, None):
            raise KicvizError(f"outlier must be True, False or None, not {outlier!r}.")
        self.marks.pop(int(row), None)
        if outlier is not None:
            self.marks[int(row)] = bool(outlier)
        return self

    def check(self, table: TableLike, **reading: Any) -> pd.DataFrame:
        """The findings for new rows. Only ``rank`` depends on which rows come together.

        ``reading`` overrules the fit's choices of how to read a file, such as ``sheet``.
        """
        chosen, index = self.reading(**reading), None
        if isinstance(table, str | os.PathLike):
            batches = read_batches(Path(table), chosen)
        else:
            frame = frame_of(table) if isinstance(table, Dataset) else as_frame(table)
            batches, index = iter([table_of(frame)]), frame.index
        new = NewRows(self.fitted.preparation, chosen)
        findings = check_in_memory(self.fitted, new, batches)
        for note in new.notes():
            warnings.warn(note, KicvizWarning, stacklevel=2)
        return findings if index is None else findings.set_axis(index)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the detector to a file, which appears whole or not at all."""
        data = self.to_bytes()
        try:
            with replacing(Path(path)) as file:
                file.write(data)
        except OSError as error:
            raise KicvizError(f"Cannot write {str(path)!r}: {error.strerror}.") from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that ``save`` wrote. It runs no code from the file."""
        try:
            return cls.from_bytes(Path(path).read_bytes())
        except (OSError, KicvizError) as error:
            cause = f"{error.strerror}." if isinstance(error, OSError) else error
            raise KicvizError(f"Cannot load {str(path)!r}: {cause}") from None

    # The rest serves the commands and the app, and is no part of the public API.

    @property
    def run(self) -> Run:
        if self._run is None:
            if self._loaded:
                raise KicvizError("A loaded detector has no table of its own. Use check(table).")
            raise KicvizError("The detector is not fitted yet. Call fit(table) first.")
        return self._run

    @property
    def fitted(self) -> Fitted:
        return self._loaded or self.run.fitted

    def adopt(self, run: Run, dataset: Dataset, index: pd.Index | None) -> Self:
        """Take a run on ``dataset``, with this method and these settings, as the fit."""
        self._run, self._loaded, self.marks, self._index = run, None, read_verdicts(dataset), index
        return self

    def run_on(self, dataset: Dataset) -> Run:
        """What ``check`` finds in a data set's table, as a run."""
        source = dataset.source
        table = source.table if source else table_of(frame_of(dataset))
        return CheckedRun(
            self.fitted, self.reading(**vars(source.choices.reading) if source else {}), table
        )

    def with_strictness(self, strictness: float) -> Self:
        """A loaded detector that flags by another strictness. Its scores are the same."""
        other = type(self)(self.method, top=self.top, **self.settings | {"strictness": strictness})
        other._loaded = replace(self.fitted, model=stricter(self.fitted.model, strictness))
        return other

    def reading(self, **changes: Any) -> Reading:
        """How to read a new file: as the fitted one was, but for ``changes``."""
        if unknown := changes.keys() - vars(Reading()).keys():
            raise KicvizError(f"{min(unknown)!r} is not a choice of how to read a file.")
        given = Choices.among(changes).changed()
        return replace(self.fitted.preparation.reading, **given)

    @property
    def disclosure(self) -> str:
        """What a saved file holds of the fitted table."""
        fitted, method = self.fitted, find_method(self.method)
        n, columns = len(fitted.model.decision_scores_), len(fitted.preparation.codings)
        rows = "all" if method.keeps_rows else "some or all of the"
        return (
            f"The saved detector holds the values of {rows} {n:,} fitted rows in the "
            f"{count(columns, 'column')} used. Share it only where you would share the table."
        )

    def to_bytes(self) -> bytes:
        fitted, file = self.fitted, io.BytesIO()
        about = {
            "kicviz": version("kicviz"),
            "method": self.method,
            "columns": [field.name for field in fitted.preparation.fields],
            "holds": self.disclosure,
        }
        write_archive(file, about, (self.method, self.settings, fitted, _probe(fitted)))
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        state = read_archive(data)
        try:
            method, settings, fitted, probed = state
            detector = cls(method, **settings)
            if not np.allclose(_probe(fitted), probed, rtol=0.01):
                raise ValueError("it does not give the scores that it gave")
        except Exception as error:  # Parts that do not fit together fail in any number of ways.
            raise damaged(error) from None
        detector._loaded = fitted
        return detector


def _probe(fitted: Fitted) -> np.ndarray:
    """The scores of a made-up row, by which loading knows that the whole has survived."""
    columns = fitted.preparation.fields
    return fitted.score(Records(columns, np.zeros((1, len(columns)))))
