"""What the lessons on t-SNE and on one cell claim, from end to end of their controls."""

import base64
import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector
from kicviz.data.scaling import scale
from kicviz.engine.embedding import embed
from kicviz.paths import ASSETS
from kicviz.view.lessons import cell, tsne

HEIGHTS, ALONGS = (slider.steps for slider in tsne.TSNE.sliders)
STRICTNESS = cell.CELL.sliders[0]
SPECIES, FLIPPER, MASS = range(3)


def ask(play, **query):
    answer = play.ask(None, {name: str(value) for name, value in query.items()})
    return json.loads(json.dumps(answer, allow_nan=False))


def ranks(**query):
    answer = ask(tsne.TSNE, **query)
    return answer["data"]["rank"], answer["map"]["rank"]


def test_a_lifted_row_is_first_in_the_data_and_ordinary_on_the_map():
    assert min(ranks()) > 30
    for height in (h for h in HEIGHTS if abs(h) >= 0.4):
        in_data, on_map = ranks(height=height)
        assert in_data == 1
        assert on_map > 30


@pytest.mark.parametrize(
    ("along", "height", "caught"),
    [
        (0, HEIGHTS[-1], False),
        (0, HEIGHTS[0], False),
        (ALONGS[0], HEIGHTS[-1], False),
        (ALONGS[0], -1.4, True),
        (ALONGS[-1], -1.4, True),
    ],
)
def test_the_map_catches_it_only_beyond_the_ends_as_a_new_tsne_does(along, height, caught):
    X = np.vstack([tsne.sheet(), (along, 0, height)])
    points = scale(embed(X, perplexity=tsne.PERPLEXITY, on_disk=False).points, "map")
    scores = tsne.detector().fit(points).decision_scores_
    in_data, on_map = ranks(along=along, height=height)
    assert in_data == 1
    for rank in (on_map, (scores >= scores[-1]).sum()):
        assert rank <= 3 if caught else rank > 30


def test_the_row_stays_inside_the_part_of_the_map_that_a_phone_shows():
    for along, height in product(ALONGS[::14], HEIGHTS[::13]):
        shown = ask(tsne.TSNE, along=along, height=height)["map"]
        *centre, radius = shown["land"]["view"]
        assert (abs(np.subtract(shown["place"], centre)) / radius < (1, 0.62)).all()


@pytest.fixture(scope="module")
def table():
    names = {"species": "Species", "flipper_length_mm": "Flipper", "body_mass_g": "Mass"}
    whole = pd.read_csv(ASSETS / "data" / "penguins.csv")
    return whole[list(names)].rename(columns=names).dropna()


def test_the_heavy_adelie_is_ordinary_for_its_column_and_blamed_on_its_mass(table):
    assert (table.Mass >= 5800).sum() > 10
    assert table.Mass[table.Species == "Adelie"].max() < 5000
    assert ask(cell.CELL)["score"] < STRICTNESS.steps[0]
    heavy = ask(cell.CELL, mass=5800)
    assert STRICTNESS.default < heavy["score"] < STRICTNESS.steps[-1]
    assert heavy["blamed"] == MASS
    assert heavy["cells"][MASS]["expected"] in heavy["reason"]
    rising = [ask(cell.CELL, mass=mass)["score"] for mass in range(4500, 7501, 500)]
    assert rising == sorted(rising)


def test_among_the_gentoos_the_species_is_blamed_and_changing_it_mends_the_row():
    for flipper, mass in product((217, 218, 220), (5100, 5200, 5300)):
        answer = ask(cell.CELL, flipper=flipper, mass=mass)
        assert answer["score"] > STRICTNESS.default
        assert (answer["blamed"], answer["cells"][SPECIES]["expected"]) == (SPECIES, "Gentoo")
        assert flipper > answer["cells"][FLIPPER]["range"][1]
        mended = ask(cell.CELL, flipper=flipper, mass=mass, species="Gentoo")
        assert mended["score"] < STRICTNESS.steps[0]


def test_cells_that_agree_pass_beyond_the_data(table):
    assert table.Flipper.max() < 240
    assert ask(cell.CELL, species="Gentoo", flipper=240, mass=7000)["score"] < STRICTNESS.steps[0]


@pytest.mark.parametrize("species", ["Adelie", "Chinstrap", "Gentoo"])
def test_the_corners_have_the_detectors_scores_in_the_answer_and_on_the_land(table, species):
    corners = [(species, f, m) for m, f in product((1500, 7500), (150, 250))]
    found = Detector().fit(table).check(pd.DataFrame(corners, columns=table.columns))
    found = found.sort_index().score
    answers = [ask(cell.CELL, species=s, flipper=f, mass=m) for s, f, m in corners]
    np.testing.assert_allclose([answer["score"] for answer in answers], found, rtol=1e-6)
    land = answers[0]["land"]
    grid = np.frombuffer(base64.b64decode(land["grid"]), "<u2").reshape(land["size"], -1)
    drawn = land["low"] + land["step"] * grid[np.ix_([0, -1], [0, -1])].ravel()
    np.testing.assert_allclose(drawn, found, atol=1e-3)


def test_a_bad_link_gives_the_first_picture():
    assert ask(cell.CELL, species="Emperor", flipper="nan", mass=1e9) == ask(cell.CELL)
    assert ask(tsne.TSNE, height=99, along="left") == ask(tsne.TSNE)
