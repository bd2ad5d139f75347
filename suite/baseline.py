"""The packaged runs of the built-in algorithms: their scores and convergence curves.

`python -m suite.baseline DIR` packages the study in DIR.
"""

import dataclasses
import json
import lzma
import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from algorithms.registry import ALGORITHMS
from analysis.indicators.limit_gaps import limit_gaps
from analysis.indicators.quality import igd_plus, normalise, utility
from analysis.results import Case
from suite.errors import InputError
from suite.planning.plan import Plan
from suite.scoring.rows import cases_of
from suite.storage import atomic, runfile
from suite.storage.records import Series
from suite.storage.selection import Slot, select
from suite.storage.store import Store

PATH = Path(__file__).parent / "data" / "baseline.json.xz"


def comparable_algorithms(plan: Plan) -> list[str]:
    """Who is in the baseline on the plan's problems, or an `InputError` on why it cannot join."""
    names: dict[str, None] = {}
    for problem in plan.problems:
        packaged = _packaged(problem.info.name)
        if reason := _mismatch(packaged, problem.info.key, plan.budget_of(problem)):
            raise InputError(f"--baseline is refused: {reason}")
        names |= {slot.series.algorithm.name: None for slot in packaged}
    return list(names)


def joined(slots: Sequence[Slot], problems: Sequence[str], notes: list[str]) -> list[Slot]:
    """`slots` and the baseline on `problems`. An algorithm that was run here is taken from here."""
    result = list(slots)
    for problem in problems:
        own = [slot.series for slot in slots if slot.series.problem.name == problem]
        try:
            packaged = _packaged(problem)
            for series in own:
                if reason := _mismatch(packaged, series.problem.key, series.budget):
                    raise InputError(reason)
        except InputError as error:  # The package was upgraded after the study was run.
            notes.append(f"The baseline is left out: {error}.")
            continue
        names = {series.algorithm.name for series in own}
        result += [slot for slot in packaged if slot.series.algorithm.name not in names]
    if len(result) > len(slots):
        notes.append("The baseline's CPU times are from another machine.")
    return result


def package(directory: Path, target: Path) -> int:
    """Write the built-in runs of a complete study to `target`, and return their number."""
    by_problem: dict[str, list[Slot]] = defaultdict(list)
    for slot in select(Store.open(directory)).slots:
        series = slot.series
        if series.problem.family and series.algorithm.builtin:
            if slot.status != "ok":
                what = f"run {slot.run} of {series.algorithm.name} on {series.problem.name}"
                raise InputError(f"{directory} is incomplete: {what} is {slot.status}")
            by_problem[series.problem.name].append(slot)
    if not by_problem:
        raise InputError(f"{directory} has no run of a built-in algorithm on a built-in problem")
    entries: dict[str, dict[str, Any]] = {}
    for slots in by_problem.values():
        (case,) = cases_of(slots)
        for slot in slots:
            entry = {"series": dataclasses.asdict(slot.series), "runs": []}
            entries.setdefault(slot.series.key, entry)["runs"].append(_packed(slot, case))
    document = {"format": runfile.FORMAT, "entries": list(entries.values())}
    target.parent.mkdir(exist_ok=True)
    atomic.write(target, lzma.compress(json.dumps(document).encode()))
    return sum(map(len, by_problem.values()))


def _packed(slot: Slot, case: Case) -> dict[str, Any]:
    """A record without its series, and what would otherwise need its archive."""
    front = slot.front()
    assert front is not None and slot.record is not None
    z = normalise(front.objectives, case.problem.ideal, case.problem.nadir)
    scores = {
        "utility": utility(z),
        "igd_plus": igd_plus(z, case.reference.z),
        "reference_hash": case.reference.digest,
        "limit_gaps": limit_gaps(case.problem, front.objectives),
    }
    record = dataclasses.asdict(slot.record)
    del record["series"]
    return record | {"scores": scores}


def _packaged(problem: str) -> list[Slot]:
    if not PATH.is_file():
        raise InputError("this installation has no packaged baseline")
    by_problem = _read(PATH)
    if problem not in by_problem:
        raise InputError(f"the baseline has no runs on {problem}, only on {', '.join(by_problem)}")
    return by_problem[problem]


@cache
def _read(path: Path) -> dict[str, list[Slot]]:
    by_problem: dict[str, list[Slot]] = defaultdict(list)
    with runfile.reading(path):
        document = json.loads(lzma.decompress(path.read_bytes()))
        runfile.check_format(document, path)
        for entry in document["entries"]:
            series = runfile.series_from(entry["series"])
            for run in entry["runs"]:
                record = runfile.record_from(run, series)
                slot = Slot(series, record.run, record, scores=run["scores"])
                by_problem[series.problem.name].append(slot)
    return dict(by_problem)


def _mismatch(packaged: Sequence[Slot], problem_key: str, budget: int | None) -> str | None:
    series: Series = packaged[0].series
    problem = series.problem
    if problem_key != problem.key:
        return f"it was run on another version of {problem.name} (version {problem.version})"
    if budget is not None and budget != series.budget:
        return (
            f"it was run with a budget of {series.budget:,} on {problem.name}, not {budget:,}; "
            "use --suite standard or -p, without --budget"
        )
    for algorithm in (slot.series.algorithm for slot in packaged):
        current = ALGORITHMS.get(algorithm.builtin)
        if current and current.version != algorithm.version:
            return f"it has version {algorithm.version} of {algorithm.name}, not {current.version}"
    return None


if __name__ == "__main__":
    try:
        if len(sys.argv) != 2:
            raise InputError("give one study: python -m suite.baseline DIR")
        print(f"Packaged {package(Path(sys.argv[1]), PATH):,} runs in {PATH}")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
