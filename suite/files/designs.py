"""Design vectors from a user's file, with their run labels and claimed objectives if it has any."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from problems.elements import Array
from problems.problem import Problem
from suite.files.cells import Row, key, number
from suite.files.sources import Source
from suite.files.table import Table, read_table

RUN_NAMES = ("run", "runs", "runid", "runno", "runnumber", "trial")
# What a matrix of objective values, or its numbered columns, may be called.
OBJECTIVE_STEMS = ("f", "obj", "objs", "objective", "objectives", "fitness", "fval", "cost")
# A value this far past a bound, as a share of the range, was on it before it was printed.
ROUNDING = 1e-6


@dataclass(frozen=True)
class Designs:
    """`lines` are the rows of the file; a value that is not claimed is NaN.

    `read` says what was read as what.
    """

    X: Array
    claimed: Array
    runs: list[float | str] | None
    lines: list[int]
    read: tuple[str, ...]


def read_designs(source: Source, problem: Problem) -> Designs:
    """A design per row, its variables named as the problem names them, numbered, or unnamed."""
    size = len(problem.variables)
    meanings = dict.fromkeys(RUN_NAMES, "run") | _spellings(problem)

    def suits(table: Table) -> bool:
        named = any(meanings.get(key(name)) in problem.variables for name in table.header or [])
        return named or table.width >= size or (table.width, len(table.rows)) == (1, size)

    table = read_table(source, meanings.__contains__, suits)
    if table.width == 1 < size == len(table.rows):  # a column vector
        X = _within_bounds(table, [(row, 0) for row in table.rows], table.numbers([0]).T, problem)
        unclaimed = np.full((1, len(problem.objectives)), np.nan)
        read = f"one design from the only column, as {_span(problem.variables)}"
        return Designs(X, unclaimed, None, [table.rows[0].line], (read,))
    columns = table.columns(meanings.get)
    variables = _variable_columns(table, columns, problem)
    claims = _objective_columns(table, columns, problem, variables)
    numbers = table.numbers(variables, optional=list(claims.values()))
    places = [(row, column) for row in table.rows for column in variables]
    X = _within_bounds(table, places, numbers[:, :size], problem)
    claimed = np.full((len(X), len(problem.objectives)), np.nan)
    claimed[:, list(claims)] = numbers[:, size:]
    runs = (
        _run_labels(table, columns["run"]) if "run" in columns.keys() - problem.variables else None
    )
    table.leave_out([*variables, *claims.values(), *columns.values()])
    account = _account(table, problem, variables, claims)
    if runs is not None:
        account.append(f"{table.label(columns['run'])} as the run: {_runs_counted(runs)}")
    return Designs(X, claimed, runs, [row.line for row in table.rows], tuple(account))


def _account(
    table: Table, problem: Problem, variables: list[int], claims: dict[int, int]
) -> list[str]:
    sources = _span([table.label(column) for column in variables])
    designs = f"{len(table.rows):,} design{'s' * (len(table.rows) > 1)}"
    return [f"{designs}, with {sources} as {_span(problem.variables)}"] + [
        f"{table.label(column)} as the claimed {problem.objectives[k]}"
        for k, column in claims.items()
    ]


def _span(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) < 3 else f"{names[0]} to {names[-1]}"


def _runs_counted(runs: list[float | str]) -> str:
    count = len(set(runs))
    if count == len(runs) > 1:
        return f"each design is a run of its own (to make one run of all {count}, drop the column)"
    return f"{count} run{'s' * (count > 1)}"


def _spellings(problem: Problem) -> dict[str, str]:
    """The problem's names by key; an objective is also known without its unit."""
    short = {key(name.rpartition("_")[0]): name for name in problem.objectives if "_" in name}
    return short | {key(name): name for name in (*problem.objectives, *problem.variables)}


def _numbered(table: Table) -> dict[str, list[int]]:
    """The columns of each series like x1, x2, … or Var_0, Var_1, …, in the order of its numbers."""
    series: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for column, name in enumerate(table.header or []):
        if match := re.fullmatch(r"(\D*)([0-9]{1,6})", key(name)):
            series[match[1]].append((int(match[2]), column))
    return {
        stem: [column for _, column in sorted(members)]
        for stem, members in series.items()
        if sorted(n - min(1, *dict(members)) for n, _ in members) == list(range(len(members)))
    }


def _variable_columns(table: Table, columns: dict[str, int], problem: Problem) -> list[int]:
    names, size = problem.variables, len(problem.variables)
    missing = [name for name in names if name not in columns]
    stems = {re.sub(r"\d+$", "", key(name)) for name in names}
    if not missing:
        for column, name in enumerate(table.header or []):
            if column not in columns.values() and re.sub(r"\d+$", "", key(name)) in stems:
                cause = f"{problem.name} has no such variable; is the file for another problem?"
                raise table.fault(cause, column=column)
        return [columns[name] for name in names]
    expected = f"{problem.name} has {size} variables ({names[0]} … {names[-1]})"
    if table.header is None:
        if table.width == size:
            return list(range(size))
        advice = "; a design is a row" if len(table.rows) == size else ""
        if not advice and table.width > size:
            advice = "; columns such as run or objectives need a header"
        raise table.fault(f"it has {table.width} cells, but {expected}{advice}", table.rows[0])
    if len(missing) < size:
        raise table.fault(f"there is no column {missing[0]}: {expected}")
    series = {stem: found for stem, found in _numbered(table).items() if len(found) == size}
    fitting = [found for stem, found in series.items() if stem not in OBJECTIVE_STEMS]
    if len(fitting) > 1:
        raise table.fault(f"any of {', '.join(series)} could be the designs: keep one")
    if not fitting:
        raise table.fault(
            f"{expected}, a design per row: name its columns so, or number them x1 … x{size}; "
            f"these {table.width} are {table.header[0]!r} … {table.header[-1]!r}"
        )
    return fitting[0]


def _objective_columns(
    table: Table, columns: dict[str, int], problem: Problem, variables: list[int]
) -> dict[int, int]:
    """The column of each objective, by its position, that the file claims values for."""
    named = {k: columns[name] for k, name in enumerate(problem.objectives) if name in columns}
    for stem, found in _numbered(table).items():
        if stem in OBJECTIVE_STEMS and len(found) == len(problem.objectives):
            return named or ({} if found[0] in variables else dict(enumerate(found)))
    if len(problem.objectives) == 1 and not named:
        plain = [k for k, name in enumerate(table.header or []) if key(name) in OBJECTIVE_STEMS]
        if (
            len(plain) == 1
            and plain[0] not in variables
            and any(map(number, table.cells(plain[0])))
        ):
            return {0: plain[0]}
    return named


def _within_bounds(
    table: Table, places: list[tuple[Row, int]], X: Array, problem: Problem
) -> Array:
    lower, upper = problem.lower, problem.upper
    clipped = np.clip(X, lower, upper)
    if len(outside := np.flatnonzero(abs(X - clipped) > ROUNDING * (upper - lower))):
        k = outside[0] % len(lower)
        bounds = f"[{lower[k]:g}, {upper[k]:g}]"
        cause = f"{problem.variables[k]} = {X.flat[outside[0]]:g} is out of bounds {bounds}"
        raise table.fault(cause, *places[outside[0]])
    return clipped


def _run_labels(table: Table, column: int) -> list[float | str]:
    labels: list[float | str] = []
    for row, cell in zip(table.rows, table.cells(column), strict=True):
        if key(cell) in ("", "nan", "na"):
            raise table.fault("the design has no run", row, column)
        value = number(cell)
        if value is not None and not value.is_integer():
            raise table.fault(f"{cell} is not a run's number or name", row, column)
        labels.append(str(cell) if value is None else value)
    if len({type(label) for label in labels}) > 1:
        odd = next(k for k, label in enumerate(labels) if isinstance(label, str))
        raise table.fault(
            f"{labels[odd]!r} is not a number, as other runs are", table.rows[odd], column
        )
    return labels
