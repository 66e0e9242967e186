from dataclasses import replace

import pytest

from kicviz.data.catalogue import load_dataset
from kicviz.engine.maps import Draft, MapSettings, make_map
from kicviz.engine.scene import Scene
from kicviz.ui.introduction import introduction
from kicviz.view.settings import read_panels


@pytest.fixture(scope="module")
def scene():
    cars = load_dataset("cars")
    return Scene(cars, make_map(cars, MapSettings("pca")), on_map=False)


@pytest.mark.parametrize(
    ("panels", "methods"),
    [
        ("rbf,kic2", "the kernel inverse Christoffel function (KIC)"),
        ("ic:2,ic", "the inverse Christoffel function (IC)"),
        ("knn,lof", "KNN and LOF"),
        ("inf,rbf,ic", "the inverse Christoffel function (IC), its kernel form (KIC) and INF"),
    ],
)
def test_it_names_the_methods_on_show_and_no_others(scene, panels, methods):
    line = introduction(scene, read_panels({"panels": panels})).replace("*", "")
    assert line.startswith("Each dot is a row")
    assert line.endswith(f"on all features, by {methods}.")


def test_it_follows_what_is_scored_and_promises_no_rings_on_a_draft(scene):
    panels = read_panels({})
    assert "on this map" in introduction(replace(scene, on_map=True), panels)
    assert "Rings" not in introduction(replace(scene, draft=Draft()), panels)
