"""Only for old pickles of ``AutoChristoffel``, which name this module: see ``auto_released``."""

from collections.abc import Callable
from dataclasses import dataclass

from kicviz.arrays import Floats, Ints
from kicviz.scoring.signal import left_out
from kicviz.scoring.solvers.interface import Solver

View = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Member:
    """KIC on the sample's ``rows``, in the coordinates (view(x) - centre) / unit."""

    view: View
    centre: Floats
    unit: Floats | float
    rows: Ints
    solver: Solver

    def __call__(self, X: Floats) -> Floats:
        return self.as_score(self.solver.phi(self.place(X)))

    def place(self, X: Floats) -> Floats:
        return (self.view(X) - self.centre) / self.unit

    def as_score(self, phi: Floats) -> Floats:
        return phi * (len(self.rows) / self.solver.rho)

    def held_out(self, scores: Floats) -> Floats:
        """The sample's ``scores``, with each row of this fit scored as if left out of it."""
        scores = scores.copy()
        scores[self.rows] = left_out(scores[self.rows])
        return scores
