"""The tables of a replication, as text for people, as Markdown and as CSV."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis.wording.text import csv_text, decimal
from suite.storage import atomic

# A mapping is several figures in one cell: "a / b" in a table, and a column each in CSV.
Cell = str | float | Mapping[str, float] | None
Row = dict[str, Cell]


@dataclass(frozen=True)
class Section:
    """One table; `name` names its CSV file, which alone has the `details` columns."""

    name: str
    title: str
    note: str
    rows: list[Row]
    details: tuple[str, ...] = ()

    def shown(self) -> pd.DataFrame:
        """As text, without the columns that are empty throughout."""
        cells = [
            {column: text(cell) for column, cell in row.items() if column not in self.details}
            for row in self.rows
        ]
        frame = pd.DataFrame(cells)
        return frame.loc[:, (frame != text(None)).any()]

    def data(self) -> pd.DataFrame:
        frame = pd.json_normalize(self.rows, sep=" ")
        parts = [c for key in self.rows[0] for c in frame if c == key or c.startswith(f"{key} ")]
        return frame[list(dict.fromkeys(parts))].rename(columns=lambda c: c.replace(" ", "_"))


@dataclass(frozen=True)
class Replication:
    paper: str
    source: str
    scale: str
    sections: list[Section]

    def markdown(self) -> str:
        blocks = [f"## {self.paper}", f"{self.source}. {self.scale}."]
        for section in self.sections:
            frame = section.shown()
            lines = [list(frame.columns), ["---"] * frame.shape[1], *frame.to_numpy().tolist()]
            table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
            blocks += [f"### {section.title}", section.note, table]
        return "\n\n".join(filter(None, blocks)) + "\n"

    def write(self, out: Path) -> Path:
        """Into a folder of `out` that is named after the paper."""
        folder = out / self.paper
        folder.mkdir(exist_ok=True)
        atomic.write(folder / "replication.md", self.markdown().encode())
        for section in self.sections:
            atomic.write(folder / f"{section.name}.csv", csv_text(section.data()).encode())
        return folder


def text(cell: Cell) -> str:
    """Two decimals, or three significant digits for what is below 1."""
    if isinstance(cell, Mapping):
        return " / ".join(map(text, cell.values()))
    if isinstance(cell, str | int):
        return str(cell)
    if cell is None or math.isnan(cell):
        return "–"
    if 0 < abs(cell) < 1:
        return (f"{cell:#.3g}" if abs(cell) >= 1e-3 else f"{cell:.2e}").replace("-", "−")
    return decimal(cell, 2)
