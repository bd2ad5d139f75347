"""A user's linear array and mask, from a TOML file."""

import math
import re
import tomllib
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np

from problems.elements import Elements
from problems.masks.custom import MOST_ELEMENTS, MOST_SEGMENTS, MOST_WAVELENGTHS
from problems.masks.linear import Free
from problems.measuring.layout import ROUNDING
from suite.errors import InputError, unknown
from suite.files.elements import read_elements

_KEYS = (
    *("elements", "count", "spacing", "frequency"),
    *("free", "phase_bits", "min_amplitude", "budget", "box", "lower", "upper"),
)
_SEGMENT_KEYS = ("from_deg", "to_deg", "level_db")
_MOST_BYTES = 2**20
_LEVEL_DB = 200


def is_mask_file(spec: str) -> bool:
    return spec.lower().endswith(".toml")


def read_mask(path: Path) -> dict[str, Any]:
    """The file's content and its table's, checked, as the arguments of `masks.custom.build`."""
    file = _Table(str(path), _parsed(path))
    file.allow(_KEYS)
    free = file.values.get("free", "complex")
    if free not in get_args(Free):
        choices = ", ".join(f'"{choice}"' for choice in get_args(Free))
        raise file.fault("free", f"must be one of {choices}, not {free!r}")
    for key, users in (("phase_bits", "phase"), ("min_amplitude", "amplitude")):
        if key in file.values and free not in ("complex", users):
            raise file.fault(key, f'has no effect with free = "{free}": remove it')
    sides = {side: _segments(file, side) for side in ("lower", "upper")}
    layout = _layout(file, path, free)
    box = file.pair("box", -_LEVEL_DB, _LEVEL_DB) if "box" in file.values else [-120.0, 120.0]
    if box[0] >= box[1]:
        raise file.fault("box", f"is [best, worst] in dB, and must rise, not {box}")
    return {
        # Rounded, since a change of units may differ in its last bits from one machine to the next.
        **{
            name: [float(f"{value:.13g}") + 0.0 for value in getattr(layout, name)]
            for name in ("x", "amplitude", "phase_deg")
        },
        "free": free,
        "phase_bits": int(file.number("phase_bits", 1, 16, default=0, whole=True)),
        "min_amplitude": file.number("min_amplitude", 0, 0.999, default=0.0),
        "budget": int(file.number("budget", 1, 10**9, default=100_000, whole=True)),
        "box": box,
        **sides,
    }


@dataclass(frozen=True)
class _Table:
    """A table of the file, and where it is."""

    place: str
    values: Mapping[str, Any]

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.place}: {key} {cause}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key in _KEYS and key not in keys:
                raise self.fault(key, "belongs above the first [[lower]] or [[upper]]")
            if key not in keys:
                raise InputError(f"{self.place}: {unknown('key', key, keys)}")

    def number(
        self, key: str, least: float, most: float, default: float | None = None, whole: bool = False
    ) -> float:
        if key not in self.values:
            if default is None:
                raise self.fault(key, "is missing")
            return default
        value = self.values[key]
        if not _within(value, least, most) or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise self.fault(key, f"must be {kind} from {least:,} to {most:,}, not {value!r}")
        return float(value) + 0.0

    def pair(self, key: str, least: float, most: float) -> list[float]:
        value = self.values[key]
        if not (
            isinstance(value, list)
            and len(value) == 2
            and all(_within(v, least, most) for v in value)
        ):
            raise self.fault(key, f"must be two numbers from {least} to {most}, not {value!r}")
        return [float(v) + 0.0 for v in value]


def _within(value: Any, least: float, most: float) -> bool:
    return type(value) in (int, float) and least <= value <= most


def _parsed(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"there is no mask file {path}")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is larger than 1 MB, which is the limit for a mask")
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError(f"{path} is in an encoding that TOML forbids: save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        hint = ". Write paths with forward slashes" if "\\" in text else ""
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None


def _segments(file: _Table, side: str) -> list[list[float]]:
    """Each as from_deg, to_deg and the level at either end."""
    tables = file.values.get(side, [])
    tables = [tables] if isinstance(tables, dict) else tables
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise file.fault(side, f"must be written as [[{side}]] tables, not as {tables!r}")
    if not tables:
        role = "stay above, such as the beam" if side == "lower" else "stay below"
        raise file.fault(side, f"is missing: add a [[{side}]] segment that the pattern must {role}")
    if len(tables) > MOST_SEGMENTS:
        raise file.fault(side, f"has {len(tables):,} segments, and the limit is {MOST_SEGMENTS}")
    return [
        _segment(_Table(f"{file.place}, [[{side}]] number {number}", table))
        for number, table in enumerate(tables, 1)
    ]


def _segment(table: _Table) -> list[float]:
    table.allow(_SEGMENT_KEYS)
    for key in ("from_deg", "to_deg"):
        if _within(angle := table.values.get(key, 0), -math.inf, math.inf) and abs(angle) > 90:
            cause = "is outside the visible range: angles count from broadside, −90 to 90"
            raise table.fault(key, f"= {angle} {cause}")
    start, stop = (table.number(key, -90, 90) for key in ("from_deg", "to_deg"))
    if start > stop:
        raise table.fault(
            "from_deg", f"= {start:g} is above to_deg = {stop:g}: the range is reversed"
        )
    if not isinstance(table.values.get("level_db"), list):
        return [start, stop, *[table.number("level_db", -_LEVEL_DB, _LEVEL_DB)] * 2]
    levels = table.pair("level_db", -_LEVEL_DB, _LEVEL_DB)
    if start == stop and levels[0] != levels[1]:
        raise table.fault("level_db", "is a slope, but the segment is a single direction")
    return [start, stop, *levels]


def _layout(file: _Table, path: Path, free: str) -> Elements:
    """Elements along x, with no negative amplitude."""
    given = file.values
    if "elements" in given:
        if key := next((key for key in ("count", "spacing") if key in given), None):
            raise file.fault(key, "cannot go with elements, whose table gives the positions")
        key, layout = "elements", _from_table(file, path, free)
    elif "count" in given:
        if "frequency" in given:
            raise file.fault("frequency", "is for a table in metres: spacing is in wavelengths")
        count = int(file.number("count", 2, MOST_ELEMENTS, whole=True))
        spacing = file.number("spacing", 0.01, MOST_WAVELENGTHS, default=0.5)
        key, layout = "spacing", Elements.of(spacing * np.arange(count))
    else:
        raise file.fault("elements", 'is missing: give elements = "layout.csv", or a count')
    if (length := np.ptp(layout.x)) > MOST_WAVELENGTHS:
        cause = (
            f"makes the array {length:,.0f} wavelengths long, and the limit is {MOST_WAVELENGTHS}"
        )
        raise file.fault(key, f"{cause}: are the positions in wavelengths?")
    return layout


def _from_table(file: _Table, path: Path, free: str) -> Elements:
    name, frequency = file.values["elements"], file.values.get("frequency")
    if not isinstance(name, str):
        raise file.fault(
            "elements", f"names a table, not {name!r}: a number of elements is a count"
        )
    if type(frequency) not in (str, int, float, type(None)):
        raise file.fault("frequency", f'must be as "10GHz", or in hertz, not {frequency!r}')
    source = path.absolute().parent / Path(name.replace("\\", "/")).expanduser()
    if not source.is_file():
        raise file.fault("elements", f'= "{name}", but there is no file {source}')
    try:
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", UserWarning)
            table = read_elements(source, frequency=frequency)
    except InputError as error:
        raise InputError(f"{file.place}: elements: {_without_options(error)}") from None
    for doubt in doubts:
        warnings.warn(_without_options(doubt.message), doubt.category, stacklevel=2)

    def fault(cause: str) -> InputError:
        return file.fault("elements", f'= "{name}" {cause}')

    if not 2 <= len(table.x) <= MOST_ELEMENTS:
        raise fault(
            f"has {len(table.x):,} elements: a mask takes 2 up to a limit of {MOST_ELEMENTS}"
        )
    places = table.x + 1j * table.y
    turn = np.angle(np.sum((places - places.mean()) ** 2)) / 2 if np.ptp(table.y) else 0.0
    places = places * np.exp(-1j * turn)
    if np.ptp(places.imag) > 2 * ROUNDING:
        raise fault("is a planar layout, and a mask needs a linear array")
    if not np.ptp(places.real):
        raise fault("has all its elements in one place")
    if (table.on_time != 1).any():
        raise fault("has on-times, and a mask needs an array that is not time-modulated")
    if free in ("complex", "amplitude") and (off := int(np.sum(table.amplitude == 0))):
        warnings.warn(
            f"{file.place}: amplitudes are free, so also the {off} that {name} has at 0. "
            "If those elements are dead, delete their rows.",
            stacklevel=2,
        )
    elif not table.amplitude.any():
        raise fault("has no amplitude but 0, and the amplitudes are not free")
    phase_deg = table.phase_deg + 180 * (table.amplitude < 0)
    return Elements.of(places.real, amplitude=abs(table.amplitude), phase_deg=phase_deg)


def _without_options(message: object) -> str:
    """The table reader's advice, for one who has a mask file and not the options of `measure`."""
    text = str(message).replace("give --mirror", "list both halves")
    text = re.sub(r"--frequency (\d[\w.]*\w)", r'frequency = "\1"', text)
    text = text.replace("--frequency", "the key frequency")
    advice = ". A mask file has no such option: change the table instead"
    return text + advice if re.search(r"--(column|spacing|mirror)", text) else text
