"""An element table from a user's file, and an account of what was read as what."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from problems.elements import Array, Elements
from problems.measuring import placing
from suite.errors import InputError
from suite.files.cells import key, quantity
from suite.files.elements.columns import Choices, Column, find_columns
from suite.files.elements.feeds import feeds_of
from suite.files.elements.names import AXES, KINDS, meaning
from suite.files.elements.positions import Scale, in_wavelengths
from suite.files.elements.remarks import Length, Remarks, frequency_hz, spacings_of
from suite.files.elements.shapes import as_weights, find_table
from suite.files.sources import Source
from suite.files.table import Table


@dataclass(frozen=True)
class Reading:
    """`read` says what was read as what. `axes` are the file's names for the elements' x and y."""

    elements: Elements
    read: tuple[str, ...]
    axes: tuple[str, str]


def read_elements(source: Source, *, frequency: str | float | None = None) -> Elements:
    """The elements of a table, in its order and in wavelengths."""
    return read_array(source, frequency=frequency).elements


def read_array(
    source: Source,
    *,
    frequency: str | float | None = None,
    spacing: str | float | None = None,
    mirror: bool = False,
    columns: Choices | None = None,
) -> Reading:
    """Read a table with the options of `suite.measure`. Doubts are raised as warnings."""
    hertz = None if frequency is None else frequency_hz(frequency)
    spacings = [] if spacing is None else spacings_of(spacing)
    table, others = find_table(source, columns or {})
    remarks = Remarks.of([*table.remarks(), *_constants(table)])
    shape = (len(table.rows), table.width) if len(spacings) == 2 else None
    if shape and (columns or any(meaning(key(name)) for name in table.header or [])):
        raise table.fault("two spacings are for a matrix of weights, without names or --column")
    if shape or (not columns and _is_bare(table)):
        table, columns = as_weights(table, grid=bool(shape)), {"amplitude": 1}
    found = find_columns(table, columns or {})
    scale = Scale(table.sheet.name, remarks, hertz)

    if axes := {axis: found[axis] for axis in AXES if axis in found}:
        if spacings:
            cause = "--spacing is for weights without positions, and these are positions"
            raise table.fault(cause, column=next(iter(axes.values())).index)
        points, how = in_wavelengths(axes, scale)
        read = [f"{axis} from {table.label(axes[axis].index)}, in {how[axis]}" for axis in axes]
    else:
        spacings = spacings or remarks.spacings()
        if not found or len(spacings) != (2 if shape else 1):
            raise _no_positions(table, found)
        points, read = _spaced(shape or (1, len(table.rows)), spacings, scale, mirror)
    feeds, lines = feeds_of(table, found, remarks, points)
    read += lines + _left_out(table, found, others)

    strengths = abs(feeds.get("amplitude", np.ones(len(points)))) * feeds.get("on_time", 1)
    if mirror:
        if not axes and not shape and strengths[0] < strengths[-1]:
            message = "the weights grow from first to last, but are read from the centre outwards"
            warnings.warn(message, stacklevel=2)
        if (whole := placing.mirrored(points)) is None:
            raise table.fault("--mirror needs half an array, with every element on one side of 0")
        points, rows, where = whole
        feeds = {name: values[rows] for name, values in feeds.items()}
        read.append(f"mirrored about {where}: {len(table.rows)} elements give {len(rows)}")
    elif axes and placing.looks_like_half(points, strengths):
        message = "every element is on one side of 0: if this is half an array, give --mirror"
        warnings.warn(f"{table.sheet.name}: {message}", stacklevel=2)
    if (plane := placing.flattened(points)) is None:
        raise table.fault(
            "the elements lie in no one plane, and only lines and planes are measured"
        )
    x, y = plane.positions.T
    return Reading(Elements.of(x, y=y, **feeds), (*read, plane.angles), plane.axes)


def _constants(table: Table) -> list[str]:
    """The columns that repeat one value, such as a frequency, as "name = value"."""
    return [
        f"{name} = {table.cells(column)[0]}"
        for column, name in enumerate(table.header or [])
        if not meaning(key(name)) and len(set(map(str, table.cells(column))) - {""}) == 1
    ]


def _is_bare(table: Table) -> bool:
    """Whether the table is one row or column of numbers, and no name says what they are."""
    if table.header is None:
        return 1 in (table.width, len(table.rows))
    return table.width == 1 and meaning(key(table.header[0])) is None


def _no_positions(table: Table, found: Mapping[str, Column]) -> InputError:
    if found:
        return table.fault(
            "there are weights but no positions: give the distance between the elements, as in "
            "--spacing 0.5, or name the positions with --column x=NAME"
        )
    if table.header:
        return table.fault(
            f"none of the columns {', '.join(map(repr, table.header[:8]))} is known: name them x, "
            "y, amplitude and phase_deg, or say which is which, as in --column x=NAME"
        )
    return table.fault(
        "it has no header: say which column is which, as in --column x=1 --column amplitude=2, "
        "or read it as a grid of weights, as in --spacing 0.5x0.5"
    )


def _spaced(
    shape: tuple[int, int], spacings: list[Length], scale: Scale, mirror: bool
) -> tuple[Array, list[str]]:
    """Rows of evenly spaced elements: centred or, to be mirrored, from the centre outwards."""
    counts = np.indices(shape).reshape(2, -1)[::-1]
    steps = counts + 0.5 if mirror else counts - counts.mean(axis=1, keepdims=True)
    columns = {}
    for axis, step, (gap, unit) in zip(AXES, steps, spacings, strict=False):
        column = Column(0, KINDS[axis], gap * step, ())
        columns[axis] = column.given(unit) if unit else column
    points, how = in_wavelengths(columns, scale)
    order = {"x": " along each row", "y": " from row to row"} if len(spacings) == 2 else {"x": ""}
    start = ", from the centre outwards" if mirror else ""
    return points, [
        f"{axis} from a spacing of {gap:g}{order[axis]}, in {how[axis]}{start}"
        for axis, (gap, _) in zip(columns, spacings, strict=True)
    ]


def _left_out(table: Table, found: Mapping[str, Column], others: list[str]) -> list[str]:
    """Warn of what goes unread, and most plainly if the weights may be among it."""
    used = {column.index for column in found.values()}
    unread = [column for column in range(table.width) if column not in used]
    if table.header:
        table.leave_out(used)
    elif unread:
        listed = ", ".join(map(table.place, unread[:8]))
        warnings.warn(f"{table.sheet.name}: not used: {listed}", stacklevel=2)
    numbers = [
        table.label(column)
        for column in unread
        if not table.counts_rows(column)
        and len(set(map(quantity, table.cells(column))) - {None}) > 1
    ] + others
    if numbers and not found.keys() & {"amplitude", "real", "on_time"}:
        warnings.warn(
            f"{table.sheet.name}: the array is taken as uniform, with every amplitude 1, and the "
            f"numbers in {', '.join(numbers[:8])} are not read. If they are the weights, give "
            "--column amplitude=NAME",
            stacklevel=2,
        )
    named = [table.label(k) for k in unread if not table.header or key(table.header[k])] + others
    return [f"not used: {', '.join(named[:12])}{', …' if named[12:] else ''}"] if named else []
