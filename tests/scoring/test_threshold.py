"""One rule for ties at the cut, and where warnings point."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

from kicviz import InverseChristoffel as IC
from kicviz import KernelInverseChristoffel as KIC
from kicviz import KicvizWarning
from kicviz.scoring.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::kicviz.KicvizWarning")


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("shape", [(100, 2), (100, 7), (500, 2)])
def test_no_method_flags_any_of_identical_rows(name, shape):
    X = np.full(shape, 0.3)
    model = METHODS[name].make(shape[1]).fit(X)
    assert (model.predict(X) == 1).all()
    assert (model.decision_scores_ <= model.threshold_).all()


@pytest.mark.parametrize(
    "model",
    [
        IC(),
        KIC(),
        *(KIC("rbf", solver=name, C=C) for name in ("gram", "nystroem") for C in (5, 5e4)),
        KIC("rbf", solver="cg", C=5),
        KIC("rbf"),
        KIC("rbf", keep=0.9),
        METHODS["lof"].make(2),
    ],
    ids=repr,
)
def test_copies_that_straddle_the_cut_share_their_flag_and_those_above_are_flagged(model):
    for seed in range(4):
        distinct = np.random.default_rng(seed).normal(size=(61, 2))
        X = np.tile(distinct, (7, 1))  # The highest tenth is six rows' copies, and 0.7 of a copy.
        model.fit(X)
        flags = model.predict(X) == -1
        assert_array_equal(flags, np.tile(model.predict(distinct) == -1, 7))
        assert_array_equal(flags, model.decision_function(X) < 0)
        assert_array_equal(flags, model.decision_scores_ > model.threshold_)
        assert flags.sum() == 6 * 7


@pytest.mark.parametrize("model", [IC(), KIC("rbf"), METHODS["knn"].make(2)], ids=repr)
def test_a_warning_points_at_the_callers_line(model):
    for call in model.fit, model.fit_predict, make_pipeline(model).fit:
        with pytest.warns(KicvizWarning) as caught:
            call(np.ones((4, 2)))
        assert {warning.filename for warning in caught} == {__file__}
