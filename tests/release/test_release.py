"""Programs, links and pickles made with a release keep working."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import kicviz
from tests.release import observe

FOLDER = Path(__file__).with_name("4f40e99")
PINNED = json.loads((FOLDER / "pinned.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


@pytest.mark.parametrize("name", PINNED["signatures"])
def test_a_public_name_keeps_its_parameters_and_members(name):
    then, now = PINNED["signatures"][name], observe.signatures()[name]
    assert now["parameters"][: len(then["parameters"])] == then["parameters"]
    assert set(now["members"]) >= set(then["members"])


@pytest.mark.parametrize("command", PINNED["flags"])
def test_a_command_keeps_its_flags(command):
    assert set(observe.flags()[command]) >= set(PINNED["flags"][command])


def test_the_default_output_keeps_its_columns():
    assert observe.scored("")["header"] == PINNED["default_header"]


@pytest.mark.parametrize("command", PINNED["commands"])
def test_a_command_line_gives_the_same_scores(command):
    then, now = PINNED["commands"][command], observe.scored(command)
    assert now["header"] == then["header"]
    assert now["outlier"] == then["outlier"]
    np.testing.assert_allclose(now["score"], then["score"], rtol=1e-6)


@pytest.mark.parametrize("link", PINNED["links"])
def test_a_link_shows_the_same(link):
    assert observe.shown(link) == PINNED["links"][link]


@pytest.mark.parametrize("name", PINNED["pickles"])
def test_a_pickle_gives_the_answers_that_it_gave_and_can_be_fitted_again(name):
    then = PINNED["pickles"][name]
    model = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    X, Z = observe.rows_for(name)
    for question, answer in observe.answers(model, Z).items():
        np.testing.assert_allclose(answer, then["answers"][question], rtol=1e-6, atol=1e-8)

    estimator, settings, _ = observe.ESTIMATORS[name]
    fresh = getattr(kicviz, estimator)(**settings).fit(X)
    assert [each for each in then["attributes"] if not hasattr(fresh, each)] == []
    np.testing.assert_allclose(model.fit(X).outlier_score(Z), fresh.outlier_score(Z), rtol=1e-9)
