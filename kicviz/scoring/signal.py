"""What the training scores alone reveal: leave-one-out scores, and whether they rank anything."""

import numpy as np

from kicviz.arrays import Floats
from kicviz.scoring.ordering import TIE


def left_out(scores: Floats) -> Floats:
    """Each row's score had it been left out, with ρ and n fixed: q / (1 - q/n).

    This is φ₋ᵢ = 1/Aᵢᵢ - ρ, since q/n = 1 - ρ Aᵢᵢ.
    """
    return scores / np.maximum(1 - scores / len(scores), np.finfo(float).eps)


def all_alike(scores: Floats) -> str | None:
    """Say so if every row has the same score, to rounding."""
    if np.ptp(scores) > 1e-10 * scores.max():
        return None
    return "Every row gets the same score, so the scores carry no signal."


def saturated(scores: Floats) -> str | None:
    """The reason why an IC fit ranks nothing, if so. No training row can score more than n."""
    share = np.mean(scores == len(scores))
    if share <= 0.5:
        return all_alike(scores)
    return (
        f"With so few rows for so many monomials, {share:.0%} of them tie at IC's highest score, "
        "so the scores carry no signal. Lower the degree or use KIC."
    )


def no_signal(scores: Floats, rho: float, sigma: float | None) -> str | None:
    """The reason why a KIC fit ranks nothing, if so. ``sigma`` is None unless the kernel is RBF.

    A row that the RBF kernel links only to its c copies, itself included, scores n / (c + ρ).
    """
    if sigma is not None:
        n = len(scores)
        copies = np.maximum(np.rint(n / np.maximum(scores, 0.5) - rho), 1)
        isolated = (np.abs(scores * (copies + rho) / n - 1) <= TIE) & (copies <= n / 2)
        if isolated.mean() > 0.5:
            return (
                f"σ = {sigma:.3g} is so small that {isolated.mean():.0%} of the rows have no "
                "neighbour and tie, so the scores carry no signal. Raise sigma."
            )
    return all_alike(scores)
