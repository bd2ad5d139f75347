"""Parallel coordinates of the design variables."""

from math import ceil

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from analysis.figures.canvas import WIDTH_IN, page, panel, printable, text_width_in
from analysis.figures.styles import BLACK
from analysis.indicators.attainment import scoring_part
from analysis.ranking.archives import Designs, spread
from analysis.wording.quantities import objective_title
from analysis.wording.text import short_names
from problems.problem import Problem

_MOST_LINES = 40
_MOST_LABELS = 32


def parallel_coordinates(problem: Problem, designs: Designs) -> Figure:
    """The non-dominated designs, or with one objective each run's best, coloured by the first."""
    compromise = designs.compromise(problem).X[0]
    if len(problem.objectives) > 1:
        designs = designs.front()
        worst = scoring_part(designs.F, problem).max(axis=0)
        designs = designs.rows(np.flatnonzero((worst >= designs.F).all(axis=1)))
        designs = designs.rows(spread(designs.F, _MOST_LINES))
    designs = designs.rows(np.argsort(designs.F[:, 0])[:_MOST_LINES][::-1])
    span = np.where(problem.upper > problem.lower, problem.upper - problem.lower, 1.0)
    positions = np.arange(len(span))
    ticks = positions[:: ceil(len(span) / _MOST_LABELS)]
    names = short_names(problem.variables, 20)
    labels = [printable(names[problem.variables[tick]]) for tick in ticks]

    figure = page(2.35 + text_width_in(labels))
    axes = panel(figure, (0.58, 0.1, WIDTH_IN - 1.45, 2.1))
    heights = (np.vstack([designs.X, compromise]) - problem.lower) / span
    if len(span) == 1:  # A line needs two ends.
        positions, heights = np.array([-0.3, 0.3]), np.repeat(heights, 2, axis=1)
    segments = [np.column_stack([positions, line]) for line in heights[:-1]]
    lines = LineCollection(segments, array=designs.F[:, 0], linewidths=0.5, alpha=0.75)
    axes.add_collection(lines)
    halo = withStroke(linewidth=2.6, foreground="white")
    axes.plot(positions, heights[-1], color=BLACK, linewidth=1.3, path_effects=[halo])
    axes.set(xlim=(-0.5, len(span) - 0.5), ylim=(-0.03, 1.03), ylabel="Position within the bounds")
    axes.set_xticks(ticks, labels, rotation=90)
    bar = panel(figure, (WIDTH_IN - 0.77, 0.1, 0.1, 2.1))
    figure.colorbar(lines, cax=bar, label=printable(objective_title(problem.objectives[0])))
    return figure
