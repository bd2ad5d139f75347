"""Conditions on objectives, such as "sbl_db<=-20"."""

import operator
import re
from collections.abc import Iterable

import pandas as pd

from suite.errors import InputError, unknown
from suite.files.cells import number

_COMPARISONS = {
    "<=": operator.le,
    "≤": operator.le,
    ">=": operator.ge,
    "≥": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(rf"\s*(.+?)\s*({'|'.join(_COMPARISONS)})\s*(.+?)\s*")
_SEPARATOR = re.compile(r",(?!\d)|&&?|\sand\s")


def satisfying(objectives: pd.DataFrame, where: str | Iterable[str]) -> pd.Series:
    """Which rows meet all the conditions; if none does, the error says how near they come."""
    texts = [where] if isinstance(where, str) else where
    met = pd.Series(True, index=objectives.index)
    for condition in (part for text in texts for part in _SEPARATOR.split(text)):
        match = _CONDITION.fullmatch(condition)
        if match is None or (bound := number(match[3])) is None:
            raise InputError(
                f"cannot read the condition {condition.strip()!r}: "
                f'write it like "{objectives.columns[-1]}<=-20", with <, <=, > or >='
            )
        if match[1] not in objectives:
            raise unknown("objective", match[1], objectives.columns)
        values = objectives[match[1]]
        holds = _COMPARISONS[match[2]](values, bound)
        if not (met & holds).any():
            among = "" if met.all() else "where the conditions before it hold, "
            raise InputError(
                f"no stored design has {condition.strip()}: {among}{match[1]} runs from "
                f"{values[met].min():.6g} to {values[met].max():.6g}"
            )
        met &= holds
    return met
