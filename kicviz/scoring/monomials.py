"""The monomials of degree at most d in p variables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kicviz.arrays import Floats


def count_monomials(p: int, d: int) -> int:
    """s = binom(p + d, d).

    >>> count_monomials(2, 5)
    21
    """
    return math.comb(p + d, d)


def describe_count(count: int) -> str:
    """A count for people to read, however large."""
    return f"{count:,}" if count < 10**15 else f"about 10^{round(math.log10(count))}"


@dataclass(frozen=True)
class Monomials:
    """The map from points to their monomials, in order of degree."""

    p: int
    degree: int

    @property
    def size(self) -> int:
        return count_monomials(self.p, self.degree)

    def __call__(self, X: Floats) -> Floats:
        """The plain monomials of the m rows of ``X``, one column a row: shape (s, m)."""
        columns = np.ascontiguousarray(X.T, dtype=np.float64)
        values = np.empty((self.size, len(X)))
        values[0] = 1
        for _, variable, parents, children in self._products():
            np.multiply(values[parents], columns[variable], out=values[children])
        return values

    def weights(self) -> Floats:
        """The roots of the multinomial coefficients, which give v(x)·v(y) = (1 + x·y)^d."""
        coefficients = np.ones(self.size)
        first_variable, its_power = np.full(self.size, -1), np.zeros(self.size)
        for k, variable, parents, children in self._products():
            power = np.where(first_variable[parents] == variable, its_power[parents], 0) + 1
            first_variable[children], its_power[children] = variable, power
            coefficients[children] = coefficients[parents] * (self.degree - k + 1) / power
        return np.sqrt(coefficients)

    def _products(self) -> Iterator[tuple[int, int, slice, slice]]:
        """Degree k is each variable times those of degree k - 1 with no earlier variable."""
        starts, end = [0] * self.p, 1
        for k in range(1, self.degree + 1):
            stop = end
            for variable, start in enumerate(starts):
                children = slice(end, end + stop - start)
                yield k, variable, slice(start, stop), children
                starts[variable], end = children.start, children.stop
