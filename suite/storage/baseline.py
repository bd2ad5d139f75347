"""The files of the packaged baseline: one for each problem and kind of run, read when needed.

A file is xz-compressed JSON with an entry for each algorithm. An entry has the series, the record
and the scores of each run, and the little that the figures need in place of the archives.
"""

import dataclasses
import json
import lzma
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from suite.storage import atomic, runfile
from suite.storage.selection import Slot

FORMAT = 1
FOLDER = Path(__file__).parents[1] / "data" / "baseline"
KINDS = {False: "plain", True: "disguised"}


def problems(disguised: bool, folder: Path | None = None) -> list[str]:
    """The problems that have packaged runs of one kind."""
    ending = _file_name("", disguised)
    paths = sorted((folder or FOLDER).glob(f"*{ending}"))
    return [path.name.removesuffix(ending) for path in paths]


def read(problem: str, disguised: bool, folder: Path | None = None) -> list[Sequence[Slot]]:
    """The runs of each algorithm; empty if none is packaged."""
    if problem not in problems(disguised, folder):
        return []
    path = (folder or FOLDER) / _file_name(problem, disguised)
    return list(_decoded(path, path.read_bytes()))


def write(series: Iterable[Sequence[Slot]], folder: Path | None = None) -> None:
    """Make these runs, which are all of one problem and kind, the only ones packaged for it."""
    series = sorted(series, key=lambda slots: slots[0].series.algorithm.name)
    first, folder = series[0][0].series, folder or FOLDER
    document = {"format": FORMAT, "entries": [_entry(slots) for slots in series]}
    folder.mkdir(parents=True, exist_ok=True)
    content = lzma.compress(json.dumps(document, separators=(",", ":")).encode())
    atomic.write(folder / _file_name(first.problem.name, first.disguised), content)


def _file_name(problem: str, disguised: bool) -> str:
    return f"{problem}.{KINDS[disguised]}.json.xz"


def _entry(slots: Sequence[Slot]) -> dict[str, Any]:
    runs = []
    for slot in slots:
        record = {name: value for name, value in vars(slot.record).items() if name != "series"}
        runs.append(record | {"scores": slot.scores, "design": slot.design})
    outlines = (slots[0].surface or {}).items()
    return {
        "series": dataclasses.asdict(slots[0].series),
        "surface": [{"plane": plane, "corners": corners.T.tolist()} for plane, corners in outlines],
        "runs": runs,
    }


@lru_cache(64)
def _decoded(path: Path, content: bytes) -> list[list[Slot]]:
    with runfile.reading(path):
        document = json.loads(lzma.decompress(content))
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']}, and this version reads {FORMAT}")
        return [_slots(entry) for entry in document["entries"]]


def _slots(entry: dict[str, Any]) -> list[Slot]:
    series = runfile.series_from(entry["series"])
    surface = {tuple(part["plane"]): np.array(part["corners"]).T for part in entry["surface"]}
    return [
        Slot(
            series,
            run["run"],
            runfile.record_from(run, series),
            scores=run["scores"],
            surface=surface or None,
            design=tuple(run["design"]),
        )
        for run in entry["runs"]
    ]
