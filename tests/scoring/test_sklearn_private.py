"""These fail if scikit-learn changes a private name that kicviz relies on."""

import ast
from numbers import Integral, Real
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from sklearn.base import BaseEstimator

import kicviz
from kicviz.scoring import sklearn_private
from kicviz.scoring.sklearn_private import Interval, StrOptions, validate_parameters


class Declared(BaseEstimator):
    _parameter_constraints: ClassVar = {
        "share": [Interval(Real, 0, 0.5, closed="right")],
        "count": [Interval(Integral, 1, None, closed="left"), None],
        "kind": [StrOptions({"a", "b"}), callable],
        "flag": ["boolean"],
        "seed": ["random_state"],
    }

    def __init__(self, share=0.5, count=1, kind="a", flag=False, seed=0):
        self.share, self.count, self.kind, self.flag, self.seed = share, count, kind, flag, seed


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("share", [0.5, 1e-9], [0, 0.51, np.nan, "0.1"]),
        ("count", [1, np.int64(9), None], [0, 1.5]),
        ("kind", ["b", len], ["c", None]),
        ("flag", [True, np.False_], ["yes"]),
        ("seed", [7, None, np.random.RandomState(0)], [-1, "x"]),
    ],
)
def test_declared_ranges_are_enforced_and_the_parameter_is_named(name, good, bad):
    for value in good:
        validate_parameters(Declared(**{name: value}))
    for value in bad:
        with pytest.raises(ValueError, match=f"'{name}' parameter of Declared"):
            validate_parameters(Declared(**{name: value}))


def private_uses(source):
    """Private imports from scikit-learn, and uses of its estimators' private methods."""
    methods = {name for name in vars(BaseEstimator) if name[0] == "_" and name[1] != "_"}
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if parts[0] == "sklearn" and any(part.startswith("_") for part in parts):
                    found.append(".".join(parts))
        elif isinstance(node, ast.Attribute) and node.attr in methods:
            found.append(node.attr)
    return found


def test_only_one_module_uses_private_names():
    users = [
        path
        for path in Path(kicviz.__file__).parent.rglob("*.py")
        if private_uses(path.read_text(encoding="utf-8"))
    ]
    assert users == [Path(sklearn_private.__file__)]
