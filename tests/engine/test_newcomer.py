import numpy as np
import pytest
from openTSNE.affinity import PerplexityBasedNN
from scipy.spatial.distance import pdist, squareform
from scipy.stats import entropy

from kicviz.engine.embedding import embed
from kicviz.engine.newcomer import Mapped


@pytest.fixture(scope="module")
def mapped():
    X = np.random.default_rng(0).uniform(-1, 1, (60, 3)) * (2, 1, 0)
    return Mapped(X, embed(X, perplexity=8, on_disk=False).points, 8)


# Much further out, openTSNE's own weights underflow, and miss the perplexity.
@pytest.mark.parametrize("row", [(0.5, 0.2, 1), (-2.6, 0, 0), (1, -0.5, 0.4)])
def test_no_place_nearby_has_a_lower_divergence_from_opentsnes_affinities(mapped, row):
    P = PerplexityBasedNN(np.vstack([mapped.X, row]), 8, method="exact").P.toarray()

    def cost(place):
        Q = 1 / (1 + pdist(np.vstack([mapped.points, place]), "sqeuclidean"))
        return entropy(squareform(P), Q)

    place = mapped.place(np.array(row))
    steps = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    assert cost(place) < min(map(cost, [*(place + 0.3 * steps), *mapped.points]))


def test_the_shares_have_the_perplexity_and_forget_a_distance_common_to_all(mapped):
    near, far = (mapped.shares(np.array([0.5, 0.2, height])) for height in (0, 50))
    assert near.sum() == pytest.approx(1)
    assert 1 / np.prod(near**near) == pytest.approx(8, rel=1e-3)
    np.testing.assert_allclose(far, near, atol=1e-4)
