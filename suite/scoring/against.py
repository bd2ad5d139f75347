"""Holding one study to another: which runs are compared, and how the outcome is worded."""

import re

import pandas as pd

from analysis.ranking.regression import Regressions, regressions
from analysis.wording.text import counted, p_value
from suite.study import Study


def check(new: Study, old: Study, alpha: float, min_effect: float) -> Regressions:
    new_runs, old_runs = new.runs[new.runs["origin"] != "baseline"], old.runs
    pairs = _renamed(set(new_runs["algorithm"]), set(old_runs["algorithm"]))
    old_runs = old_runs.assign(algorithm=old_runs["algorithm"].replace(pairs))
    found = regressions(new_runs, old_runs, alpha=alpha, min_effect=min_effect)
    notes = (f"{name} is compared with the earlier {before}." for before, name in pairs.items())
    return Regressions(found.table, (*notes, *found.notes))


def _renamed(new: set[str], old: set[str]) -> dict[str, str]:
    """Old names to new, where only the file or the settings differ and the match is unique."""

    def bare(name: str) -> str:
        return name.partition("[")[0].rpartition(":")[2]

    pairs = {}
    for name in sorted(new - old):
        before = [other for other in old - new if bare(other) == bare(name)]
        if len(before) == 1 and sum(bare(other) == bare(name) for other in new - old) == 1:
            pairs[before[0]] = name
    return pairs


def readable_table(found: Regressions) -> pd.DataFrame:
    table = found.table
    return pd.DataFrame(
        {
            "problem": table["problem"],
            "algorithm": table["algorithm"],
            "median hv before": table["hv_before"].map("{:.4f}".format),
            "now": table["hv"].map("{:.4f}".format),
            "A12": table["a12"].map("{:.2f}".format),
            "p (Holm)": table["p_holm"].map(p_value),
            "verdict": table["regressed"].map({True: "worse", False: "ok"}),
        }
    )


def verdict(found: Regressions) -> list[str]:
    """The notes, then a sentence on each regression, or one that there is none."""
    worse = [
        f"Regression: {row.algorithm} on {row.problem}, "
        f"median hv {row.hv_before:.4f} before and {row.hv:.4f} now."
        for row in found.table[found.table["regressed"]].itertuples()
    ]
    return [
        *found.notes,
        *(worse or [f"No regression in {counted(len(found.table), 'comparison')}."]),
    ]


def as_markdown(found: Regressions) -> str:
    table = readable_table(found)
    rows = [map(_escaped, table.columns), ["---"] * table.shape[1]]
    rows += [map(_escaped, row) for row in table.itertuples(index=False)]
    lines = ["### ArrayBench regression check", ""]
    lines += [f"- {_escaped(sentence)}" for sentence in verdict(found)]
    return "\n".join([*lines, "", *(f"| {' | '.join(row)} |" for row in rows)])


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text)
