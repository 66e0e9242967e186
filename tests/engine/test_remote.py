"""Rows that the RBF kernel cannot tell apart."""

import numpy as np
import pandas as pd
import pytest

from kicviz import Detector
from kicviz.cli import main
from kicviz.scoring.solvers import choice, nystroem

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

# Farthest first. The first two are each other's nearest, and nearer than any other two.
FAR = [500.0, 488.0, -300.0, 150.0, -80.0, 50.0, 30.0]


def table(p, far=FAR):
    X = np.random.default_rng(0).normal(size=(1_200, p))
    X[: len(far), 0] = far
    return pd.DataFrame(X, columns=list("abcd"[:p]))


def detector(method="rbf", **settings):
    return Detector(method, sigma=0.8, scaling="none", **settings)


@pytest.mark.parametrize(
    ("p", "method", "solver"),
    [(2, "rbf", "plane"), (4, "rbf", "gram"), (4, "rbf2", "gram"), (4, "rbf", "nystroem")],
)
def test_fitted_rows_go_by_distance_in_any_order(monkeypatch, p, method, solver):
    if solver == "nystroem":
        monkeypatch.setattr(choice, "MOST_GRAM_ROWS", 100)
        monkeypatch.setattr(nystroem, "LANDMARKS", 200)
    for rows in table(p), table(p).sample(frac=1, random_state=1):
        fitted = detector(method).fit(rows)
        far = fitted.findings_.loc[range(len(FAR))]
        assert fitted.run.model.solver_ == solver
        np.testing.assert_allclose(far["score"], far["score"].max(), rtol=1e-6)
        assert far["rank"].tolist() == [1, 2, 3, 4, 5, 6, 7]
        assert (fitted.findings_["score"] == fitted.run.model.decision_scores_).all()


def test_new_rows_go_by_distance_in_python_and_in_the_command(tmp_path):
    new = table(4, [-value for value in FAR])[:30][::-1]
    detector().fit(table(4, [])).save(model := tmp_path / "model.kicviz")
    loaded = Detector.load(model)
    assert loaded.check(new)["rank"].tolist()[-7:] == [7, 6, 5, 4, 3, 2, 1]
    new.to_csv(source := tmp_path / "new.csv", index=False)
    output = tmp_path / "out.csv"
    assert not main(["score", str(source), "--model", str(model), "--output", str(output)])
    assert pd.read_csv(output)["rank"].tolist()[-7:] == [7, 6, 5, 4, 3, 2, 1]


def test_a_cut_among_them_flags_the_farthest_and_says_so():
    run = detector(top=3).fit(table(4)).run
    assert np.flatnonzero(run.flags).tolist() == [0, 1, 2]
    assert np.flatnonzero(run.ranking.clear_flags(4)).tolist() == [0, 1, 2, 3]
    assert "the top 3 includes those that lie farthest out" in run.tie_note
    assert run.ranking.tie_note(20) is None
