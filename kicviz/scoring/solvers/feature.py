"""The feature form of polynomial KIC: O(n s²) time and O(s²) memory."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.blocked import invert_lower
from kicviz.scoring.memory import blocks, require_memory
from kicviz.scoring.moments import SumOfSquares, inverse_root, moment_root, moment_sum
from kicviz.scoring.monomials import Monomials, describe_count
from kicviz.scoring.solvers.interface import Regulariser, frobenius_norm


class FeatureSolver:
    """φ(x) = ρ v(x)ᵀ (Σ v(xᵢ) v(xᵢ)ᵀ + ρI)⁻¹ v(x). The sum has the same Frobenius norm as K."""

    name = "feature"

    def __init__(self, X: Floats, degree: int, regulariser: Regulariser) -> None:
        monomials = Monomials(X.shape[1], degree)
        s = monomials.size
        require_memory(
            3 * s * s,
            f"The feature form with {describe_count(s)} monomials",
            'Lower the degree or use solver="auto".',
        )
        weights = monomials.weights()
        moments = weighted_moments(monomials, weights, X)
        self.rho = regulariser(frobenius_norm(moments))
        moments.flat[:: s + 1] += self.rho
        T = inverse_root(moments)
        if T is None:
            R = moment_root(monomials, X, np.diag(np.sqrt(self.rho) / weights))
            T = R.T
            invert_lower(T)
        else:
            T *= weights
        self._X = X
        self._leverage = SumOfSquares(monomials, T)
        self.training_phi = self.phi(X)

    def phi(self, Z: Floats) -> Floats:
        return self.rho * self._leverage(Z)

    def weights(self, Z: Floats) -> Floats:
        terms = self._leverage.terms
        theta = np.empty((len(Z), len(self._X)))
        s = len(self._leverage.T)
        for queries in blocks(len(Z), s):
            left = terms(Z[queries]).T
            for rows in blocks(len(self._X), s):
                theta[queries, rows] = left @ terms(self._X[rows])
        return theta


def weighted_moments(monomials: Monomials, weights: Floats, X: Floats) -> Floats:
    """Σ v(xᵢ) v(xᵢ)ᵀ. Weighting the sum is cheaper than weighting every row."""
    moments = moment_sum(monomials, monomials.size, X)
    moments *= weights
    moments *= weights[:, None]
    return moments
