import pytest

from kicviz.engine.panels import Fit, Panel
from kicviz.engine.teaching import shape_scene
from kicviz.scoring.methods import METHODS
from kicviz.stopping import checked_by

SLIDERS = {"degree": 3, "C": 20.0, "sigma": 0.3, "keep": 0.9}


def fit(name, degree=None, **changes):
    return Fit(shape_scene("ring", every=5), Panel(METHODS[name], degree), SLIDERS | changes)


def test_a_panel_takes_only_its_own_settings():
    assert fit("ic", 2).caption == "d = 2"
    assert fit("kic").caption == "d = 3 · C = 20 · keep = 0.9"
    assert fit("rbf2").caption == "σ = 0.3 · C = 20 · keep = 0.7"
    assert fit("knn").settings == {}


def test_a_fit_is_shared_until_one_of_its_own_settings_moves():
    assert fit("kic", sigma=1.0).model() is fit("kic").model()
    assert fit("kic", C=21.0).model() is not fit("kic").model()


def test_a_fit_that_is_no_longer_wanted_is_dropped_and_blocks_nobody():
    wanted = fit("rbf", sigma=0.31)
    with checked_by(lambda: 1 / 0), pytest.raises(ZeroDivisionError):
        _ = wanted.outcome
    assert wanted.known_outcome is None
    assert wanted.outcome is fit("rbf", sigma=0.31).known_outcome
