"""Rows as the models take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from kicviz.arrays import Bools, Floats, Ints
from kicviz.scoring.cells.columns import Column


@dataclass(frozen=True)
class Rows:
    """Values, their codes, and every column's features side by side.

    ``places`` are the rows' positions in the fit's sample, or -1.
    """

    values: Floats
    codes: Floats
    features: Floats
    places: Ints

    @classmethod
    def of(cls, columns: Sequence[Column], values: Floats, places: Ints) -> Self:
        codes = [column.codes(x) for column, x in zip(columns, values.T, strict=True)]
        features = [column.features(code) for column, code in zip(columns, codes, strict=True)]
        return cls(values, np.array(codes).T, np.vstack([f.T for f in features]).T, places)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, at: Ints | Bools) -> Self:
        if at.dtype == bool and at.all():
            return self
        codes, features = np.asfortranarray(self.codes[at]), np.asfortranarray(self.features[at])
        return type(self)(self.values[at], codes, features, self.places[at])

    def weights(self, of_sample: Floats) -> Floats:
        """Each row's weight in a fit, from that fit's ``by_place``."""
        return of_sample[np.minimum(self.places, len(of_sample) - 1)]

    def by_place(self, weights: Floats) -> Floats:
        """These rows' weights in the sample's order, and then a 0 for every other row."""
        spread = np.zeros(self.places.max() + 2)
        spread[self.places] = weights
        return spread


def feature_spans(columns: Sequence[Column]) -> list[range]:
    """Where each column's features are in ``Rows.features``."""
    edges = np.cumsum([0, *(column.width for column in columns)])
    return [range(start, stop) for start, stop in pairwise(edges)]
