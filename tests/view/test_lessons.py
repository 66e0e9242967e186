"""What the lessons claim, at both ends of their sliders, from the answers that they draw."""

import base64
import itertools
import json
import math

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.ndimage import label
from sklearn.metrics.pairwise import rbf_kernel

from kicviz import InverseChristoffel
from kicviz.errors import KicvizError
from kicviz.view.lessons.lines import BOUND, GROWTH, POLYNOMIAL
from kicviz.view.lessons.planes import FILTERING, KERNELS, LEVELS, RIDGE, SANDBOX

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.errors.KicvizWarning")

EIGHT = (POLYNOMIAL, LEVELS, GROWTH, BOUND, KERNELS, RIDGE, FILTERING, SANDBOX)


def ask(play, **values):
    query = {name: ",".join(map(str, np.ravel(value))) for name, value in values.items()}
    return play.ask(None, query)


def ends(play, name):
    (steps,) = (slider.steps for slider in play.sliders if slider.name == name)
    return steps[0], steps[-1]


def numbers(text, dtype="<f4"):
    return np.frombuffer(base64.b64decode(text), dtype).astype(float)


def points_of(answer):
    return numbers(answer["points"]).reshape(-1, 2)


def grid_of(land):
    return (land["low"] + land["step"] * numbers(land["grid"], "<u2")).reshape(land["size"], -1)


def flood(land, dry):
    """Which places of the grid are under water, and which points are dry."""
    levels = numbers(land["levels"])
    highest_wet, lowest_dry = np.sort(levels)[-dry - 1 :][:2]
    cut = min((highest_wet + lowest_dry) / 2, lowest_dry - 1e-5)
    return grid_of(land) <= cut, levels > cut


def least_squares(A, a):
    """The c with a · c = 1 that makes A c shortest, found by eliminating the constraint."""
    start, free = a / (a @ a), null_space(a[None])
    return start + free @ np.linalg.lstsq(A @ free, -A @ start)[0]


@pytest.mark.parametrize("d", [1, 4, 8])
@pytest.mark.parametrize("probe", [-2, -0.8, 0.2, 2])
def test_the_curve_is_the_smallest_that_is_one_at_the_probe_and_gives_the_score(d, probe):
    answer = ask(POLYNOMIAL, d=d, probe=probe)
    A = np.vander(numbers(answer["points"]), d + 1)
    best = least_squares(A, np.vander([probe], d + 1)[0])
    curve = np.polyval(best, np.linspace(-answer["reach"], answer["reach"], 201))
    assert numbers(answer["polynomial"]) == pytest.approx(curve, rel=1e-4, abs=1e-4)
    assert numbers(answer["heights"]) == pytest.approx(A @ best, abs=1e-5)
    assert answer["meanSquare"] == pytest.approx(np.mean((A @ best) ** 2), rel=1e-4)
    assert answer["meanSquare"] * answer["score"] == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("d", range(1, 9))
def test_the_edges_score_above_the_points_and_the_gap_does_from_degree_two(d):
    left, among, gap, right = (ask(POLYNOMIAL, d=d, probe=x) for x in (-2, -0.8, 0.2, 2))
    assert among["score"] < among["meanScore"] < min(left["score"], right["score"])
    assert among["meanScore"] == pytest.approx(d + 1)
    assert (gap["score"] > gap["meanScore"]) == (d >= 2)
    if d == 1:
        points = numbers(gap["points"])
        assert gap["score"] == pytest.approx(1 + (0.2 - points.mean()) ** 2 / points.var())


@pytest.mark.parametrize("d", [1, 2, 3, 12])
def test_the_middle_of_the_ring_is_dry_from_degree_two(d):
    land = ask(LEVELS, d=d)["land"]
    middle = (land["size"] // 2,) * 2
    for dry in (1, 10, 443):
        assert flood(land, dry)[0][middle] == (d == 1)


def test_ic_takes_139_columns_at_degree_two():
    for p, d in itertools.product((1, 139, 784), ends(GROWTH, "d")):
        assert ask(GROWTH, p=p, d=d)["chosen"]["s"] == math.comb(p + d, d)
    most = ask(GROWTH, p=139, d=2)
    assert 139 in GROWTH.sliders[0].steps
    assert most["chosen"]["s"] == 9_870 <= most["limit"] < ask(GROWTH, p=140, d=2)["chosen"]["s"]
    assert ask(GROWTH)["chosen"]["memory"] == "761 GB"
    with pytest.raises(KicvizError, match="monomials"):
        InverseChristoffel(2).fit(np.random.default_rng(0).normal(size=(5, 140)))


def test_kic_rises_with_c_to_meet_ic_and_never_passes_it():
    answers = [ask(BOUND, C=C) for C in BOUND.sliders[0].steps]
    ratios = np.array([numbers(answer["kic"]) / numbers(answer["ic"]) for answer in answers])
    assert (np.diff(ratios, axis=0) > 0).all()
    assert ratios[0].max() < 0.5
    assert 0.99 < ratios[-1].min() <= ratios.max() <= 1


@pytest.mark.parametrize("C", ends(BOUND, "C"))
def test_kic_is_one_over_the_cost_of_a_polynomial_that_pays_for_its_coefficients(C):
    answer = ask(BOUND, C=C)
    points, d = numbers(answer["points"]), answer["degree"]
    weights = np.sqrt([math.comb(d, power) for power in range(d + 1)])  # Of (1 + xy)ᵈ.
    V = np.vander(points, d + 1) * weights
    rho = np.linalg.norm(V @ V.T) / (C * np.sqrt(len(V)))
    A = np.vstack([V, np.sqrt(rho) * np.eye(d + 1)])
    costs = [np.sum((A @ least_squares(A, v)) ** 2) / len(V) for v in V]
    assert answer["rho"] == pytest.approx(rho, rel=1e-5)
    assert 1 / numbers(answer["heights"]) == pytest.approx(costs, rel=1e-4)


def test_a_narrow_sigma_makes_puddles_and_a_wide_one_a_lake_that_drowns_the_middle():
    least, most = ends(KERNELS, "sigma")
    narrow, start, wide = (ask(KERNELS, sigma=sigma) for sigma in (least, 0.4, most))
    middle = np.linalg.norm(points_of(start)[-8:] - start["land"]["view"][:2], axis=1).argmin() - 8

    water, dry = flood(narrow["land"], 8)
    assert label(water)[1] > 5
    assert dry[-8:].all()
    assert dry[:-8].sum() > 50
    assert "enlarged" in narrow["notes"][0]

    water, dry = flood(start["land"], 8)
    assert label(water)[1] == 3
    assert dry[-8:].all()
    assert not dry[:-8].any()

    for land in (wide["land"], wide["polynomial"]):
        water, dry = flood(land, 8)
        assert label(water)[1] == 1
        assert not dry[middle]


@pytest.mark.parametrize("sigma", ends(RIDGE, "sigma"))
@pytest.mark.parametrize("C", ends(RIDGE, "C"))
def test_the_probe_is_mostly_rebuilt_on_the_points_and_not_at_all_far_away(sigma, C):
    start = ask(RIDGE, sigma=sigma, C=C)
    X, (x, y, radius) = points_of(start), start["view"]
    K, k = (rbf_kernel(X, other, gamma=0.5 / sigma**2) for other in (X, [[-0.75, 0.55]]))
    rho = np.linalg.norm(K) / (C * np.sqrt(len(X)))
    theta = np.linalg.solve(K + rho * np.eye(len(X)), k[:, 0])
    left = theta @ K @ theta - 2 * theta @ k[:, 0] + 1 + rho * theta @ theta
    assert numbers(start["weights"]).ravel() == pytest.approx(theta, abs=1e-3)
    assert start["left"] == pytest.approx(left, rel=1e-3)

    assert max(ask(RIDGE, sigma=sigma, C=C, probe=point)["left"] for point in X) < 0.5
    for right, up in itertools.product((-radius, radius), repeat=2):
        assert ask(RIDGE, sigma=sigma, C=C, probe=(x + right, y + up))["left"] > 0.98
    assert ask(RIDGE, sigma=sigma, C=C, probe=(99, 99))["score"] == pytest.approx(len(X) / rho)


@pytest.mark.parametrize(("keep", "dropped"), [(1, 0), (0.9, 10), (0.85, 20), (0.3, 20)])
def test_the_clump_is_dry_once_all_of_it_is_dropped(keep, dropped):
    answer = ask(FILTERING, keep=keep)
    crossed = numbers(answer["dropped"], "u1") > 0
    first = numbers(ask(FILTERING)["land"]["levels"])
    assert set(np.flatnonzero(crossed)) == set(np.argsort(first)[round(keep * 300) :])
    assert crossed[-20:].sum() == dropped
    dry = flood(answer["land"], 20)[1][-20:].sum()
    assert dry == 20 if dropped == 20 else dry <= 2


@pytest.mark.parametrize("corner", list(itertools.product((-2.4, 2.4), repeat=2)))
@pytest.mark.parametrize(("sigma", "d"), [(0.25, 1), (0.5, 3), (4, 6)])
def test_company_hides_a_far_point_from_a_narrow_rbf_but_not_from_kic(corner, sigma, d):
    def dry_among(added):
        points = np.vstack([points_of(ask(SANDBOX)), added])
        lands = ask(SANDBOX, points=points, sigma=sigma, d=d)["lands"]
        return [flood(land, 3)[1][-len(added) :].sum() for land in lands]

    assert dry_among([corner]) == [1, 1, 1]
    rbf, _, kic = dry_among(np.add(corner, [(0, 0), (0.1, 0), (0, 0.1)]))
    assert kic > 0
    assert (rbf == 0) == (sigma < 1)


def test_a_narrow_sigma_gives_each_group_of_the_sandbox_a_pool():
    lands = (ask(SANDBOX, sigma=sigma)["lands"][0] for sigma in (0.25, 0.5, 4))
    least, start, most = (label(flood(land, 3)[0])[1] for land in lands)
    assert least >= start == 3 > most


@pytest.mark.parametrize(("sigma", "d"), [(0.25, 1), (4, 6)])
def test_far_out_the_land_of_polynomials_rises_and_that_of_rbf_is_level(sigma, d):
    lands = ask(SANDBOX, sigma=sigma, d=d, view=(60, 0, 20))["lands"]
    rbf, ic, kic = (np.diff(grid_of(land)[land["size"] // 2]) for land in lands)
    assert not rbf.any()
    assert min(ic.min(), kic.min()) > 0


@pytest.mark.parametrize(
    ("play", "link", "state"),
    [
        (POLYNOMIAL, {"d": "8"}, {"d": 8}),
        (LEVELS, {"d": "12", "shape": "moons"}, {"d": 12, "shape": "moons"}),
        (GROWTH, {"d": "3", "p": "140"}, {"d": 3, "p": 140}),
        (BOUND, {"C": "33"}, {"C": 33}),
        (RIDGE, {"C": "1e8", "sigma": "4", "probe": "1,2"}, {"C": 1e8, "probe": [1, 2]}),
        (KERNELS, {"sigma": "0.02", "view": "1,0,0.5"}, {"sigma": 0.02, "view": [1, 0, 0.5]}),
        (FILTERING, {"keep": "0.87"}, {"keep": 0.87}),
        (SANDBOX, {"d": "12", "points": "0,0,1,0,0,1"}, {"d": 12, "points": [0, 0, 1, 0, 0, 1]}),
    ],
)
def test_a_link_may_give_values_that_no_slider_stops_at(play, link, state):
    read = play.state(link)
    assert state.items() <= read.items()
    changes = {name: text for name, text in play.link_changes(read).items() if text}
    assert changes.keys() == link.keys()
    assert play.state(changes) == read
    assert len(json.dumps(play.ask(None, link), allow_nan=False)) < 60_000


@pytest.mark.parametrize("play", EIGHT, ids=lambda play: play.view)
@pytest.mark.parametrize("text", ["nan", "<b>", "1e300", "1,2,"])
def test_a_bad_link_gives_the_start(play, text):
    assert play.state(dict.fromkeys(play.state({}), text)) == play.state({})


@pytest.mark.parametrize("points", ["1,1,1,1,1,1", "0,0,1,1,2,2", "1e9,0,0,1e9,0,0"])
def test_the_sandbox_draws_points_that_coincide_or_lie_on_a_line_or_far_away(points):
    for land in SANDBOX.ask(None, {"points": points, "d": "6"})["lands"]:
        assert np.isfinite(grid_of(land)).all()


def test_the_sandbox_says_when_a_link_has_too_few_points():
    with pytest.raises(KicvizError, match="fewer than 3 points"):
        ask(SANDBOX, points=(0, 0))
