"""From stored runs to the rows of scores that the analysis works on.

Scores that need a reference front are computed here, on loading, and are not stored: the
reference changes when a pooled study grows or a better front is packaged.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from analysis.indicators.limit_gaps import LIMIT_COLUMNS
from analysis.indicators.reference import Reference, reference_for, score
from analysis.results import Case, Entrant, Results
from problems.elements import Array
from suite.planning import problem_specs
from suite.storage.records import Front
from suite.storage.selection import Slot
from suite.storage.store import Request

_FIRST = ["problem", "algorithm", "run", "seed", "status", "evaluations"]
_SCORES = ["hv", "hv_gap", "r2", "igd_plus", "front_size"]
_LAST = ["cpu_seconds", "eval_seconds", "budget", "objectives", "problem_version"]
_LAST += ["algorithm_version", "origin", "reference", "reference_hash", "note"]


def results_of(slots: Sequence[Slot], requests: Sequence[Request]) -> Results:
    """Row i of the result's `runs` is `slots[i]`."""
    by_problem: dict[str, dict[int, Slot]] = defaultdict(dict)
    for index, slot in enumerate(slots):
        by_problem[slot.series.problem.key][index] = slot
    rows, cases = {}, []
    for group in by_problem.values():
        own_cases = cases_of(list(group.values()))
        cases += own_cases
        for index, slot in group.items():
            case = next((c for c in own_cases if c.budget == slot.series.budget), own_cases[0])
            rows[index] = _row(slot, case)
    best = {f"best_{name}": None for slot in slots for name in slot.series.problem.objectives}
    gaps = [name for name in LIMIT_COLUMNS if any(name in row for row in rows.values())]
    columns = [*_FIRST, *_SCORES, *best, *_LAST, *gaps]
    runs = pd.DataFrame([rows[index] for index in range(len(slots))], columns=columns)

    @lru_cache(1)
    def read(index: int) -> Front | None:
        return slots[index].front()

    def front(index: int) -> Array | None:
        return stored.objectives if (stored := read(index)) else None

    def designs(index: int) -> tuple[Array, Array] | None:
        stored = read(index)
        return (stored.design_variables, stored.design_objectives) if stored else None

    def curve(index: int) -> tuple[Array, Array] | None:
        record = slots[index].record
        if record is None or not record.curve_hv or record.series.imported:
            return None
        return np.array(record.curve_evaluations, float), np.array(record.curve_hv)

    algorithms = {slot.series.algorithm.name: slot.series.algorithm for slot in slots}
    own = (name for name, info in algorithms.items() if not info.builtin)
    chosen = (request.control for request in requests if request.control in algorithms)
    return Results(
        runs=runs,
        cases=cases,
        front=front,
        designs=designs,
        curve=curve,
        entrants={
            n: Entrant(a.implementation, a.version, a.settings) for n, a in algorithms.items()
        },
        control=next(chosen, next(own, None)),
        provenance=_provenance(slots),
        command="\n".join(dict.fromkeys(request.command for request in reversed(requests))),
    )


def cases_of(slots: Sequence[Slot]) -> list[Case]:
    """One problem at each of its budgets, largest first, all with one reference front."""
    info = slots[0].series.problem
    budgets = sorted({slot.series.budget for slot in slots if slot.series.budget}, reverse=True)
    most_used = max((slot.record.evaluations for slot in slots if slot.record), default=1)
    problem = problem_specs.rebuild(info) or problem_specs.without_code(info, most_used)
    reference = reference_for(problem, _fronts(slots))
    return [Case(problem, budget, reference) for budget in budgets or [problem.budget]]


def _fronts(slots: Sequence[Slot]) -> Iterator[Array]:
    return (front.objectives for slot in slots if (front := slot.front()))


def _row(slot: Slot, case: Case) -> dict[str, object]:
    series, record = slot.series, slot.record
    row: dict[str, object] = {
        "problem": series.problem.name,
        "algorithm": series.algorithm.name,
        "run": slot.shown_run,
        "seed": 0 if series.imported else series.seed(slot.run),
        "status": slot.status,
        "evaluations": record.evaluations if record else 0,
        "budget": case.budget,
        "objectives": len(series.problem.objectives),
        "problem_version": series.problem.version,
        "algorithm_version": series.algorithm.version,
        "origin": slot.origin,
        "reference": case.reference.kind,
        "reference_hash": case.reference.digest,
        "note": "; ".join(_remarks(slot)),
    }
    if record and record.status == "ok":
        names = (f"best_{name}" for name in series.problem.objectives)
        row |= dict(zip(names, record.best, strict=True)) | _scores(slot, case.reference)
        row["front_size"] = record.front_size
        if not series.imported:
            row |= {"cpu_seconds": record.cpu_seconds, "eval_seconds": record.eval_seconds}
    return row


def _scores(slot: Slot, reference: Reference) -> dict[str, object]:
    assert slot.record is not None and slot.record.hv is not None
    hv = slot.record.hv
    if front := slot.front():
        return dict(score(front.objectives, reference, hv=hv))
    scores: dict[str, object] = {"hv": hv, "hv_gap": reference.hv - hv}
    scores["r2"] = slot.scores["utility"] - reference.utility
    if slot.scores["reference_hash"] == reference.digest:
        scores["igd_plus"] = slot.scores["igd_plus"]
    return scores | slot.scores["limit_gaps"]


def _remarks(slot: Slot) -> Iterator[str]:
    if (record := slot.record) is None:
        return
    if record.status == "failed":
        yield record.error.splitlines()[-1]
    elif record.evaluations < (slot.series.budget or 0):
        yield "stopped early"
    if record.hv == 0:
        yield "nothing inside the reference point"
    if slot.origin == "imported":
        yield "budget not verified"
    if slot.origin == "baseline":
        yield "CPU time from another machine"


def _provenance(slots: Sequence[Slot]) -> dict[str, str]:
    """Each fact with all the values that it takes; those of the baseline apart."""
    facts: dict[str, set[str]] = defaultdict(set)
    for slot in slots:
        for fact, value in slot.record.provenance.items() if slot.record else ():
            facts[f"{fact} (baseline)" if slot.origin == "baseline" else fact].add(value)
    return {fact: ", ".join(sorted(values)) for fact, values in facts.items()}
