"""Score and rank new rows, a batch at a time.

Rank 1 is the highest score. Rows beyond an RBF kernel's reach go by how far out they are. Other
scores that differ only by rounding go by a hash of the row's values, and equal rows by position.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

import numpy as np
import pandas as pd

from kicviz.arrays import Floats, Ints
from kicviz.data.files.table import Table
from kicviz.data.preparation import NewRows
from kicviz.engine.findings import findings_frame
from kicviz.engine.fitted import Fitted
from kicviz.engine.remote import Reach, levels_and_distances, rounded
from kicviz.errors import KicvizError
from kicviz.records import Records
from kicviz.scoring.ordering import row_hashes

_BITS = 40


def check_in_memory(fitted: Fitted, new: NewRows, batches: Iterable[Table]) -> pd.DataFrame:
    """The findings for all the rows of ``batches``."""
    frames, keys = [], []
    for table in batches:
        rows, records = new.read(table)
        scores = fitted.score(records)
        flags, unranked = scores > fitted.model.threshold_, np.ones(len(rows), np.intp)
        reasons = fitted.reasons(records, flags)
        frames.append(findings_frame(len(table), rows, scores, unranked, flags, reasons))
        keys.append(sort_keys(fitted, records, scores))
    findings = pd.concat(frames, ignore_index=True)
    levels, distances, hashes = map(np.concatenate, zip(*keys, strict=True))
    order = np.flatnonzero(findings["rank"].notna())[np.lexsort((hashes, -distances, -levels))]
    findings.loc[order, "rank"] = np.arange(1, len(order) + 1)
    return findings


def check_in_batches(
    fitted: Fitted,
    new: NewRows,
    read: Callable[[], Iterable[Table]],
    *,
    top: int | None = None,
    explain: bool = True,
) -> Iterator[tuple[Table, pd.DataFrame]]:
    """Each batch of ``read()`` with its findings, in memory that does not grow with their number.

    A rank needs every score, so the scores are sorted in a temporary database, and a table of
    several batches is then read again. ``top`` flags that many rows, in place of the threshold.
    """
    try:
        with closing(sqlite3.connect("")) as database:
            only = _store_scores(database, fitted, new, read())
            ranked = database.execute(
                "SELECT score, rank FROM (SELECT rowid AS place, score, "
                "row_number() OVER (ORDER BY level DESC, distance DESC, hash, rowid) AS rank "
                "FROM scores) ORDER BY place"
            )
            again = new.again()
            for table in [only] if only is not None else read():
                rows, records = again.read(table)
                stored = np.array(ranked.fetchmany(len(rows)) if len(rows) else []).reshape(-1, 2)
                if len(stored) < len(rows):
                    raise KicvizError("The file changed while it was being scored.")
                scores, ranks = stored[:, 0], stored[:, 1].astype(np.intp)
                flags = ranks <= top if top else scores > fitted.model.threshold_
                reasons = fitted.reasons(records, flags) if explain else {}
                yield table, findings_frame(len(table), rows, scores, ranks, flags, reasons)
            if ranked.fetchone():
                raise KicvizError("The file changed while it was being scored.")
    except sqlite3.OperationalError as error:
        raise KicvizError(f"Cannot sort the scores in a temporary file: {error}.") from None


def _store_scores(
    database: sqlite3.Connection, fitted: Fitted, new: NewRows, batches: Iterable[Table]
) -> Table | None:
    """Score every batch. Return the only one, if there is just one: a pipe is read only once."""
    database.execute("CREATE TABLE scores (score REAL, level REAL, distance REAL, hash INTEGER)")
    only, total = None, 0
    for number, table in enumerate(batches):
        _, records = new.read(table)
        scores = fitted.score(records)
        columns = (own.tolist() for own in (scores, *sort_keys(fitted, records, scores)))
        database.executemany("INSERT INTO scores VALUES (?, ?, ?, ?)", zip(*columns, strict=True))
        only, total = None if number else table, total + len(scores)
    if not total:
        raise KicvizError("No row can be scored: each has missing values.")
    return only


def sort_keys(fitted: Fitted, records: Records, scores: Floats) -> tuple[Floats, Floats, Ints]:
    """Each row's level, distance and hash. None depends on the other rows of its batch."""
    features = fitted.preparation.features

    def ordinary(_: Floats) -> Floats:
        assert fitted.reference is not None
        return features(fitted.reference.records)

    levels, distances = levels_and_distances(
        scores, Reach.of(fitted.model), lambda some: features(records.take(some)), ordinary
    )
    # The number that a new category gets depends on its batch.
    most = [len(field.categories) or np.inf for field in fitted.preparation.fields]
    values = np.nan_to_num(np.minimum(records.values, most))
    return rounded(levels, _BITS), distances, row_hashes(values).view("i8")
