"""Runs that repeat another, as when an algorithm ignores its `rng` and seeds itself."""

from collections import defaultdict
from collections.abc import Sequence

from suite.storage.selection import Slot


def copies(slots: Sequence[Slot]) -> dict[int, int]:
    """For each run that is identical to an earlier one, its position and that one's number.

    The whole record must agree, and so must the stored designs. Runs that reach one score by
    different paths are distinct.
    """
    alike: dict[object, list[int]] = defaultdict(list)
    for index, slot in enumerate(slots):
        if slot.record and slot.status == "ok" and slot.path:
            record, series = slot.record, slot.series
            cell = series.problem.key, series.algorithm.key, series.budget, series.disguised
            path = record.curve_evaluations, record.curve_hv, record.curve_best
            alike[cell, path, record.best, record.front_size, record.clipped].append(index)
    found = {}
    for suspects in (indices for indices in alike.values() if len(indices) > 1):
        first: dict[bytes, int] = {}
        for index in suspects:
            front = slots[index].front()
            assert front is not None
            if (original := first.setdefault(front.design_variables.tobytes(), index)) != index:
                found[index] = slots[original].shown_run
    return found
