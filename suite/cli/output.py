"""Results on standard output."""

from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table

from suite.console import note, warn

if TYPE_CHECKING:
    import pandas as pd

    from suite.study import Study

__all__ = ["present", "print_leaderboard", "print_table", "warn"]

_TRACKS = {"multi": "Multi-objective problems", "single": "Single-objective problems"}


def print_table(frame: "pd.DataFrame", title: str = "") -> None:
    """Numbers to the right and text to the left. In a pipe, no line is wrapped."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, dtype in frame.dtypes.items():
        justify = "right" if dtype.kind in "fiu" else "left"
        table.add_column(str(column), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in frame.astype(object).itertuples(index=False):
        table.add_row(*map(_cell, row))
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 10_000
    if title:
        console.print(title, style="bold")
    console.print(table)
    console.print()


def print_leaderboard(study: "Study") -> None:
    for (track, division), board in study.leaderboard.groupby(["track", "division"]):
        shown = board[["rank", "algorithm", "mean_rank", "mean_hv", "wins", "problems", "runs"]]
        shown = shown.assign(
            mean_rank=board["mean_rank"].map("{:9.2f}".format),
            mean_hv=board["mean_hv"].map("{:7.4f}".format),
        )
        if board["notes"].any():
            shown = shown.assign(notes=board["notes"])
        title = f"Leaderboard: {_TRACKS[track].lower()}" + (f", {division}" if division else "")
        print_table(shown.rename(columns=lambda name: name.replace("_", " ")), title)


def present(study: "Study", *, report: bool = True) -> None:
    """Print the leaderboard, and write the report beside the study's runs."""
    from suite.scoring.announcements import announcements

    print_leaderboard(study)
    for sentence in announcements(study.results):
        print(sentence, flush=True)
    if report:
        note(f"Report: {study.report()}")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.6g}"
    return "" if value is None else str(value)
