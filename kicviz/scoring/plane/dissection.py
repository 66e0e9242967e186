"""Blocks of the inverse of a sparse matrix, by nested dissection.

The matrix is H = I + Σₜ Hₜ, where Hₜ is dense on the variables of tile t. The tiles are halved
again and again, which gives a tree. On the way up, each node eliminates the variables that no tile
outside it uses (multifrontal Cholesky). On the way down, Takahashi's equations give the block of
H⁻¹ on each node's variables from its parent's. Nothing is approximated.

Symmetric matrices are in Fortran order, and only their lower triangles have meaning.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from kicviz.arrays import Floats, Ints
from kicviz.scoring import triangular
from kicviz.stopping import checkpoint

Block = Callable[[int], Floats]
_Slices = tuple[slice, slice]


@dataclass
class _Node:
    """Variables are numbered in the order of elimination. This node takes those in ``own``."""

    tile: int  # of a leaf
    children: list["_Node"]
    own: range
    shared: Ints = field(init=False)  # sorted; tiles outside this node use them too


@dataclass
class _Factor:
    """Of a front [[A, Bᵀ], [B, D]], with A = LLᵀ on the node's own variables."""

    node: _Node
    inverse_root: Floats  # L⁻¹
    coupling: Floats  # Z = B A⁻¹


class Dissection:
    """The elimination tree for tiles at ``positions`` (t, 2) that use these ``variables``.

    Blocks for tile t, given and returned, list its variables as ``variables[t][order[t]]``. Their
    rows in ``solve`` are ``numbers[t]``. ``work`` estimates the cost of ``invert``, in flops.
    """

    def __init__(self, positions: Ints, variables: list[Ints]) -> None:
        uses = np.concatenate(variables)
        places = np.repeat(positions, [len(used) for used in variables], axis=0)
        self.size = int(uses.max()) + 1
        # The box of tile positions in which each variable is used: low or high, axis, variable.
        boxes = np.empty((2, 2, self.size), dtype=np.intp)
        boxes[0], boxes[1] = positions.max(), positions.min()
        for axis in range(2):
            np.minimum.at(boxes[0, axis], uses, places[:, axis])
            np.maximum.at(boxes[1, axis], uses, places[:, axis])
        numbers = np.empty(self.size, dtype=np.intp)
        tiles, everything = np.arange(len(variables)), np.arange(self.size)
        self._root = _dissect(positions, boxes, numbers, tiles, everything, 0)
        self.order = [np.argsort(numbers[used]) for used in variables]
        self.numbers = [np.sort(numbers[used]) for used in variables]
        own, shared = np.array(list(self._find_shared(self._root)), dtype=float).T
        fronts = own + shared
        self.work = float(np.sum(fronts**3 - shared**3 + 300 * fronts**2 + 1e7))
        self.peak_bytes = 8 * float(np.sum(own * fronts) + 2 * fronts.max() ** 2)
        self.nbytes = 16 * len(uses) + 8 * int(shared.sum())

    def _find_shared(self, node: _Node) -> Iterator[tuple[int, int]]:
        """Set ``shared`` in a subtree, and yield each node's counts of own and shared variables."""
        for child in node.children:
            yield from self._find_shared(child)
        if node.children:
            used = np.union1d(*(child.shared for child in node.children))
        else:
            used = self.numbers[node.tile]
        node.shared = used[len(node.own) :]
        yield len(node.own), len(node.shared)

    def invert(self, block: Block) -> Iterator[tuple[int, Floats]]:
        """Given ``block(t)`` = Hₜ, yield each t with the block of H⁻¹ on its variables."""
        factors: list[_Factor] = []
        waiting = [(self._root, _eliminate(self._root, block, factors))]
        while waiting:
            checkpoint()
            node, inverse = waiting.pop()
            if node.own:
                inverse = _extend_inverse(inverse, factors.pop())
            if not node.children:
                yield node.tile, inverse
            waiting += [(child, _restrict(inverse, child, node)) for child in node.children]

    def solve(self, block: Block, right: Floats) -> Floats:
        """Overwrite ``right`` (size, m) with H⁻¹ right, and return it."""
        factors: list[_Factor] = []
        _eliminate(self._root, block, factors)
        for factor in factors:
            right[factor.node.shared] -= factor.coupling @ right[factor.node.own]
        for factor in reversed(factors):
            own, root = factor.node.own, np.tril(factor.inverse_root)
            right[own] = root.T @ (root @ right[own])
            right[own] -= factor.coupling.T @ right[factor.node.shared]
        return right


def _dissect(
    positions: Ints, boxes: Ints, numbers: Ints, tiles: Ints, inside: Ints, start: int
) -> _Node:
    """Halve ``tiles``, and number the variables ``inside`` them: each half's, then the cut's."""
    checkpoint()
    children = []
    if len(tiles) > 1:
        low, high = boxes[:, :, inside]
        axis, cut = _best_cut(positions[tiles], low, high)
        first, before, after = positions[tiles, axis] < cut, high[axis] < cut, low[axis] >= cut
        for half, its_own in (tiles[first], before), (tiles[~first], after):
            children.append(_dissect(positions, boxes, numbers, half, inside[its_own], start))
            start = children[-1].own.stop
        # In order along the cut, so that each tile's variables lie in a few long runs.
        crossed = ~(before | after)
        inside = inside[crossed][np.lexsort((high[1 - axis, crossed], low[1 - axis, crossed]))]
    own = range(start, start + len(inside))
    numbers[inside] = np.arange(own.start, own.stop)
    return _Node(int(tiles[0]), children, own)


def _best_cut(positions: Ints, low: Ints, high: Ints) -> tuple[int, int]:
    """The straight cut that crosses the fewest variables for the balance that it gives."""
    options = []
    for axis in range(2):
        places = np.sort(positions[:, axis])
        before = np.flatnonzero(np.diff(places)) + 1
        if len(before):
            cuts = places[before]
            crossed = np.sort(low[axis]).searchsorted(cuts) - np.sort(high[axis]).searchsorted(cuts)
            price = (crossed + 50) / (before * (len(places) - before))
            options.append((price.min(), axis, int(cuts[price.argmin()])))
    return min(options)[1:]


def _eliminate(node: _Node, block: Block, factors: list[_Factor]) -> Floats:
    """Append a subtree's factors, and return D − B A⁻¹ Bᵀ on its shared variables."""
    own = len(node.own)
    if node.children:
        updates = [_eliminate(child, block, factors) for child in node.children]
        front = np.zeros((own + len(node.shared),) * 2, order="F")
        for child, update in zip(node.children, updates, strict=True):
            for in_child, in_parent in _matching_blocks(child, node):
                front[in_parent] += update[in_child]
        del updates, update
    else:
        front = block(node.tile)
    if own == 0:
        return front
    checkpoint()
    front[np.diag_indices(own)] += 1.0
    root, coupling, rest = (
        np.array(part, order="F")
        for part in (front[:own, :own], front[own:, :own], front[own:, own:])
    )
    if not triangular.factorise(root):
        raise np.linalg.LinAlgError("the normal matrix is not positive definite")
    triangular.solve(root, coupling.T)
    checkpoint()
    triangular.add_outer(rest, -1.0, coupling)
    triangular.solve(root, coupling.T, transposed=True)
    triangular.invert(root)
    factors.append(_Factor(node, root, coupling))
    return rest


def _extend_inverse(shared: Floats, factor: _Factor) -> Floats:
    """From the block S of H⁻¹ on the shared variables to [[A⁻¹ + ZᵀSZ, ·], [−SZ, S]]."""
    corner, coupling = factor.inverse_root, factor.coupling
    triangular.square(corner)
    if shared.size == 0:
        return corner
    own, side = len(corner), triangular.symmetric_product(shared, coupling)
    checkpoint()
    inverse = np.zeros((own + len(shared),) * 2, order="F")
    np.add(corner, (side.T @ coupling).T, out=inverse[:own, :own])
    np.negative(side, out=inverse[own:, :own])
    inverse[own:, own:] = shared
    return inverse


def _restrict(matrix: Floats, child: _Node, parent: _Node) -> Floats:
    """The part of a matrix on the parent's variables that lies on the child's shared ones."""
    part = np.zeros((len(child.shared),) * 2, order="F")
    for in_child, in_parent in _matching_blocks(child, parent):
        part[in_child] = matrix[in_parent]
    return part


def _matching_blocks(child: _Node, parent: _Node) -> Iterator[tuple[_Slices, _Slices]]:
    """Cover the lower triangle on a child's shared variables with slices of it and its parent."""
    variables = np.concatenate([np.arange(parent.own.start, parent.own.stop), parent.shared])
    places = np.searchsorted(variables, child.shared)
    starts = np.flatnonzero(np.diff(places, prepend=-2) != 1).tolist()
    runs = [
        (slice(start, stop), slice(places[start], places[start] + stop - start))
        for start, stop in pairwise([*starts, len(places)])
    ]
    for number, (columns, parent_columns) in enumerate(runs):
        for rows, parent_rows in runs[number:]:
            yield (rows, columns), (parent_rows, parent_columns)
