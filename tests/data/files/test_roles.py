"""Row names, identifiers and tables of categories."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kicviz import load_file
from kicviz.data.files.choices import Reading
from kicviz.data.files.load import read_contents

CASES = Path(__file__).parent / "cases"
N = 120
rng = np.random.default_rng(0)


def contents(**columns):
    return read_contents("x.csv", pd.DataFrame(columns).to_csv(index=False).encode(), Reading())


def test_an_identifier_is_not_a_date():
    data = load_file(CASES / "id-called-date.csv")
    assert "Not features: 'Invoice ID' (identifier)." in data.notes
    assert data.row_names[0] == "584-77-8468"


def test_an_identifier_is_told_by_its_name_or_its_cells():
    found = contents(
        ref=[f"{i + 100}-77-{i * 37 + 1000}" for i in range(N)],
        order_id=pd.date_range("2024-01-01", periods=N),
        date_key=pd.date_range("2024-01-01", periods=N).strftime("%Y%m%d"),
        v=rng.normal(size=N),
    )
    assert list(found.proposed.reasons.values()) == ["identifier", "identifier", "dates"]


@pytest.mark.parametrize("name", ["Name", "model"])
def test_nearly_unique_text_names_the_rows(name):
    cars = {name: [f"ford model {i % 90}" for i in range(N)]}
    found = contents(town=[f"town {i % 40}" for i in range(N)], **cars, v=rng.normal(size=N))
    assert found.proposed.named("row_name") == [name]


def test_a_table_of_yes_and_no_is_scored():
    data = load_file(CASES / "all-yes-no.csv")
    np.testing.assert_array_equal(data.X, pd.read_csv(CASES / "all-yes-no.csv") == "yes")


def test_a_table_of_categories_is_scored_without_its_counter_and_class():
    found = contents(
        n=range(N),
        size=rng.choice(["small", "big"], N),
        doors=rng.choice(["2", "3", "5more"], N),
        **{"class": rng.choice(["good", "bad"], N)},
    )
    assert found.proposed.of == {
        "n": "row_name", "size": "feature", "doors": "feature", "class": "colour"
    }  # fmt: skip
    assert sorted(found.columns["doors"].categories[0]) == ["2", "3", "5more"]


def test_categories_are_few_values_that_repeat():
    found = contents(
        sixty=[f"kind {i % 60}" for i in range(N)],
        flag=rng.choice(["yes", "no"], N),
        more=[f"kind {i % 61}" for i in range(N)],
        constant="same",
        sparse=[f"remark {i}" if i < 30 else "" for i in range(N)],
        number=rng.integers(0, 3, N),
    )
    assert [name for name, own in found.columns.items() if own.is_category] == ["sixty", "flag"]
    assert found.proposed.named("feature") == ["number"]


def test_an_earlier_run_and_its_explanations_are_not_scored():
    own = {"v": rng.normal(size=N), "expected": rng.normal(size=N)}
    assert contents(**own).proposed.named("feature") == ["v", "expected"]
    results = {"score": rng.normal(size=N), "rank": rng.permutation(N) + 1, "outlier": 0}
    assert contents(**own, **results).proposed.named("feature") == ["v"]
