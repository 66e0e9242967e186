"""Findings in plain words."""

import re

import numpy as np
import pytest

from kicviz.engine.sentences import sentence, spell
from kicviz.records import Field, Finding

ORIGIN = Field("origin", "category", ("Japan", "USA", "Jpan"))
FIELDS = (Field("weight"), Field("displacement"), Field("model_year"), ORIGIN)


def said(weight, finding, origin=1):
    return sentence(FIELDS, np.array([weight, 455, 1970, origin]), finding)


@pytest.mark.parametrize(
    ("field", "value", "digits", "text"),
    [
        (Field("price"), 1970, 10, "1,970"),
        (Field("Year"), 1974.3, 3, "1974"),
        (Field("yearly_pay"), 52_345, 3, "52,300"),
        (Field("zip"), 90210, 3, "90210"),
        (Field("x"), 0.1 + 0.2, 10, "0.3"),
        (Field("x"), -0.0, 10, "0"),
        (Field("x"), 0.000012, 10, "0.000012"),
        (Field("x"), 123_456_789_012, 10, "123,456,789,012"),
        (Field("x"), np.nan, 10, "blank"),
        (Field("day", "date"), 365, 10, "1971-01-01"),
        (Field("day", "date"), 0.5, 10, "1970-01-01 12:00"),
        (Field("day", "date"), 0.5, 3, "1970-01-01"),
        (ORIGIN, 1, 10, "USA"),
    ],
)
def test_spell(field, value, digits, text):
    assert spell(field, value, digits) == text


def test_a_number_with_its_context():
    assert said(3086, Finding(0, 4500, 4112, 4893, (1, 2, 3))) == (
        "weight is 3,086. Rows like it, with displacement 455, model_year 1970 and "
        'origin "USA", have 4,100 to 4,900.'
    )
    assert said(3086, Finding(0, 5, 5, 5)) == "weight is 3,086. Other rows mostly have 5."


@pytest.mark.parametrize(
    ("weight", "slip", "ending"),
    [
        (450, "decimal", "The decimal point may have slipped: 4,500 would fit."),
        (4.5, "decimal", "The unit may be wrong: 4,500 would fit."),
        (-4500, "sign", "The sign may be wrong: 4,500 would fit."),
        (-999, "code", "It may stand for a missing value."),
        (12, "swapped", "It may be swapped with displacement, which is 455."),
        (4500, "between", "4,100 to 4,900, but seldom this value."),
    ],
)
def test_slips(weight, slip, ending):
    assert said(weight, Finding(0, 4400, 4100, 4900, slip=slip, partner=1)).endswith(ending)


def test_categories():
    assert said(1, Finding(3, 0, context=(1,))) == (
        'origin is "USA". Rows like it, with displacement 455, tend to have "Japan".'
    )
    assert said(1, Finding(3, 0, slip="misspelt"), origin=2) == (
        'origin is "Jpan", which looks like a misspelling of "Japan".'
    )
    assert said(1, Finding(3, np.nan, slip="unseen"), origin=2) == (
        'origin is "Jpan", which the fitted rows never have.'
    )


def test_rounding_never_moves_a_range_over_the_value_or_below_zero():
    rng = np.random.default_rng(0)
    for _ in range(300):
        low = round(10 ** rng.uniform(0, 5), 3)
        high = round(low * (1 + 10 ** rng.uniform(-2, 1)), 3)
        gap = 10 ** rng.uniform(-4, -1)
        value = round(rng.choice([low * (1 - gap), high * (1 + gap)]), 4)
        text = said(value, Finding(0, low, low, high))
        shown, *ends = (
            float(x.replace(",", "")) for x in re.findall(r"-?\d[\d,]*(?:\.\d+)?", text)
        )
        assert 0 < ends[0] < ends[1], text
        assert not ends[0] <= shown <= ends[1], text


def test_whole_ends_stay_whole():
    assert said(19, Finding(0, 3, 0, 7)).endswith("have 0 to 7.")
