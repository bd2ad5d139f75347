"""The `optimum` command."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from suite.console import note
from suite.errors import InputError

if TYPE_CHECKING:
    from problems.problem import Problem
    from suite.designs.optimum import BestDesign


def optimum(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="A single-objective problem, or a mask file (.toml).")
    ],
    as_json: Annotated[
        bool, Option("--json", help="Print the value, its bound and the variables as JSON.")
    ] = False,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the pattern against the mask, as .png, .pdf or .svg."),
    ] = None,
) -> None:
    """Print the optimal or best-known design as an element table, and say which it is."""
    import pandas as pd

    import suite
    from suite.running.compiling import announce_compiling

    announce_compiling()
    built = suite.get_problem(problem)
    if plot is not None:
        _check_plot(built, plot)
    best = suite.optimum(built)
    note(_summary(best))
    if as_json:
        names = ("problem", "objective", "value", "certified", "lower_bound", "method")
        fields = {name: getattr(best, name) for name in names}
        print(json.dumps(fields | {"variables": best.variables.tolist()}, indent=2))
    else:
        table = best.elements
        if table is None:
            table = pd.DataFrame([best.variables], columns=list(built.variables))
        sys.stdout.write(table.to_csv(index=False, lineterminator="\n"))
    if plot is not None:
        _draw(built, best, plot)


def _summary(best: "BestDesign") -> str:
    standing = "the optimum" if best.certified else "the best known, not proved best"
    bound = "" if best.lower_bound is None else f" No design is below {best.lower_bound:.3f}."
    return (
        f"{best.problem}: {best.objective} {best.value:.3f} is {standing}.{bound} "
        f"Method: {best.method}."
    )


def _check_plot(problem: "Problem", path: Path) -> None:
    from analysis.figures.mask import FORMATS

    if path.suffix.lower() not in FORMATS:
        raise InputError(f"the name of a plot must end in one of {', '.join(FORMATS)}: {path}")
    if not path.absolute().parent.is_dir():
        raise InputError(f"cannot write the plot {path}: there is no folder {path.parent}")
    if problem.elements is None:
        raise InputError(f"{problem.name} has no element table, so there is no pattern to plot")


def _draw(problem: "Problem", best: "BestDesign", path: Path) -> None:
    from analysis.figures.array import save_array_figure
    from analysis.figures.mask import has_figure, save_mask_figure

    title = f"{problem.name}: {'the optimum' if best.certified else 'the best-known design'}"
    if has_figure(problem):
        save_mask_figure(problem, best.variables, path, title)
    elif problem.elements is not None:
        save_array_figure(problem.elements(best.variables), path, title)
