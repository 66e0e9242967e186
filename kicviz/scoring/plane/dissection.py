"""Blocks of the inverse of a sparse matrix, by nested dissection.

The matrix is H = I + Σₜ Hₜ, where Hₜ is dense on the variables of tile t. The tiles are halved
again and again, which gives a tree. On the way up, each node eliminates the variables that no tile
outside it uses (multifrontal Cholesky). On the way down, Takahashi's equations give the block of
H⁻¹ on each node's variables from its parent's. Nothing is approximated.

All matrices are in Fortran order, and only their lower triangles have meaning.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from kicviz.arrays import Floats, Ints


@dataclass
class _Node:
    variables: Ints  # sorted by their turn to be eliminated
    own: int  # the first so many are eliminated here, and the rest are shared
    children: list["_Node"]
    tile: int  # of a leaf


class Dissection:
    """The elimination tree for tiles at ``positions`` (t, 2) that use these ``variables``.

    Blocks for tile t, given and returned, list its variables as ``variables[t][order[t]]``.
    """

    def __init__(self, positions: Ints, variables: list[Ints]) -> None:
        self._positions = positions
        self._variables = variables
        owners = np.repeat(np.arange(len(variables)), [len(used) for used in variables])
        count = 1 + max(int(used.max(initial=0)) for used in variables)
        # The box of tile positions in which each variable is used.
        self._low = np.full((2, count), positions.max())
        self._high = np.full((2, count), positions.min())
        uses = np.concatenate(variables)
        for axis in range(2):
            np.minimum.at(self._low[axis], uses, positions[owners, axis])
            np.maximum.at(self._high[axis], uses, positions[owners, axis])
        self._turn = np.empty(count, dtype=np.intp)
        self._taken = 0
        tiles = np.arange(len(variables))
        self.order: list[Ints] = [tiles[:0]] * len(tiles)
        self.work = self._stored = self._largest = 0.0
        self._root = self._build(tiles, self._take_turns(tiles, np.arange(count)))
        self.peak_bytes = 8 * (self._stored + 4 * self._largest)

    def _take_turns(self, tiles: Ints, inside: Ints) -> "_Plan":
        """Halve the tiles, and number the variables ``inside`` them: each half's, then the cut's."""
        halves: list[_Plan] = []
        if len(tiles) > 1:
            axis, cut = self._best_cut(tiles, inside)
            first = self._positions[tiles, axis] < cut
            before, after = self._high[axis, inside] < cut, self._low[axis, inside] >= cut
            halves.append(self._take_turns(tiles[first], inside[before]))
            halves.append(self._take_turns(tiles[~first], inside[after]))
            inside = inside[~(before | after)]
            # In order along the cut, so that a tile's variables lie in a few long runs.
            inside = inside[np.lexsort((self._high[1 - axis, inside], self._low[1 - axis, inside]))]
        self._turn[inside] = self._taken + np.arange(len(inside))
        self._taken += len(inside)
        return _Plan(int(tiles[0]), self._taken, halves)

    def _best_cut(self, tiles: Ints, inside: Ints) -> tuple[int, int]:
        """The straight cut that crosses the fewest variables for the balance that it gives."""
        options = []
        for axis in range(2):
            places = np.sort(self._positions[tiles, axis])
            before = np.flatnonzero(np.diff(places)) + 1
            if len(before):
                cuts = places[before]
                low, high = np.sort(self._low[axis, inside]), np.sort(self._high[axis, inside])
                crossed = np.searchsorted(low, cuts) - np.searchsorted(high, cuts)
                price = (crossed + 50) / (before * (len(tiles) - before))
                options.append((price.min(), axis, int(cuts[price.argmin()])))
        return min(options)[1:]

    def _build(self, tiles: Ints, plan: "_Plan") -> _Node:
        children = [self._build(tiles, half) for half in plan.halves]
        if children:
            variables = np.union1d(*(child.variables[child.own :] for child in children))
        else:
            turns = self._turn[self._variables[plan.tile]]
            self.order[plan.tile] = np.argsort(turns)
            variables = np.sort(turns)
        size, own = len(variables), int(np.searchsorted(variables, plan.end))
        self.work += size**3 - (size - own) ** 3 + 300 * size**2 + 1e7
        self._stored += own * size
        self._largest = max(self._largest, size**2)
        return _Node(variables, own, children, plan.tile)

    def invert(self, block: Callable[[int], Floats]) -> Iterator[tuple[int, Floats]]:
        """Given ``block(t)`` = Hₜ, yield each t with the block of H⁻¹ on its variables."""
        factors: list[tuple[Floats, Floats]] = []
        nothing_shared = _eliminate(self._root, block, factors)
        return _substitute(self._root, nothing_shared, factors)


@dataclass
class _Plan:
    tile: int
    end: int
    halves: list["_Plan"]


def _eliminate(
    node: _Node, block: Callable[[int], Floats], factors: list[tuple[Floats, Floats]]
) -> Floats:
    """With the front [[A, Bᵀ], [B, D]], push L⁻¹ and B A⁻¹, and return D − B A⁻¹ Bᵀ."""
    own, size = node.own, len(node.variables)
    if node.children:
        updates = [_eliminate(child, block, factors) for child in node.children]
        front = np.zeros((size, size), order="F")
        for child in reversed(node.children):
            update = updates.pop()
            for in_child, in_parent in _matching_blocks(child, node):
                front[in_parent] += update[in_child]
    else:
        front = block(node.tile)
    if own == 0:
        return front
    front[np.diag_indices(own)] += 1.0
    factor, failed = lapack.dpotrf(front[:own, :own], lower=True)
    if failed:
        raise np.linalg.LinAlgError("the normal matrix is not positive definite")
    coupling, rest = front[own:, :own], front[own:, own:]
    if own < size:
        coupling = blas.dtrsm(1.0, factor, coupling, side=1, lower=True, trans_a=True)
        rest = blas.dsyrk(-1.0, coupling, 1.0, rest, lower=True)
        coupling = blas.dtrsm(1.0, factor, coupling, side=1, lower=True, overwrite_b=True)
    factors.append((factor, coupling))
    return rest


def _substitute(
    node: _Node, shared: Floats, factors: list[tuple[Floats, Floats]]
) -> Iterator[tuple[int, Floats]]:
    """With S the inverse on the shared variables and Z = B A⁻¹: [[A⁻¹ + ZᵀSZ, ·], [−SZ, S]]."""
    own, size = node.own, len(node.variables)
    inverse = shared
    if own:
        factor, coupling = factors.pop()
        corner, _ = lapack.dpotri(factor, lower=True, overwrite_c=True)
        inverse = np.zeros((size, size), order="F")
        if own < size:
            side = blas.dsymm(-1.0, shared, coupling, lower=True)
            corner = blas.dsyr2k(-0.5, coupling, side, 1.0, corner, trans=1, lower=True)
            inverse[own:, :own], inverse[own:, own:] = side, shared
        inverse[:own, :own] = corner
    if not node.children:
        yield node.tile, inverse
    for child in reversed(node.children):
        part = np.zeros((len(child.variables) - child.own,) * 2, order="F")
        for in_child, in_parent in _matching_blocks(child, node):
            part[in_child] = inverse[in_parent]
        yield from _substitute(child, part, factors)


def _matching_blocks(
    child: _Node, parent: _Node
) -> Iterator[tuple[tuple[slice, slice], tuple[slice, slice]]]:
    """Cover the lower triangle on a child's shared variables with slices of it and its parent."""
    places = np.searchsorted(parent.variables, child.variables[child.own :])
    starts = np.flatnonzero(np.diff(places, prepend=-2) != 1).tolist()
    runs = [
        (slice(start, stop), slice(places[start], places[start] + stop - start))
        for start, stop in pairwise([*starts, len(places)])
    ]
    for number, (columns, parent_columns) in enumerate(runs):
        for rows, parent_rows in runs[number:]:
            yield (rows, columns), (parent_rows, parent_columns)
