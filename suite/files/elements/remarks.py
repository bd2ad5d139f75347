"""What a file says beside its table: units, the frequency, the wavelength and the spacing."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from suite.errors import InputError
from suite.files import units
from suite.files.cells import number, quantity
from suite.files.units import Unit

Length = tuple[float, Unit | None]

_NUMBER = r"((?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
_GAP = r"[\s,;:=|≈\"()\[\]]*"
_HERTZ = "([kmgt]?hz)"
_FREQUENCY = r"(?:f ?[c0o]?|freq(?:uency)? ?0?|carrier)"
_OTHER_FREQUENCY = re.compile(r"(?:band|bw|span|step|sampl|modulat|switch|clock|\bf ?[pms]\b)\D*$")
_POSITIONS = (
    r"units?|positions?|pos|coordinates?|coords|locations?|[xyz]"
    r"|(?:(?<![a-z] )|(?<=all ))(?:lengths|dimensions)"  # but not those of a patch
)
_FILLER = (
    r"(?:\W|\b(?:[xyz]|and|are|is|all|given|the|elements?|in|of|to|units?|values?"
    r"|normali[sz]ed|expressed)\b)*"
)
_HALVES = re.compile(r"\b(in |units?\W+(?:of )?)(?:half[- ]wavelengths?|(?:λ|lambda) ?/ ?2)")
# A frequency without a unit is in hertz from here on. Below, it may be in GHz or MHz.
_LEAST_HERTZ = 1e5


@dataclass(frozen=True)
class Remarks:
    """Each answer is a list, since a file may give several. It matters only if it is needed."""

    lines: tuple[str, ...]

    @classmethod
    def of(cls, lines: Iterable[str]) -> "Remarks":
        plain = (unicodedata.normalize("NFKC", line[:500]).casefold() for line in lines)
        spaced = (line.replace("_", " ").replace("°", " deg") for line in plain)
        return cls(tuple(_HALVES.sub(r"\1halfwavelengths", line) for line in spaced))

    def position_units(self) -> list[Unit]:
        return self._units(_POSITIONS, units.POSITION)

    def phase_units(self) -> list[Unit]:
        return self._units(r"units?|phases?|angles?", units.PHASE)

    def amplitude_units(self) -> list[Unit]:
        known = {name: units.AMPLITUDE[name] for name in ("db", "dbm", "dbw", "watts", "linear")}
        subject = r"(?:amplitude|magnitude|weight|excitation)s?(?!\s*[,;])"
        return self._units(subject, known)

    def frequencies(self) -> list[float]:
        """In hertz: those called a frequency or, if there is none, any that is mentioned."""
        named = rf"\b{_FREQUENCY}{_GAP}(?:in |of |is )?{_HERTZ}?{_GAP}{_NUMBER}{_GAP}{_HERTZ}?"
        for pattern in (named, rf"()(?<![\w.]){_NUMBER}\s*{_HERTZ}"):
            found = [
                _number(match[2]) * units.HERTZ.get(match[3] or match[1], 1.0)
                for line in self.lines
                for match in re.finditer(pattern, line)
                if not _OTHER_FREQUENCY.search(re.split("[,;]", line[: match.start()])[-1])
                and not re.search(r"\d\s*(?:[-–]|to)\s*$", line[: match.start()])
                and (match[3] or match[1] or _number(match[2]) >= _LEAST_HERTZ)
            ]
            if found := [hertz for hertz in found if 0 < hertz < math.inf]:
                return list(dict.fromkeys(found))
        return []

    def wavelengths(self) -> list[Length]:
        found = self._lengths(r"(?:wavelength|lambda|lamda|lam|wl|λ) ?0?")
        return [length for length in found if length[1] is None or length[1].is_length]

    def spacings(self) -> list[Length]:
        return self._lengths(r"(?:spacing|pitch|d|dx)")

    def _units(self, subject: str, known: Mapping[str, Unit]) -> list[Unit]:
        """As in "positions in mm" and "unit: metres", but not in "1.6 mm thick" or "mm-wave"."""
        names = "|".join(sorted(known.keys() - {"in"}, key=len, reverse=True))
        end = r"(?![\w/-])(?!\s*[=:≈]|\s*\d+(?![\d.]*\s*[kmgt]?hz))"
        patterns = [rf"\b(?:{subject})\b{_FILLER}\b({names}){end}", rf"^{_FILLER}({names})\W*$"]
        if "in" in known:
            patterns.append(r"\bunits?\W+(in)\W*$")
        found = (
            name
            for line in self.lines
            for pattern in patterns
            for name in re.findall(pattern, line)
        )
        return list(dict.fromkeys(known[name] for name in found))

    def _lengths(self, subject: str) -> list[Length]:
        names = "|".join(sorted(units.POSITION.keys() - {"in"}, key=len, reverse=True))
        before = rf"(?:(?:in )?({names})\b)?"
        unit = rf"(?:\s*\*?,?\s*({names})(?!\w|\s*[=:]))?"
        pattern = rf"(?:^|[,;:(]|element|design|space)\s*{subject}\b{_GAP}{before}{_GAP}{_NUMBER}"
        found = (
            (_number(digits), units.POSITION.get(after or ahead))
            for line in self.lines
            for ahead, digits, after in re.findall(pattern + unit, line)
        )
        return list(dict.fromkeys(length for length in found if 0 < length[0] < math.inf))


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))


def frequency_hz(given: str | float) -> float:
    """A frequency as a user gives it.

    >>> frequency_hz("2.4 GHz"), frequency_hz(3e9)
    (2400000000.0, 3000000000.0)
    """
    match = re.fullmatch(rf"(.*?)\s*{_HERTZ}?", str(given).strip().lower(), re.DOTALL)
    value = number(match[1]) if match else None
    if match is None or value is None or not 0 < value < math.inf:
        raise InputError(f"--frequency takes a positive value such as 10GHz, not {given!r}")
    if not match[2] and value < _LEAST_HERTZ:
        raise InputError(f"--frequency {given} needs its unit, as in {given}GHz or {given}MHz")
    return value * units.HERTZ.get(match[2], 1.0)


def spacings_of(given: str | float) -> list[Length]:
    """One spacing for a line, or two for a grid, as in "0.5", "15mm" and "15x20mm"."""
    entries = [quantity(part.strip()) for part in re.split("[x×]", str(given).lower())]
    lengths = [
        (entry[0].real, units.POSITION.get(entry[1]))
        for entry in entries
        if entry and not entry[0].imag and entry[1] in ("", *units.POSITION)
    ]
    if not len(lengths) == len(entries) <= 2 or not all(0 < d < math.inf for d, _ in lengths):
        raise InputError(
            f"--spacing takes a positive length such as 0.5 (wavelengths) or 15mm, or two for a "
            f"grid, such as 0.5x0.7, not {given!r}"
        )
    return [(value, unit or lengths[-1][1] or units.WAVELENGTHS) for value, unit in lengths]
