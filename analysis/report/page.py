"""report.html: one file, with its style and figures inside and no script."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from analysis.figures.canvas import theme
from analysis.figures.catalogue import Plot, bias_plots, contest_plots, ranking_plots
from analysis.figures.look import look_of
from analysis.ranking.archives import read_archives
from analysis.ranking.bias import Bias, biases
from analysis.ranking.contests import Contest, Ranking, rankings
from analysis.ranking.runtimes import runtime_ecdf
from analysis.report import verdicts
from analysis.report.methods import methods
from analysis.results import Results
from analysis.tables.bias import bias_tables
from analysis.tables.contest import contest_tables
from analysis.tables.ranking import ranking_tables
from analysis.tables.table import Aside, Bold, Table
from analysis.wording.quantities import objective_title
from analysis.wording.text import counted


@dataclass(frozen=True, eq=False)
class Section:
    """The tables and figures on a ranking, on a track's bias, or on one contest."""

    subject: Ranking | Bias | Contest
    tables: list[Table]
    plots: list[Plot]


def report_sections(results: Results) -> Iterator[Section]:
    """A section for each ranking, one for each track's bias, then one for each problem."""
    looks = {ranking: look_of(ranking) for ranking in rankings(results)}
    for ranking, look in looks.items():
        ecdf = runtime_ecdf(results, ranking)
        with theme():
            plots = list(ranking_plots(ranking, ecdf, look))
        yield Section(ranking, list(ranking_tables(ranking, ecdf)), plots)
    for bias in biases(results.runs):
        with theme():
            plots = list(bias_plots(bias))
        yield Section(bias, list(bias_tables(bias)), plots)
    for ranking, look in looks.items():
        for contest in ranking.contests:
            archives = read_archives(results, contest)
            with theme():
                plots = list(contest_plots(contest, archives, look))
            yield Section(contest, list(contest_tables(contest, archives, results.entrants)), plots)


def report_html(results: Results, sections: list[Section], images: Mapping[str, bytes]) -> str:
    """The page; `images` has the PNG file of each plot, by the plot's name."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["bold"] = lambda cell: isinstance(cell, Bold)
    environment.tests["aside"] = lambda cell: isinstance(cell, Aside)
    environment.filters |= {
        "base64": lambda content: b64encode(content).decode(),
        "counted": counted,
        "objective_title": objective_title,
        "number": lambda value: f"{value:.4g}".replace("-", "−"),
    }
    found = [s.subject for s in sections if isinstance(s.subject, Ranking)]
    return environment.get_template("report.html").render(
        results=results,
        algorithms=list(results.runs["algorithm"].unique()),
        completed=int((results.runs["status"] == "ok").sum()),
        overviews=[s for s in sections if isinstance(s.subject, Ranking)],
        biases=[s for s in sections if isinstance(s.subject, Bias)],
        problems=[s for s in sections if isinstance(s.subject, Contest)],
        images=images,
        verdicts=verdicts,
        methods=methods(results, found),
    )
