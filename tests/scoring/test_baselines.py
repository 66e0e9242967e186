import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import chisquare, spearmanr
from sklearn.base import clone
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import LocalOutlierFactor
from sklearn.utils.estimator_checks import check_estimator

from kicviz import INF, KNN, KSP, KSP2, LOF, IForest, KicvizError, KicvizWarning, load_dataset
from kicviz.data.scaling import scale
from kicviz.scoring.baselines.influence import draw_centres
from kicviz.scoring.baselines.nearest import k_nearest, nearest

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")

RANDOM = [KSP(), KSP2(), INF(), IForest(n_estimators=20)]
MODELS = [KNN(), LOF(), *RANDOM]


def each(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: type(model).__name__)


def normal(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


@each(MODELS)
def test_scikit_learns_checks(model):
    check_estimator(model, on_skip=None)


@each(MODELS)
def test_row_order_does_not_matter_even_with_ties_and_copies(model):
    X = normal(200, 3).round()
    Z = normal(40, 3, seed=1).round() + 0.5
    order = np.random.default_rng(2).permutation(len(X))
    first, second = clone(model).fit(X), clone(model).fit(X[order])
    np.testing.assert_array_equal(first.decision_scores_[order], second.decision_scores_)
    np.testing.assert_array_equal(first.outlier_score(Z), second.outlier_score(Z))


@each([KNN(), *RANDOM])
def test_rounding_in_the_scaling_does_not_break_ties(model):
    X = np.random.default_rng(0).integers(0, 6, (800, 4)) * 0.1
    forwards, backwards = (clone(model).fit(scale(rows)).decision_scores_ for rows in (X, X[::-1]))
    np.testing.assert_allclose(forwards, backwards[::-1], rtol=1e-9)


@each(MODELS)
def test_one_function_scores_training_rows_and_any_batch(model):
    X, Z = normal(150, 12).round(), normal(20, 12, seed=1).round()
    fitted = clone(model).fit(X)
    together = fitted.outlier_score(np.vstack([X, Z]))
    np.testing.assert_array_equal(together[:150], fitted.decision_scores_)
    np.testing.assert_allclose(together[150:], [fitted.outlier_score([z])[0] for z in Z])


@each(RANDOM)
def test_the_seed_decides_the_draw(model):
    X = normal(100, 2)
    a, b, c = (clone(model).set_params(random_state=s).fit(X).decision_scores_ for s in (1, 1, 2))
    np.testing.assert_array_equal(a, b)
    assert not np.allclose(a, c)


@each(MODELS)
def test_a_far_origin_changes_nothing(model):
    X = np.round(normal(100, 12) * 1024) / 1024
    near, far = (clone(model).fit(X + shift).decision_scores_ for shift in (0, 2.0**30))
    np.testing.assert_allclose(near, far, rtol=1e-9)


@each(MODELS)
@pytest.mark.parametrize(
    "X",
    [[[0.0], [1.0]], np.ones((30, 2)), np.repeat(np.eye(3), 30, axis=0)],
    ids=["two rows", "one point", "three points"],
)
def test_degenerate_data_gives_finite_scores(model, X):
    fitted = clone(model).set_params(novelty=True).fit(X)
    assert np.isfinite([*fitted.decision_scores_, fitted.threshold_]).all()
    assert np.isfinite(fitted.outlier_score(np.add(X, 1e200))).all()


@each(MODELS)
@pytest.mark.parametrize("name", ["letter", "ring"])
def test_the_novelty_threshold_holds_for_new_rows(model, name):
    data = load_dataset(name)
    rng = np.random.default_rng(0)
    flagged = []
    for _ in range(3):
        train, new = np.array_split(rng.permutation(scale(data.X)[~data.is_outlier]), 2)
        fitted = clone(model).set_params(novelty=True, contamination=0.05).fit(train)
        flagged.append(np.mean(fitted.predict(new) == -1))
    assert 0.02 < np.mean(flagged) < 0.08


def test_inf_needs_the_novelty_threshold():
    train, new = np.split(normal(600, 2), 2)
    assert np.mean(INF(contamination=0.05).fit(train).predict(new) == -1) > 0.12


@pytest.mark.parametrize(("n", "p"), [(50, 3), (700, 2), (700, 30)])
def test_neighbours_match_all_pairs(n, p):
    points, Z = normal(n, p), normal(600, p, seed=1)
    pairs = cdist(Z, points, "sqeuclidean")
    squared, index = k_nearest(Z, points, 4)
    np.testing.assert_allclose(squared, np.sort(pairs)[:, :4])
    np.testing.assert_array_equal(index, pairs.argsort()[:, :4])
    squared, index = nearest(Z, points)
    np.testing.assert_allclose(squared, pairs.min(axis=1))
    np.testing.assert_array_equal(index, pairs.argmin(axis=1))


def test_knn_by_hand():
    model = KNN(n_neighbors=2).fit([[0], [1], [3], [7], [7]])
    assert model.decision_scores_.tolist() == [3, 2, 3, 4, 4]
    assert model.outlier_score([[2], [10]]).tolist() == [1, 3]


def test_knn_held_out_scores_are_those_of_a_fit_without_the_row():
    X = normal(60, 2).round(0)
    refits = [KNN().fit(np.delete(X, i, axis=0)).outlier_score(X[[i]])[0] for i in range(60)]
    for share in (0.05, 0.2, 0.35, 0.5):
        threshold = KNN(novelty=True, contamination=share).fit(X).threshold_
        assert threshold == pytest.approx(np.quantile(refits, 1 - share))


@pytest.mark.parametrize("kind", [KSP, KSP2])
def test_ksp_is_the_distance_to_at_most_twenty_rows(kind):
    X, Z = normal(300, 4), normal(30, 4, seed=1)
    model = kind().fit(X)
    sample = X[model.decision_scores_ == 0]
    assert 15 <= len(sample) <= 20
    np.testing.assert_allclose(model.decision_scores_, cdist(X, sample).min(axis=1))
    np.testing.assert_allclose(model.outlier_score(Z), cdist(Z, sample).min(axis=1))


def test_ksp2_draws_fewer_outliers_than_ksp():
    X = np.vstack([normal(800, 3), 30 * normal(200, 3, seed=1)])
    once, twice = (
        sum((kind(random_state=s).fit(X).decision_scores_[800:] == 0).sum() for s in range(20))
        for kind in (KSP, KSP2)
    )
    assert twice < once / 5


def test_centres_have_the_distribution_of_d_squared_sampling():
    X = np.array([[0.0], [1.0], [2.5], [4.0]])
    pairs = cdist(X, X, "sqeuclidean")
    exact = {}
    for a, b, c in itertools.permutations(range(4), 3):
        after_two = np.minimum(pairs[a], pairs[b])
        exact[a, b, c] = pairs[a, b] / pairs[a].sum() * after_two[c] / after_two.sum() / 4
    rng = np.random.RandomState(0)
    seen = Counter(tuple(draw_centres(X, 3, rng)[0]) for _ in range(6000))
    assert chisquare([seen[key] for key in exact], 6000 * np.array([*exact.values()])).pvalue > 0.01


def test_inf_is_its_formula():
    X, Z = normal(100, 3), normal(10, 3, seed=1)
    model = INF().fit(X)
    drawn = [clustering.centres + np.median(X, axis=0) for clustering in model._clusterings]
    assert [len(centres) for centres in drawn] == [80 // i for i in range(1, 16)]
    influences = []
    for centres in drawn:
        pairs = cdist(np.vstack([X, Z]), centres, "sqeuclidean")
        D, labels = pairs.min(axis=1), pairs.argmin(axis=1)
        a, mean = 16 * (math.log2(len(centres)) + 2), D[:100].mean()
        clusters = [D[:100][labels[:100] == label] for label in labels]
        influences.append(
            [
                2 * a * d / mean + 4 * a * B.mean() / mean + 4 * 100 / len(B)
                for d, B in zip(D, clusters, strict=True)
            ]
        )
    scores = np.concatenate([model.decision_scores_, model.outlier_score(Z)])
    np.testing.assert_allclose(scores, np.mean(influences, axis=0))


def test_lof_is_scikit_learns():
    X, Z = normal(200, 3), normal(20, 3, seed=1)
    ours, theirs = LOF().fit(X), LocalOutlierFactor(novelty=True).fit(X)
    np.testing.assert_allclose(ours.decision_scores_, -theirs.negative_outlier_factor_)
    np.testing.assert_allclose(ours.score_samples(Z), theirs.score_samples(Z))


def test_iforest_is_scikit_learns_up_to_its_randomness():
    X, Z = normal(300, 3) * [1e-9, 1, 1e6], normal(50, 3, seed=1) * [1e-9, 1, 1e6]
    theirs = IsolationForest(random_state=0).fit(scale(X))
    expected = theirs.score_samples((Z - X.mean(axis=0)) / X.std(axis=0))
    ours = IForest().fit(X).score_samples(Z)
    assert spearmanr(ours, expected).statistic > 0.9
    np.testing.assert_allclose(ours, expected, atol=0.06)


def test_caveats_are_noted():
    with pytest.warns(KicvizWarning, match="only 4 rows"):
        KNN().fit(normal(4, 2))
    with pytest.warns(KicvizWarning, match="copies"):
        LOF().fit(np.vstack([np.zeros((25, 2)), normal(25, 2)]))
    with pytest.warns(KicvizWarning, match="no signal"):
        INF().fit(np.ones((9, 2)))


@pytest.mark.parametrize(
    ("model", "X", "cause"),
    [
        (KNN(n_neighbors=0), normal(9, 2), "n_neighbors"),
        (KSP(random_state=-1), normal(9, 2), "random_state"),
        (INF(), normal(9, 2) * 1e200, "Scale it"),
    ],
)
def test_errors_name_their_cause(model, X, cause):
    with pytest.raises(KicvizError, match=cause):
        model.fit(X)
