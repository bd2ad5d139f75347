"""Several studies as one."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from suite.storage.selection import Slot


def merge(studies: Mapping[Path, Sequence[Slot]]) -> list[Slot]:
    """A run that several hold counts once, and runs with another study seed count as further runs.

    Different algorithms of one name are told apart by the directory that each came from.
    """
    unique: dict[tuple[str, int], Slot] = {}
    homes: dict[str, dict[str, Path]] = defaultdict(dict)
    for directory, slots in studies.items():
        for slot in slots:
            known = unique.get((slot.series.key, slot.run))
            if known is None or _worth(slot) > _worth(known):
                unique[slot.series.key, slot.run] = slot
            homes[slot.series.algorithm.name].setdefault(slot.series.algorithm.key, directory)

    merged = []
    counts: Counter[object] = Counter()
    for slot in unique.values():
        series, algorithm = slot.series, slot.series.algorithm
        if len(homes[algorithm.name]) > 1:
            name = f"{algorithm.name} ({homes[algorithm.name][algorithm.key]})"
            series = replace(series, algorithm=replace(algorithm, name=name))
        cell = series.problem.key, algorithm.key, series.budget, series.disguised
        merged.append(replace(slot, series=series, number=counts[cell]))
        counts[cell] += 1
    return merged


def _worth(slot: Slot) -> tuple[bool, bool, bool]:
    return slot.status == "ok", slot.status == "failed", slot.path is not None
