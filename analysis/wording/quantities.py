"""How scores and objectives are called on an axis or over a column."""

from collections.abc import Iterable
from math import isnan

_LONG = {
    "hv": "Hypervolume",
    "hv_gap": "Hypervolume gap",
    "r2": "R2",
    "igd_plus": "IGD+",
}
_OBJECTIVES = {
    "sll_db": ("Sidelobe level", "SLL"),
    "sbl_db": ("Sideband level", "SBL"),
    "fnbw_deg": ("First-null beamwidth", "FNBW"),
    "null_db": ("Mean null depth", "Null"),
    "excess_db": ("Excess over the mask", "Excess"),
    "beam_sr": ("Beam solid angle", "Beam"),
}
_UNITS = {"db": "dB", "deg": "°", "sr": "sr"}


def reference_title(kinds: Iterable[str], *, single: bool) -> str:
    """What shares and gaps refer to, from the kinds of some reference fronts."""
    kinds = set(kinds)
    if kinds == {"pooled"}:
        return "the study's best" if single else "the study's pooled front"
    if kinds == {"optimum"}:
        return "the optimum"
    if "pooled" in kinds:
        return "the best known or the study's best"
    return "the optimum or best known" if "optimum" in kinds else "the best known"


def score_title(score: str) -> str:
    return _LONG[score]


def objective_title(name: str, *, brief: bool = False) -> str:
    """An objective with the unit that its name ends in.

    >>> objective_title("sll_db"), objective_title("gain_db"), objective_title("cost")
    ('Sidelobe level (dB)', 'gain (dB)', 'cost')
    """
    stem, _, suffix = name.rpartition("_")
    if not stem or suffix not in _UNITS:
        return name
    return f"{_OBJECTIVES.get(name, (stem, stem))[brief]} ({_UNITS[suffix]})"


def objective_text(name: str, value: float) -> str:
    """An objective of a built-in problem in running text.

    >>> objective_text("sll_db", -30), objective_text("fnbw_deg", 12)
    ('SLL −30.00 dB', 'FNBW 12.00°')
    """
    title, _, unit = objective_title(name, brief=True).removesuffix(")").partition(" (")
    return f"{title} {objective_value(name, value)} {unit}".replace(" °", "°").strip()


def objective_value(name: str, value: float) -> str:
    """Levels and angles to the 0.01 they are accurate to, anything else to four figures."""
    if isnan(value):
        return "–"
    text = f"{value:z.2f}" if name.endswith(("_db", "_deg")) else f"{value:z.4g}"
    return text.replace("-", "−")
