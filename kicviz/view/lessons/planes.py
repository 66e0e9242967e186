"""The lessons whose picture is the plane."""

from functools import lru_cache

import numpy as np

from kicviz.arrays import Floats
from kicviz.engine.panels import log_scores
from kicviz.engine.plane import View
from kicviz.engine.scene import Scene
from kicviz.engine.teaching import CLUMP_ROWS, clump_scene, shape_scene
from kicviz.errors import KicvizError
from kicviz.scoring.base import Scorer
from kicviz.scoring.ic import InverseChristoffel
from kicviz.scoring.kic import KernelInverseChristoffel
from kicviz.view.lessons.play import Play, State, setting_slider
from kicviz.view.packing import Answer, packed
from kicviz.view.settings import Query, Slider, read_numbers, read_points

_FEWEST_PLACED, _MOST_PLACED = 3, 300

_SHAPES = ("ring", "moons")
_STRAYS = 8  # So many are planted round the blobs.
_SANDBOX = View(0.0, 0.0, 2.9)  # With room to drag a point away.
_MOST_STEP = 2**16 - 1


def packed_land(view: View, size: int, levels: Floats, of_points: Floats) -> Answer:
    """Levels on ``view.grid(size)``, rounded to 16 bits, as assets/js/land.js reads them."""
    low = float(levels.min())
    step = float(np.ptp(levels)) / _MOST_STEP or 1.0
    return {
        "view": view,
        "size": size,
        "low": low,
        "step": step,
        "grid": packed(np.rint((levels - low) / step), "<u2"),
        "levels": packed(of_points),
    }


def _land(model: Scorer, view: View, size: int) -> Answer:
    """A fit's log₁₀ scores."""
    levels = log_scores(model.outlier_score(view.grid(size)))
    return packed_land(view, size, levels, log_scores(model.decision_scores_))


def _rbf_land(model: KernelInverseChristoffel, view: View, size: int) -> tuple[Answer, list[str]]:
    """The same with notes, on a grid that is up to twice as fine if σ needs it."""
    needed = int(2.5 * view.radius / (model.sigma_ or 1))
    notes = ["The smallest pools are drawn enlarged."] * (needed > size // 2)
    return _land(model, view, min(max(needed, size), 2 * size)), notes


def _read_view(query: Query) -> State:
    values = read_numbers(query.get("view"), 2)
    return {"view": values if len(values) == 3 and 1e-4 <= values[2] <= 300 else []}


def _view(state: State, home: View) -> View:
    return View(*state["view"]) if state["view"] else home


def _levels(state: State) -> Answer:
    scene = shape_scene(state["shape"], planted=False)
    model = InverseChristoffel(state["d"]).fit(scene.X)
    size = max(80, 11 * state["d"])  # A high degree has steep banks.
    return {"points": packed(scene.X), "land": _land(model, _view(state, scene.home), size)}


def _read_shape(query: Query) -> State:
    shape = query["shape"] if query.get("shape") in _SHAPES else _SHAPES[0]
    return {"shape": shape, **_read_view(query)}


@lru_cache(8)
def _quadratic_land(scene: Scene, view: View) -> Answer:
    return _land(KernelInverseChristoffel(degree=2).fit(scene.X), view, 32)


def _kernels(state: State) -> Answer:
    scene = shape_scene("blobs")
    view = _view(state, scene.home)
    model = KernelInverseChristoffel("rbf", sigma=state["sigma"], C=5.0).fit(scene.X)
    land, notes = _rbf_land(model, view, 56)
    return {
        "points": packed(scene.X),
        "land": land,
        "polynomial": _quadratic_land(scene, view),
        "strays": _STRAYS,
        "sigma": state["sigma"],
        "notes": notes,
    }


@lru_cache(256)
def _ridge_fit(scene: Scene, sigma: float, C: float) -> KernelInverseChristoffel:
    return KernelInverseChristoffel("rbf", sigma=sigma, C=C).fit(scene.X)


def _ridge(state: State) -> Answer:
    """The weights that rebuild the probe, and what they leave over: φ = ρ · score / n."""
    scene = shape_scene("moons", every=6, planted=False)
    model, at = _ridge_fit(scene, state["sigma"], state["C"]), [state["probe"]]
    score = float(model.outlier_score(at)[0])
    return {
        "view": _view(state, scene.home),
        "points": packed(scene.X),
        "weights": packed(model.ridge_weights(at)),
        "score": score,
        "left": score * model.rho_ / len(scene.X),
    }


def _read_probe(query: Query) -> State:
    probe = read_points(query.get("probe"), 1).ravel().tolist()
    return {"probe": probe or [-0.75, 0.55], **_read_view(query)}


def _filtering(state: State) -> Answer:
    scene = clump_scene()
    model = KernelInverseChristoffel(degree=2, keep=state["keep"]).fit(scene.X)
    return {
        "points": packed(scene.X),
        "land": _land(model, _view(state, scene.home), 56),
        "dropped": packed(~np.isin(np.arange(len(scene.X)), model.support_), "u1"),
        "clump": CLUMP_ROWS,
    }


def _placed(state: State) -> Floats:
    points = np.reshape(state["points"], (-1, 2))
    if 0 < len(points) < _FEWEST_PLACED:
        raise KicvizError(f"This link has fewer than {_FEWEST_PLACED} points. Press Start again.")
    return points if len(points) else shape_scene("blobs", every=8).X


def _sandbox(state: State) -> Answer:
    X, view = _placed(state), _view(state, _SANDBOX)
    rbf = KernelInverseChristoffel("rbf", sigma=state["sigma"], C=50.0).fit(X)
    ic = InverseChristoffel(state["d"]).fit(X)
    kic = KernelInverseChristoffel(degree=state["d"], C=50.0).fit(X)
    land, notes = _rbf_land(rbf, view, 48)
    return {
        "points": packed(X),
        "lands": [land, _land(ic, view, 48), _land(kic, view, 48)],
        "dry": 3,
        "fewest": _FEWEST_PLACED,
        "most": _MOST_PLACED,
        "notes": [*notes, *map(str, ic.notes_)],
    }


def _read_placed(query: Query) -> State:
    points = read_points(query.get("points"), _MOST_PLACED)
    return {"points": points.ravel().tolist(), **_read_view(query)}


_BENDS, _WIDTH = "Higher can bend more often", "Rows this near count as alike"
_SHARES = tuple(range(10, 101))

LEVELS = Play(
    "levels",
    _levels,
    (
        Slider(
            "level", "level", "Water level", "The share of points that it covers", _SHARES, 98, "%"
        ),
        setting_slider("degree", 3, 1, 12, _BENDS),
    ),
    _read_shape,
    unasked=("level",),
)
KERNELS = Play("kernels", _kernels, (setting_slider("sigma", 0.4, 0.02, 4, _WIDTH),), _read_view)
RIDGE = Play(
    "ridge",
    _ridge,
    (
        setting_slider("sigma", 0.4, 0.15, 0.7, _WIDTH),
        setting_slider("C", 5.0, 3, 1000, "Higher is a smaller penalty ρ"),
    ),
    _read_probe,
)
FILTERING = Play(
    "filtering",
    _filtering,
    (setting_slider("keep", 1.0, 0.3, 1, "The share of points in the second fit"),),
    _read_view,
)
SANDBOX = Play(
    "sandbox",
    _sandbox,
    (
        setting_slider("sigma", 0.5, 0.25, 4, "For KIC-RBF"),
        setting_slider("degree", 3, 1, 6, "For IC and KIC"),
    ),
    _read_placed,
)
