"""Every private name of scikit-learn that kicviz relies on. No other module may use one.

An estimator declares its parameters' ranges in ``_parameter_constraints``, which scikit-learn
reads: for each name, a list of ``Interval``, ``StrOptions``, ``None``, ``callable``, ``"boolean"``
or ``"random_state"``, of which the value must meet one.
"""

from sklearn.base import BaseEstimator
from sklearn.neighbors import LocalOutlierFactor
from sklearn.utils._param_validation import Interval, StrOptions

from kicviz.arrays import Floats

__all__ = ["Interval", "StrOptions", "fitted_rows", "validate_parameters"]


def validate_parameters(estimator: BaseEstimator) -> None:
    """Raise a ``ValueError`` that names the first parameter outside its declared range."""
    estimator._validate_params()


def fitted_rows(factor: LocalOutlierFactor) -> Floats:
    rows: Floats = factor._fit_X
    return rows
