"""Write a study's tables, figures and report. Light to import: the drawing is loaded on use."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.report import manifest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from analysis.results import Results

REPORT = "report.html"
_MOST_WORKERS = 3

Progress = Callable[[int, int], object]
OnLock = Callable[[Path], object]


def check_outputs(directory: Path) -> None:
    """Raise ValueError if the directory has a report that is someone else's."""
    manifest.check(directory, [REPORT, "tables/hv.csv", "figures/cpu-multi.pdf"])


def discard_outputs(directory: Path, on_lock: OnLock | None = None) -> None:
    """Remove the outputs that we wrote, for when they no longer match the runs."""
    manifest.replace(directory, {}, on_lock)


def write_outputs(
    results: "Results",
    directory: Path,
    progress: Progress | None = None,
    jobs: int | None = None,
    on_lock: OnLock | None = None,
) -> Path:
    """Write `tables/`, `figures/` and the report, whose path is returned.

    `progress` is told how much is done, out of 100. `jobs` caps the number of processes. `on_lock`
    is told of each old file that cannot be replaced.
    """
    from loky import cpu_count

    from analysis.figures.canvas import SETTINGS
    from analysis.figures.render import render_all
    from analysis.report.page import report_html, report_sections
    from analysis.tables.table import table_files

    check_outputs(directory)
    progress = progress or (lambda done, total: None)
    contests = len(results.runs[["problem", "budget", "disguised"]].drop_duplicates())
    sections = []
    names: list[str] = []

    def figures() -> Iterator["Figure"]:
        for section in report_sections(results):
            sections.append(section)
            names.extend(plot.name for plot in section.plots)
            yield from (plot.figure for plot in section.plots)
            progress(min(50, 50 * len(sections) // (contests + 2)), 100)

    # A worker pays for its start once it has about two problems' figures to render.
    workers = min((jobs or cpu_count()) - 1, contests // 2, _MOST_WORKERS)
    files, images = {}, {}
    for position, rendered in render_all(figures(), SETTINGS, workers):
        name = names[position]
        images[name] = files[f"figures/{name}.png"] = rendered.png
        files[f"figures/{name}.pdf"] = rendered.pdf
        progress(50 + 50 * len(images) // len(names), 100)
    tables = table_files([table for section in sections for table in section.tables])
    files |= {f"tables/{name}": content for name, content in tables.items()}
    files[REPORT] = report_html(results, sections, images).encode(errors="replace")
    manifest.replace(directory, files, on_lock)
    return directory / REPORT
