"""Exact minima, over a large front, of many cost functions that rise with every objective.

Such a cost is nowhere lower in a group of points than at the group's lower corner. So the points
go into a k-d tree, and a search skips each branch whose corner is no better than the best so far.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from problems.elements import Array

Indices = NDArray[np.int64]

AUGMENTATION = 0.01
_LEAF_SIZE = 16
_START, _STOP, _CHILD = range(3)

kernel = numba.njit(cache=True)


def least_tchebycheff(z: Array, weights: Array) -> Array:
    """For each row λ of `weights`, the minimum over z of max λⱼzⱼ + 0.01·Σ λⱼzⱼ."""
    return _least(z, weights, tchebycheff=True)


def least_excess(z: Array, targets: Array) -> Array:
    """For each row r of `targets`, the minimum over z of ‖max(z − r, 0)‖."""
    return np.sqrt(_least(z, targets, tchebycheff=False))


def _least(z: Array, queries: Array, *, tchebycheff: bool) -> Array:
    if z.shape[1] != queries.shape[1]:
        raise ValueError(f"a front of {z.shape[1]} objectives is scored on {queries.shape[1]}")
    points = np.array(z, dtype=float, order="C")
    nodes = np.zeros((2 * len(points) + 1, 3), dtype=np.int64)
    corners = np.empty((len(nodes), points.shape[1]))
    _grow(points, nodes, corners)
    least = np.empty(len(queries))
    queries = np.array(queries, dtype=float, order="C")
    _search(points, nodes, corners, queries, tchebycheff, np.empty(len(nodes), np.int64), least)
    return least


@kernel
def _grow(points: Array, nodes: Indices, corners: Array) -> None:
    """Reorder `points` into a tree that halves each node's widest side; children are adjacent."""
    nodes[0, _STOP] = len(points)
    node, size = 0, 1
    while node < size:
        start, stop = nodes[node, _START], nodes[node, _STOP]
        axis, widest, middle = 0, 0.0, 0.0
        for j in range(points.shape[1]):
            low, high = np.inf, -np.inf
            for i in range(start, stop):
                low, high = min(low, points[i, j]), max(high, points[i, j])
            corners[node, j] = low
            if high - low > widest:
                axis, widest, middle = j, high - low, (low + high) / 2
        if stop - start > _LEAF_SIZE:
            split = _partition(points, start, stop, axis, middle)
            if start < split < stop:
                nodes[node, _CHILD] = size
                nodes[size, _START], nodes[size, _STOP] = start, split
                nodes[size + 1, _START], nodes[size + 1, _STOP] = split, stop
                size += 2
        node += 1


@kernel
def _partition(points: Array, start: int, stop: int, axis: int, middle: float) -> int:
    """Move the rows below `middle` to the front, and return where the others begin."""
    split = start
    for i in range(start, stop):
        if points[i, axis] < middle:
            for j in range(points.shape[1]):
                points[i, j], points[split, j] = points[split, j], points[i, j]
            split += 1
    return split


@kernel
def _search(
    points: Array,
    nodes: Indices,
    corners: Array,
    queries: Array,
    tchebycheff: bool,
    stack: Indices,
    least: Array,
) -> None:
    """Depth-first branch and bound for each query, the more promising child first."""
    for q in range(len(queries)):
        best, depth = np.inf, 1
        stack[0] = 0
        while depth:
            depth -= 1
            node = stack[depth]
            if _cost(corners, node, queries, q, tchebycheff) >= best:
                continue
            first = nodes[node, _CHILD]
            if first == 0:
                for i in range(nodes[node, _START], nodes[node, _STOP]):
                    best = min(best, _cost(points, i, queries, q, tchebycheff))
                continue
            second = first + 1
            left = _cost(corners, first, queries, q, tchebycheff)
            if _cost(corners, second, queries, q, tchebycheff) < left:
                first, second = second, first
            stack[depth], stack[depth + 1] = second, first
            depth += 2
        least[q] = best


@kernel
def _cost(points: Array, i: int, queries: Array, q: int, tchebycheff: bool) -> float:
    """Point i's augmented Tchebycheff value under weights q, or squared excess over target q."""
    largest = total = 0.0
    for j in range(points.shape[1]):
        if tchebycheff:
            term = queries[q, j] * points[i, j]
            largest, total = max(largest, term), total + term
        else:
            total += max(points[i, j] - queries[q, j], 0.0) ** 2
    return largest + AUGMENTATION * total if tchebycheff else total
