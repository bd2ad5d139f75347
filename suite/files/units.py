"""The units that element tables come in, each spelt as `cells.key` spells it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.elements import Array

LIGHT_M_PER_S = 299_792_458.0
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}


@dataclass(frozen=True)
class Unit:
    """`convert` gives metres if the unit `is_length`, and otherwise the element table's unit."""

    name: str
    convert: Callable[[Array], Array] = np.asarray
    is_length: bool = False


def _spelt(spellings: str, unit: Unit) -> dict[str, Unit]:
    return dict.fromkeys(spellings.split(), unit)


def _length(name: str, metres: float, spellings: str) -> dict[str, Unit]:
    return _spelt(spellings, Unit(name, lambda values: values * metres, is_length=True))


def _metric(name: str, metres: float, symbols: str, prefix: str) -> dict[str, Unit]:
    written_out = [prefix + word for word in ("metre", "metres", "meter", "meters")]
    return _length(name, metres, " ".join([symbols, *written_out]))


def _decibels(name: str, offset: float = 0.0) -> Unit:
    return Unit(name, lambda db: 10 ** ((db + offset) / 20))


WAVELENGTHS = Unit("wavelengths")
LINEAR = Unit("linear")
DEGREES = Unit("degrees")
PERCENT = Unit("percent", lambda values: values / 100)

POSITION = {
    **_spelt("λ λ0 lambda lambda0 lambdas wl wavelength wavelengths", WAVELENGTHS),
    **_spelt("λ2 lambda2 halfwavelengths", Unit("half wavelengths", lambda halves: halves / 2)),
    **_metric("metres", 1.0, "m", ""),
    **_metric("cm", 1e-2, "cm", "centi"),
    **_metric("mm", 1e-3, "mm", "milli"),
    **_metric("µm", 1e-6, "um μm", "micro"),
    **_length("inches", 0.0254, "in inch inches"),
    **_length("mils", 2.54e-5, "mil mils"),
    **_length("feet", 0.3048, "ft feet"),
}
FIELD = {
    **_spelt("linear lin au", LINEAR),
    **_spelt("v volt volts", Unit("volts")),
    **_spelt("a ampere amperes", Unit("amperes")),
    "mv": Unit("millivolts", lambda values: values / 1000),
    "ma": Unit("milliamperes", lambda values: values / 1000),
    "percent": PERCENT,
}
_LEVEL = {
    **_spelt("w watt watts", Unit("watts (the amplitude is the square root)", np.sqrt)),
    "mw": Unit("milliwatts (the amplitude is the square root)", lambda mw: np.sqrt(mw / 1000)),
    "db": _decibels("dB"),
    "dbw": _decibels("dBW"),
    "dbm": _decibels("dBm", -30),
}
AMPLITUDE = FIELD | _LEVEL
POWER = _spelt("linear lin", Unit("power (the amplitude is the square root)", np.sqrt)) | _LEVEL
ATTENUATION = {"db": Unit("dB of attenuation", lambda db: 10 ** (-db / 20))}
PHASE = {
    **_spelt("deg degs degree degrees", DEGREES),
    **_spelt("rad rads radian radians", Unit("radians", np.degrees)),
}
SHARE = {"fraction": Unit("shares of the period"), "percent": PERCENT}
ALL = frozenset(POSITION | AMPLITUDE | PHASE | SHARE)
