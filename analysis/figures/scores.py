"""Scores over time, over runs, across problems and against their cost."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from analysis.figures.canvas import WIDTH_IN, Look, grid, page, panel, printable, text_width_in
from analysis.figures.styles import BLACK, GREY, Style
from analysis.ranking.contests import Contest
from analysis.ranking.statistics import ALPHA, Friedman
from analysis.wording.quantities import objective_title, score_title
from problems.elements import Array


def convergence(curves: Mapping[str, Array], look: Look) -> Figure:
    """Median hypervolume against evaluations, with the band between the quartiles."""
    figure, (axes,) = grid(1, look.keys(list(curves), lines=True))
    for place, (name, (counts, low, median, high)) in reversed(list(enumerate(curves.items()))):
        style = look.styles[name]
        axes.fill_between(counts, low, high, color=style.colour, alpha=0.13, linewidth=0)
        marked = [*range(place % 3, len(counts) - 1, 3), len(counts) - 1]
        axes.plot(counts, median, markevery=marked, clip_on=False, **style.line())
    axes.set(xlabel="Evaluations", ylabel=score_title("hv"))
    _logarithmic(axes)
    return figure


def distributions(contest: Contest, look: Look) -> Figure:
    """Every run's hypervolume and R2, or its one objective, with quartile boxes."""
    objectives, algorithms = contest.case.problem.objectives, contest.algorithms
    titles = {"hv": f"{score_title('hv')} (higher is better)"}
    if len(objectives) == 1:
        titles[f"best_{objectives[0]}"] = printable(objective_title(objectives[0]))
    else:
        titles["r2"] = f"{score_title('r2')} (lower is better)"
    labels = [printable(look.names[name]) for name in algorithms]
    left, height = text_width_in(labels) + 0.15, 0.22 * len(algorithms) + 0.1
    width = (WIDTH_IN - left - 0.4) / 2
    figure = page(height + 0.5)
    for i, (column, title) in enumerate(titles.items()):
        axes = panel(figure, (left + i * (width + 0.25), 0.07, width, height))
        for row, (name, values) in enumerate(contest.samples(column).items()):
            _box(axes, row, values, look.styles[name])
        axes.use_sticky_edges = False
        axes.set(xlabel=title, ylim=(len(algorithms) - 0.4, -0.6))
        axes.set_yticks(range(len(labels)), [""] * len(labels) if i else labels)
        axes.grid(False, axis="y")
    return figure


def _box(axes: Axes, row: int, values: Array, style: Style) -> None:
    """Not seaborn's boxplot, which passes Matplotlib an argument that is being withdrawn."""
    low, median, high = np.percentile(values, [25, 50, 75])
    pale = sns.set_hls_values(style.colour, l=0.9)
    axes.barh(row, high - low, 0.72, low, color=pale, edgecolor=style.colour, linewidth=0.5)
    axes.plot([median] * 2, [row - 0.36, row + 0.36], color=BLACK, linewidth=1, zorder=3)
    offsets = np.linspace(-0.22, 0.22, len(values)) if len(values) > 1 else 0
    axes.plot(values, row + offsets, **style.points(2.6))


def critical_difference(test: Friedman, look: Look) -> Figure:
    """Mean ranks on a line, with a bar over each group that Nemenyi's test cannot separate."""
    from scikit_posthocs import critical_difference_diagram

    ranks = test.mean_ranks
    label = {name: f"{printable(look.names[name])} ({rank:.2f})" for name, rank in ranks.items()}
    style = {text: look.styles[name] for name, text in label.items()}
    margin = text_width_in(list(style)) + 0.45
    # Without a significant Friedman test, no pair may be called different.
    p = test.nemenyi if test.p < ALPHA else test.nemenyi.clip(lower=1.0)
    figure = page(1.0)
    axes = panel(figure, (margin, 0, WIDTH_IN - 2 * margin, 1.0))
    artists = critical_difference_diagram(
        ranks.rename(label),
        p.rename(index=label, columns=label),
        ax=axes,
        label_fmt_left="{label}   ",
        label_fmt_right="   {label}",
        text_h_margin=0.04 * len(ranks),
        marker_props={"visible": False},
        elbow_props={"linewidth": 0.8},
        crossbar_props={"color": BLACK, "linewidth": 2.0, "marker": "|", "markersize": 4},
        color_palette={text: style[text].colour for text in style},
    )
    for text in artists["labels"]:
        text.set_color(BLACK)
        axes.plot(*text.get_position(), **style[text.get_text().strip()].points(5), zorder=4)
    for line in axes.lines:
        line.set_clip_on(False)
    axes.plot([1, len(ranks)], [0, 0], color=BLACK, linewidth=0.6)
    bottom = min(text.get_position()[1] for text in artists["labels"]) - 0.7
    axes.plot([1, 1 + test.critical_difference], [2.2, 2.2], "|-", color=GREY, clip_on=False)
    axes.text(1, 2.6, f"Critical difference, {test.critical_difference:.2f}")
    right = max(len(ranks), 1 + test.critical_difference)
    axes.text(right, 2.6, "Mean rank", horizontalalignment="right")
    axes.set(xlim=(0.98, right + 0.02), ylim=(bottom, 3.8), xticks=range(1, len(ranks) + 1))
    axes.grid(False)
    figure.set_figheight(0.16 * (3.8 - bottom))
    return figure


def cpu_against_quality(costs: pd.DataFrame, look: Look) -> Figure:
    """`costs` has each algorithm's `cpu_seconds`, `mean_hv` and `other_machine`."""
    keys = look.keys(list(costs.index), lines=False)
    marks = np.where(costs["other_machine"], " ‡", "")
    keys = [(label + mark, style) for (label, style), mark in zip(keys, marks, strict=True)]
    figure, (axes,) = grid(1, keys)
    by_cost = costs.sort_values("cpu_seconds")
    edge = by_cost[by_cost["mean_hv"] >= by_cost["mean_hv"].cummax()]
    steps = {"drawstyle": "steps-post", "color": GREY, "linewidth": 0.6}
    sns.lineplot(edge, x="cpu_seconds", y="mean_hv", estimator=None, ax=axes, **steps)
    for row in costs.itertuples():
        axes.plot(row.cpu_seconds, row.mean_hv, **look.styles[row.Index].points(6.5))
    axes.set(xlabel="CPU time of a run (s)", ylabel="Mean of the median hypervolumes")
    _logarithmic(axes)
    return figure


def _logarithmic(axes: Axes) -> None:
    """A logarithmic x axis with plain numbers, and enough of them however short it is."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    if high < 5 * low:
        axes.set_xlim(low / 2, high * 2)
    steps = [1.0] if high > 500 * low else [1.0, 2.0, 5.0]
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=20))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter("{x:,.10g}")
