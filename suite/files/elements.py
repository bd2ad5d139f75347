"""An element table from a user's file: what its columns may be called, and in which units."""

import difflib
from collections.abc import Callable, Mapping

import numpy as np

from problems.elements import Array, Elements
from suite.files.cells import key, words
from suite.files.sources import Source
from suite.files.table import Table, read_table

_WAVELENGTHS = ("", "λ", "lambda", "wl", "wavelength", "wavelengths", "inwavelengths")
_NAMES = {
    "x": ("x", "xpos", "xposition", "position"),
    "y": ("y", "ypos", "yposition"),
    "z": ("z",),
    "amplitude": ("amplitude", "amplitudes", "amp", "magnitude", "mag", "weight", "weights"),
    "phase_deg": ("phase", "phases"),
    "on_time": ("ontime", "ontimes", "tau", "τ", "duty", "dutycycle", "switchontime"),
    "on_start": ("onstart", "onstarts", "switchoninstant"),
}
# For each column, its units and what turns each into the element table's.
_UNITS: dict[str, Mapping[str, Callable[..., Array]]] = {
    **{axis: dict.fromkeys(_WAVELENGTHS, np.asarray) for axis in "xyz"},
    "amplitude": {"": np.asarray, "linear": np.asarray, "db": lambda db: 10 ** (db / 20)},
    "phase_deg": dict.fromkeys(("deg", "degree", "degrees", "indegrees"), np.asarray)
    | dict.fromkeys(("rad", "radian", "radians", "inradians"), np.degrees),
    "on_time": {"": np.asarray, "fraction": np.asarray},
    "on_start": {"": np.asarray, "fraction": np.asarray},
}
_SPELLINGS = {
    name + unit: (column, convert)
    for column, names in _NAMES.items()
    for name in names
    for unit, convert in _UNITS[column].items()
}
_ADVICE = {
    **{axis: f"give positions in wavelengths and name it {axis}" for axis in "xyz"},
    "amplitude": "name it amplitude, or amplitude_db",
    "phase_deg": "name it phase_deg or phase_rad, so that its unit is certain",
    "on_time": "give fractions of the period and name it on_time",
    "on_start": "give fractions of the period and name it on_start",
}


def read_elements(source: Source, *, frequency: str | float | None = None) -> Elements:
    """Columns x, and optionally y, amplitude, phase_deg, on_time and on_start.

    `frequency`, as "10GHz" or in hertz, is for positions in a unit of length.
    """
    table = read_table(source, _known, lambda table: any(map(_known, map(key, table.header or []))))
    columns = table.columns(lambda name: _SPELLINGS[name][0] if _known(name) else None)
    names = table.header or []
    _refuse_lookalikes(table, columns)
    if "x" not in columns:
        found = f"it has {', '.join(map(repr, names[:8]))}" if names else "it has no header"
        raise table.fault(
            "an element table names its columns x and, optionally, y, amplitude, phase_deg and "
            f"on_time, but {found}"
        )
    numbers = table.numbers(list(columns.values()))
    with np.errstate(over="ignore"):
        values = {
            meant: _SPELLINGS[key(names[column])][1](numbers[:, position])
            for position, (meant, column) in enumerate(columns.items())
        }
    _check_values(table, columns, values)
    table.leave_out(columns.values())
    values.pop("z", None)
    return Elements.of(**values)


def _known(name: str) -> bool:
    return name in _SPELLINGS


def _refuse_lookalikes(table: Table, columns: dict[str, int]) -> None:
    """A misspelt column, or one in other units, must not be passed over for its default."""
    for column, name in enumerate(table.header or []):
        if column in columns.values() or not key(name):
            continue
        for meant, spellings in _NAMES.items():
            long = [spelling for spelling in (*spellings, key(meant)) if len(spelling) > 3]
            if meant not in columns and (
                set(words(name)) & set(spellings)
                or key(name).startswith(tuple(long))
                or difflib.get_close_matches(key(name), long, cutoff=0.8)
            ):
                raise table.fault(f"if this is {meant}, {_ADVICE[meant]}", column=column)


def _check_values(table: Table, columns: dict[str, int], values: dict[str, Array]) -> None:
    def refuse(meant: str, wrong: np.ndarray, cause: str) -> None:
        if wrong.any():
            index, column = int(wrong.argmax()), columns[meant]
            row = table.rows[index]
            raise table.fault(f"{row.cells[column]}: {cause}", row, column)

    if (on_time := values.get("on_time")) is not None:
        refuse("on_time", (on_time < 0) | (on_time > 1), "an on-time is a fraction, from 0 to 1")
    if (on_start := values.get("on_start")) is not None:
        refuse("on_start", abs(on_start) > 1, "a pulse starts at a fraction of the period")
    if (z := values.get("z")) is not None:
        refuse("z", z != z[0], "only linear and planar arrays can be measured, all at one z")
    if (amplitude := values.get("amplitude")) is not None and amplitude.max() <= 0:
        cause = "no amplitude is positive; if they are in dB, name the column amplitude_db"
        refuse("amplitude", amplitude < 0, cause)
