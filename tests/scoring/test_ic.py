import numpy as np
import pytest
from numpy.testing import assert_allclose

from kicviz import InverseChristoffel, KicvizError, KicvizWarning, load_dataset
from kicviz.data.scaling import scale
from tests.scoring import oracles

NORMAL = oracles.cloud(206, 2)
ANGLES = np.random.default_rng(1).uniform(0, 2 * np.pi, 206)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])

AWKWARD = {
    "far from the origin": NORMAL + np.array([1e8, -1e6]),
    "badly scaled": NORMAL * [1e-9, 1e9],
    "skewed": np.exp(2 * NORMAL),
    "nearly collinear": NORMAL @ [[1, 1], [0, 1e-9]] + 5,
    "nearly a circle": CIRCLE + 1e-5 * NORMAL,
    "one remote row": np.vstack([[1e7, 3e6], NORMAL[1:]]),
}


@pytest.mark.parametrize("degree", [2, 6, 12])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_agrees_with_high_precision(name, degree):
    X, new = AWKWARD[name][:200], AWKWARD[name][200:]
    model = InverseChristoffel(degree).fit(X)
    rows = [0, 1, *np.argsort(model.decision_scores_)[-2:]]
    Z = np.vstack([X[rows], new, X.max(axis=0)])
    exact = oracles.precise_in_plane(X, Z, degree)
    assert_allclose(model.outlier_score(Z), exact, rtol=1e-6)
    assert_allclose(model.decision_scores_[rows], exact[:4], rtol=1e-6)
    assert model.notes_ == []


def test_data_beyond_double_precision_gets_a_warning():
    with pytest.warns(KicvizWarning) as caught:
        InverseChristoffel(12).fit(np.exp(4 * NORMAL))
    assert any("rounding" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "rank", "s"),
    [
        ("lymphography", 143, 190),
        ("ionosphere", 350, 630),
        ("optdigits", 1302, 2145),
        ("spambase", 1647, 1711),
    ],
)
def test_the_ranks_of_the_papers_singular_sets(name, rank, s):
    with pytest.warns(KicvizWarning) as caught:
        model = InverseChristoffel().fit(scale(load_dataset(name).X))
    assert f"rank {rank} of {s}" in str(caught[0].message)
    assert (model.rank_, model.n_monomials_) == (rank, s)
    assert model.decision_scores_.mean() == pytest.approx(rank)


@pytest.mark.parametrize(
    ("X", "degree", "rank"),
    [
        (CIRCLE, 2, 5),
        (CIRCLE, 8, 17),
        (np.column_stack([NORMAL, np.full(206, 0.1)]), 3, 10),
        (np.column_stack([NORMAL, NORMAL @ [0.3, 0.7]]), 2, 6),
        (np.column_stack([NORMAL[:, 0], NORMAL[:, 1] > 0]), 3, 7),
        (np.column_stack([oracles.cloud(700, 32), np.arange(700) % 2]), 2, 594),
        (oracles.cloud(10, 50)[np.arange(17) % 10], 1, 10),
    ],
    ids=["circle", "circle-8", "constant", "dependent", "binary", "wide-binary", "few-rows"],
)
def test_a_singular_matrix_gives_way_to_its_pseudo_inverse(X, degree, rank):
    with pytest.warns(KicvizWarning, match=f"rank {rank} of"):
        model = InverseChristoffel(degree).fit(X)
    Z = oracles.cloud(10, X.shape[1], seed=3)
    assert_allclose(model.decision_scores_, oracles.ic(X, X, degree), rtol=1e-6)
    assert_allclose(model.outlier_score(Z), oracles.ic(X, Z, degree), rtol=1e-6)


def test_a_circle_far_from_the_origin_keeps_its_rank_and_scores():
    with pytest.warns(KicvizWarning, match="rank 25 of 91"):
        model = InverseChristoffel(12).fit(CIRCLE[:200] + 1e4)
    waves = np.exp(1j * np.outer(ANGLES, np.arange(-12, 13)))
    exact = 200 * (np.abs(waves @ np.linalg.pinv(waves[:200])) ** 2).sum(axis=1)
    assert_allclose(model.outlier_score(CIRCLE + 1e4), exact, rtol=1e-6)


def test_too_few_rows_tie_exactly_and_say_so():
    with pytest.warns(KicvizWarning) as caught:
        model = InverseChristoffel(5).fit(NORMAL[[0, *range(9)]])
    assert model.decision_scores_.tolist() == [5, 5, *[10] * 8]
    assert "no signal" in str(caught[-1].message)


def test_too_many_monomials_are_refused_with_their_cost():
    with pytest.raises(KicvizError, match=r"s = 308,505 .* 761 GB .* KIC"):
        InverseChristoffel().fit(oracles.cloud(5, 784))
    with pytest.raises(KicvizError, match=r"s = about 10\^\d+ "):
        InverseChristoffel(2000).fit(oracles.cloud(5, 784))
