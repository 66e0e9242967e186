"""Parquet files and DataFrames: indexes, vectors, structs and types."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from kicviz import KicvizError
from kicviz.data.files import limits
from kicviz.data.files.arrow import from_arrow
from kicviz.data.files.choices import Reading
from kicviz.data.files.load import read_contents
from tests.data.files.packing import case, saved

X = np.random.default_rng(0).normal(size=(6, 2))
FRAME = pd.DataFrame(X, columns=["a", "b"])


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file))


def test_the_index_names_the_rows(load):
    contents = read_contents("x.parquet", case("indexed.parquet"), Reading())
    assert contents.proposed.named("feature") == ["a", "b"]
    assert contents.proposed.named("row_name") == ["customer"]


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.RangeIndex(6), []),
        (pd.RangeIndex(1990, 2020, 5, name="year"), [1990]),
        (pd.Index(X[:, 0] + 1, name="depth"), [X[0, 0] + 1]),
        (pd.MultiIndex.from_product([["u", "v"], [1.5, 2.5, 7.0]]), ["u", 1.5]),
        (pd.period_range("2024-01", periods=6, freq="M"), ["2024-01"]),
        (pd.date_range("2024-01-01", periods=6, tz="UTC"), ["2024-01-01 00:00:00Z"]),
    ],
)
def test_no_index_is_scored(load, index, first):
    data = load(FRAME.set_axis(index).to_parquet(), "x.parquet")
    np.testing.assert_array_equal(data.X, X)
    assert data.table.iloc[0].tolist()[2:] == first


def test_a_batch_has_its_part_of_a_range():
    whole = pa.Table.from_pandas(FRAME.set_axis(pd.RangeIndex(10, 70, 10)))
    table = from_arrow(whole.to_batches(4)[1], first_row=4, total_rows=6)
    assert (table.index, table.cells[2].to_pylist()) == (("index",), [50, 60])


def test_a_column_of_vectors_gives_the_features(load):
    content = case("embeddings.parquet")
    data = load(content, "x.parquet")
    assert data.X.tolist() == pq.read_table(io.BytesIO(content))["embedding"].to_pylist()
    assert data.feature_names[7] == "embedding[7]"


def test_deep_structs_and_lists_with_gaps(load):
    content = parquet(
        s=[{"t": {"u": 1.5, "v": [1, 2]}}, None, {"t": {"u": 2.5, "v": [3, 6]}}],
        fixed=pa.array([[[0.5]], [[1.5]], [[4.5]]], pa.list_(pa.list_(pa.float32(), 1), 1)),
        uneven=[[1.0], [1.0, 2.0], []],
    )
    data = load(content, "x.parquet")
    assert data.feature_names == ("s.t.u", "s.t.v[0]", "s.t.v[1]", "fixed[0][0]")
    assert data.X.tolist() == [[1.5, 1, 2, 0.5], [2, 2, 4, 1.5], [2.5, 3, 6, 4.5]]
    assert "'uneven' differ in length" in " ".join(data.notes)


def test_vectors_keep_to_the_limits(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 7)
    with pytest.raises(KicvizError, match="limit is 7"):
        load(case("embeddings.parquet"), "x.parquet")


def test_types_of_a_frame():
    frame = pd.DataFrame(
        {
            "wait": pd.to_timedelta(["1.5s", None]),
            "grade": pd.Categorical([3, None]),
            "half": np.array([0.5, 2], np.float16),
            "ok": pd.array([True, None], "boolean"),
            "vector": list(X[:2]),
        }
    )
    table = from_arrow(pa.Table.from_pandas(frame))
    cells = [own.to_pylist() for own in table.cells]
    assert cells == [[1.5, None], ["3", ""], [0.5, 2], [True, None], *X[:2].T.tolist()]
    assert table.typed["wait"].to_pylist() == [pd.Timedelta("1.5s"), None]
    assert (table.categories, table.entries) == (("grade",), ("vector[0]", "vector[1]"))
