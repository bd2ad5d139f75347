"""Dropping most dominated points in one cheap pass, before the exact filter sorts the rest."""

import numpy as np
from numpy.typing import NDArray

from analysis.indicators.quality import nondominated
from problems.elements import Array
from problems.kernels.compiled import strict_kernel

#: Cells along the first and the second objective, by the number of objectives.
_GRIDS = {2: (4096, 0), 3: (256, 256)}
_FEWEST_POINTS = 4000


def sieved_nondominated(F: Array) -> NDArray[np.bool_]:
    """The same as `nondominated`, and faster where most of many points are dominated."""
    if F.shape[1] not in _GRIDS or len(F) < _FEWEST_POINTS:
        return nondominated(F)
    keep = _may_be_nondominated(F, *_GRIDS[F.shape[1]])
    rows = np.flatnonzero(keep)
    keep[rows] = nondominated(F.take(rows, axis=0))
    return keep


@strict_kernel
def _may_be_nondominated(F: Array, rows: int, columns: int) -> NDArray[np.bool_]:
    """A point is dominated if one in a lower row and column is no worse in the last objective.

    Without columns, only the row counts. least[i, j] is the least last objective of the points
    whose row is below i and whose column is below j.
    """
    row, column = _cells(F[:, 0], rows), _cells(F[:, 1], columns)
    least, step = np.full((rows + 2, columns + 2), np.inf), int(columns > 0)
    for k in range(len(F)):
        i, j = row[k] + 1, column[k] + step
        least[i, j] = min(least[i, j], F[k, -1])
    for i in range(1, rows + 1):
        running = np.inf
        for j in range(columns + 1):
            running = min(running, least[i, j])
            least[i, j] = min(running, least[i - 1, j])
    keep = np.empty(len(F), np.bool_)
    for k in range(len(F)):
        keep[k] = F[k, -1] < least[row[k], column[k]]
    return keep


@strict_kernel
def _cells(values: Array, count: int) -> NDArray[np.intp]:
    """Each value's cell, from 0 to `count`, on an even grid over their range."""
    low, high = np.inf, -np.inf
    for k in range(len(values)):
        low, high = min(low, values[k]), max(high, values[k])
    cells, scale = np.zeros(len(values), np.intp), count / (high - low)
    for k in range(len(values) if 0 < scale < np.inf else 0):
        cells[k] = min(int((values[k] - low) * scale), count)
    return cells
