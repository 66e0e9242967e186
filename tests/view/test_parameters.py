import argparse
from dataclasses import replace

import numpy as np

from kicviz import KNN, Detector
from kicviz.cli import score
from kicviz.cli.options import new_detector
from kicviz.scoring.parameters import PARAMETERS, Parameter
from kicviz.view import settings
from tests.engine.fits import fits_of, normal

ROW = Parameter(
    "n_neighbors", ("knn",), int, "--neighbours", "the k", "nn", "k", "Neighbours", "", (1, 2, 9), 2
)


def test_one_row_makes_a_slider_a_link_a_flag_and_a_keyword(monkeypatch):
    monkeypatch.setitem(PARAMETERS, ROW.name, ROW)
    (fit,) = fits_of(normal(50, 3), ["knn"])
    assert "Neighbours" in [slider.label for slider in settings.sliders(fit.scene)]
    fit = replace(fit, sliders=settings.read_sliders(fit.scene, {"nn": "9"}))
    assert fit.caption == "k = 9"
    expected = KNN(9).fit(fit.scene.X).decision_scores_
    np.testing.assert_allclose(fit.outcome.ranking.scores, expected)

    parser = argparse.ArgumentParser()
    score.add_arguments(parser)
    args = parser.parse_args(["a.csv", "--method", "knn", "--neighbours", "9"])
    for detector in (new_detector(args, "auto", []), Detector("knn", n_neighbors=9)):
        np.testing.assert_allclose(detector.fit(fit.scene.dataset).findings_["score"], expected)
