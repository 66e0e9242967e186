import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import spearmanr

from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizWarning
from kicviz.scoring.solvers import choice, nystroem
from tests.scoring import oracles

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

X = oracles.cloud(600, 4)


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    monkeypatch.setattr(nystroem, "LANDMARKS", 200)
    monkeypatch.setattr(nystroem, "_NORM_SAMPLE", 400)
    monkeypatch.setattr(choice, "MOST_GRAM_ROWS", 500)


def test_auto_approximates_only_past_the_gram_limit_and_says_so():
    assert KIC("rbf").fit(X[:500]).notes_ == []
    assert KIC("poly").fit(X).notes_ == []
    with pytest.warns(KicvizWarning, match="approximate.*Nyström.*200 landmark"):
        model = KIC("rbf", keep=0.7).fit(X)
    assert (model.solver_, len(model.notes_)) == ("nystroem", 1)


def test_it_follows_the_exact_scores():
    model, exact = KIC("rbf", sigma=1.5).fit(X), KIC("rbf", sigma=1.5, solver="gram").fit(X)
    Z = oracles.cloud(200, 4, seed=1)
    assert model.rho_ == pytest.approx(exact.rho_, rel=0.05)
    assert spearmanr(model.decision_scores_, exact.decision_scores_)[0] > 0.99
    assert spearmanr(model.outlier_score(Z), exact.outlier_score(Z))[0] > 0.99


def test_it_is_exact_for_a_kernel_of_low_rank_even_with_duplicates():
    rows = np.vstack([X, X[:100], X[:10]])
    model = KIC(rho=0.5, solver="nystroem").fit(rows)
    exact = oracles.kic(rows, rows, oracles.poly(2), rho=0.5)
    assert_allclose(model.decision_scores_, exact, rtol=1e-6)


def test_outliers_lead_whether_or_not_they_were_drawn_as_landmarks():
    rows = np.vstack([30 * oracles.cloud(30, 4, seed=2), X])
    assert set(np.argsort(KIC("rbf", sigma=2).fit(rows).decision_scores_)[-30:]) == set(range(30))


def test_training_rows_keep_their_scores_as_queries():
    model = KIC("rbf").fit(X.astype(np.float32))
    assert_allclose(model.outlier_score(X.astype(np.float32).tolist()), model.decision_scores_)


def test_the_weights_rebuild_the_score_of_a_training_row():
    # For any kernel, (K + ρI)⁻¹ K has φᵢ / ρ on its diagonal.
    rows = np.vstack([X[:5], X])
    model = KIC("rbf").fit(rows)
    assert_allclose(model.ridge_weights(rows[:50]).diagonal(), model.decision_scores_[:50] / 605)


def test_the_seed_matters_and_row_order_does_not():
    scores = KIC("rbf", keep=0.9).fit(X).decision_scores_
    assert_allclose(KIC("rbf", keep=0.9).fit(X[::-1]).decision_scores_[::-1], scores)
    assert not np.allclose(KIC("rbf", keep=0.9, random_state=1).fit(X).decision_scores_, scores)


def test_the_novelty_threshold_suits_fresh_inliers():
    model = KIC("rbf", novelty=True).fit(X)
    assert 0.07 < np.mean(model.predict(oracles.cloud(3000, 4, seed=1)) == -1) < 0.13
