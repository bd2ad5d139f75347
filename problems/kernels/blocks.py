"""Sums of tabulated waves, with the running totals held in registers.

A table of `blocks` is indexed by group of eight samples, wave and lane, and is read in order.
Each sum adds its waves in the same order whatever the batch, as `sums.superpose` does.
"""

import numpy as np

from problems.elements import Array
from problems.kernels.compiled import leaf_kernel
from problems.kernels.lanes import WIDTH, filled, fma, load, store

#: So many sums run side by side.
GROUP = 4


def blocks_of(waves: Array) -> Array:
    """The table of waves that are given by row and sample. It starts on a cache line."""
    memory = np.empty(waves.size + WIDTH)
    start = -memory.ctypes.data % 64 // 8
    blocks = memory[start : start - WIDTH].reshape(-1, len(waves), WIDTH)
    blocks[:] = waves.reshape(len(waves), -1, WIDTH).transpose(1, 0, 2)
    return blocks


@leaf_kernel
def superpose_rows(weights: Array, blocks: Array, out: Array) -> None:
    """out = weights @ waves. Four rows share a pass over the table, or one takes four blocks."""
    count, waves, samples = len(blocks), blocks.shape[1], out.shape[1]
    grouped, stride = len(weights) - len(weights) % GROUP, waves * WIDTH
    for row in range(0, grouped, GROUP):
        p, q, r, s = weights[row], weights[row + 1], weights[row + 2], weights[row + 3]
        for block in range(count):
            a = b = c = d = filled(0.0)
            for n in range(waves):
                wave = load(blocks, block * stride + n * WIDTH)
                a, b = fma(p[n], wave, a), fma(q[n], wave, b)
                c, d = fma(r[n], wave, c), fma(s[n], wave, d)
            for k, total in enumerate((a, b, c, d)):
                store(out, (row + k) * samples + block * WIDTH, total)
    for row in range(grouped, len(weights)):
        p = weights[row]
        for i in range(0, count, GROUP):
            j, k, m = min(i + 1, count - 1), min(i + 2, count - 1), min(i + 3, count - 1)
            a = b = c = d = filled(0.0)
            for n in range(waves):
                a = fma(p[n], load(blocks, i * stride + n * WIDTH), a)
                b = fma(p[n], load(blocks, j * stride + n * WIDTH), b)
                c = fma(p[n], load(blocks, k * stride + n * WIDTH), c)
                d = fma(p[n], load(blocks, m * stride + n * WIDTH), d)
            for block, total in ((i, a), (j, b), (k, c), (m, d)):
                store(out, row * samples + block * WIDTH, total)
