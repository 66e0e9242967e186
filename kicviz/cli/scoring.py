"""What `kicviz score` and `kicviz check` both do: fit or load a detector, and score a file."""

import argparse
import contextlib
import itertools
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from kicviz.arrays import Bools
from kicviz.cli.options import new_detector, saved_detector
from kicviz.cli.output import check_targets
from kicviz.data.dataset import Dataset
from kicviz.data.files.batches import read_batches
from kicviz.data.files.choices import Choices
from kicviz.data.files.labels import read_labels
from kicviz.data.files.load import Contents, contents_of, read_bytes, read_contents
from kicviz.data.files.overrule import find_columns, fold
from kicviz.data.files.table import Table, as_text
from kicviz.data.files.wording import count, quote_all
from kicviz.data.preparation import NewRows
from kicviz.engine.checking import check_in_batches
from kicviz.engine.evaluation import auprc
from kicviz.engine.fitted import threshold_rule
from kicviz.engine.judged import Judged
from kicviz.engine.review import Review
from kicviz.engine.run import CheckedRun
from kicviz.errors import KicvizError


class Scoring:
    """Iterate once for the file's batches and their findings; then ``finish``.

    Attributes
    ----------
    dataset : the file, if it is also what was fitted.
    notes : what was assumed so far.
    row_name : the column that names the rows, if any.
    scored, flagged : how many rows have been so far.
    """

    def __init__(
        self, args: argparse.Namespace, default_method: str, *, explain: bool, to_stdout: bool
    ) -> None:
        if args.top is not None and args.top < 1:
            raise KicvizError(f"--top must be 1 or more, not {args.top}.")
        # Notes wait for success, so that bad input gives one line and nothing else.
        self.notes: list[str] = []
        self._args, self._explain, self._choices = args, explain, Choices.among(vars(args))
        self.dataset: Dataset | None = None
        self.row_name: str | None = None
        self.scored = self.flagged = 0
        self._new = self._choices  # Those that are about a file of new rows.
        self._known: Bools | None = None
        self._kept: list[pd.DataFrame] = []
        self.detector = (
            saved_detector(args) if args.model else new_detector(args, default_method, self.notes)
        )
        inputs = filter(None, [args.file, args.train, args.model])
        check_targets(args.output, args.save_model, inputs, to_stdout=to_stdout)

    def __iter__(self) -> Iterator[tuple[Table, pd.DataFrame]]:
        args = self._args
        for table, findings in self._new_rows() if args.model or args.train else self._own_rows():
            self.scored += int(findings["score"].notna().sum())
            self.flagged += int(findings["outlier"].sum())
            yield table, findings

    def finish(self) -> list[str]:
        """Save the detector if that was asked for, and return all that there is to say."""
        detector, notes = self.detector, self.notes
        preparation = (detector.run if self.dataset else detector.fitted).preparation
        if preparation.medians is None:
            used = count(len(preparation.codings), "column")
        else:
            used = count(len(preparation.medians), "feature")
        notes.append(
            f"Scored {count(self.scored, 'row')} on {used} with {detector.method}, "
            f"and flagged the {self.flagged:,} {self._rule()}."
        )
        if self._known is not None:
            notes.append(_accuracy(self._known, pd.concat(self._kept)))
        if self._args.save_model:
            detector.save(self._args.save_model)
            notes.append(detector.disclosure)
        return notes

    def review(self) -> Review:
        """The findings as Review has them. New rows are read again for this, all at once."""
        args, detector, dataset = self._args, self.detector, self.dataset
        if dataset:
            run = detector.run
        else:
            contents = self._read(args.file, self._new)
            dataset = _to_show(contents, self._new)
            run = CheckedRun(detector.fitted, self._new.reading, contents.table).recut(args.top)
        return Review(detector, run, Judged.of_run(secrets.token_hex(), dataset, run))

    def _rule(self) -> str:
        if self.dataset:
            return self.detector.run.rule
        if self._args.top:
            return "with the highest scores"
        return threshold_rule(self.detector.fitted.model)

    def _own_rows(self) -> Iterator[tuple[Table, pd.DataFrame]]:
        contents = self._read(self._args.file)
        with _about(self._args.file):
            self.dataset = dataset = contents.dataset(self._choices)
        run = self.detector.fit(dataset).run
        findings = run.findings(self._explain, self.detector.marks)
        self.notes += [*self.detector.notes_, *filter(None, [run.tie_note])]
        self.row_name = next(iter(contents.roles(self._choices).named("row_name")), None)
        self._known, self._kept = dataset.is_outlier, [findings.iloc[dataset.positions]]
        yield contents.table, findings

    def _new_rows(self) -> Iterator[tuple[Table, pd.DataFrame]]:
        args, choices, reading = self._args, self._choices, self._choices.reading
        if args.model:
            reading = self.detector.reading(**vars(reading))
        with _about(args.file):
            batches = read_batches(args.file, reading)
            first = next(batches)
            head = contents_of(args.file.name, replace(first, notes=[]), reading)
        if args.train:
            choices = self._train(head)
        self._new = replace(choices, features=(), **vars(reading))
        with _about(args.file):
            new = NewRows(self.detector.fitted.preparation, reading)
            used = {first.names[place] for place in new.match(first.names)}
            roles = head.roles(replace(choices, features=()))
            self.row_name = next(iter(roles.named("row_name")), None)
            # Measuring takes memory for each row, so with --model it has to be asked for.
            label = next(iter(roles.named("label")), None) if args.train or args.label else None
            passes = iter([itertools.chain([first], batches), read_batches(args.file, reading)])
            labels = []
            for table, findings in check_in_batches(
                self.detector.fitted, new, passes.__next__, top=args.top, explain=self._explain
            ):
                if label:
                    scored = findings["score"].notna().to_numpy()
                    labels.append(as_text(table.cells[table.names.index(label)]).filter(scored))
                    self._kept.append(findings.loc[scored, ["score", "outlier"]])
                yield table, findings
            notes = new.notes()
            if unused := [name for name in roles.named("feature") if name not in used]:
                notes.append(
                    f"Not features of the training file, so not used: {quote_all(unused)}."
                )
            if label:
                column = replace(head.columns[label], cells=pa.concat_arrays(labels))
                self._known, _, said = read_labels(column, choices.outlier_value)
                notes += said
        self.notes += [f"{args.file.name}: {note}" if args.train else note for note in notes]

    def _train(self, new: Contents) -> Choices:
        """Fit on the training file, and return the choices that are about the new one."""
        path, training = self._args.train, self._read(self._args.train)
        names = list(dict.fromkeys([*training.columns, *new.columns]))
        with _about(path):
            dataset = training.dataset(_own_choices(self._choices, names, training.columns))
        run = self.detector.fit(dataset).run
        self.notes += [*(f"{path.name}: {note}" for note in run.table_notes), *run.notes]
        return _own_choices(self._choices, names, new.columns)

    def _read(self, path: Path, choices: Choices | None = None) -> Contents:
        data = read_bytes(path)
        with _about(path):
            return read_contents(path.name, data, (choices or self._choices).reading)


def _to_show(new: Contents, choices: Choices) -> Dataset:
    """New rows for a report. If they could not be fitted, as one row cannot, it has no features."""
    try:
        return new.dataset(choices)
    except KicvizError:
        return Dataset(new.name, new.name, np.empty((len(new.table), 0)), ())


def _own_choices(choices: Choices, names: list[str], own: Iterable[str]) -> Choices:
    """The choices about those of two files' columns that one has: a label may be in only one."""
    present = set(map(fold, own))

    def among(wanted: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in find_columns(wanted, names) if fold(name) in present)

    choices = replace(choices, ignore=among(choices.ignore), include=among(choices.include))
    if choices.label and not among([choices.label]):
        choices = replace(choices, label=None, outlier_value=None)
    return choices


@contextlib.contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except KicvizError as error:
        raise KicvizError(error if repr(str(path)) in str(error) else f"{path}: {error}") from None


def _accuracy(known: Bools, findings: pd.DataFrame) -> str:
    if not known.any():
        return "No scored row is a known outlier, so there is no AUPRC."
    line = f"AUPRC {auprc(known, findings['score'].to_numpy()):.3f} (chance {known.mean():.3f})"
    if (flags := findings["outlier"].to_numpy()).any():
        line += f", precision at {flags.sum():,} {np.mean(known[flags]):.3f}"
    return f"{line}."
