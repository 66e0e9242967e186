"""Fast RBF scores for data with two features. docs/plane-solver.md explains the method."""

from kicviz.scoring.plane.solver import PlaneSolver, fit_plane

__all__ = ["PlaneSolver", "fit_plane"]
