"""The page that every figure is drawn on.

Margins are set in inches: Matplotlib's automatic layouts would draw each figure twice more.
"""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from math import ceil
from typing import Any

import matplotlib.style
import seaborn as sns
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

WIDTH_IN = 7.0
DPI = 200
FONT_PT = 9

_FONTS = ["STIXGeneral", "DejaVu Sans"]
_LEGEND_ROW_IN = 0.175
_LEGEND_HANDLE_IN = 0.55

SETTINGS = {
    **sns.axes_style("ticks"),
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize", "legend.fontsize"], FONT_PT),
    **{f"{axis}tick.labelsize": FONT_PT - 1 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "font.family": _FONTS,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.titley": 1.0,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "grid.color": "#EBEBEB",
    "grid.linewidth": 0.5,
    "image.cmap": "viridis",
    "figure.dpi": DPI,
}

Key = tuple[str, Mapping[str, Any]]


def theme() -> AbstractContextManager:
    """Draw within this, whatever the user's own Matplotlib settings are."""
    return matplotlib.style.context(["default", SETTINGS])


def page(height_in: float, keys: Sequence[Key] = ()) -> Figure:
    """A figure with `height_in` for panels, and below that a legend of labels and line styles."""
    labels = [printable(label) for label, _ in keys]
    columns = max(
        (n for n in range(1, len(keys) + 1) if _legend_width_in(labels, n) < WIDTH_IN - 0.2),
        default=1,
    )
    rows = ceil(len(keys) / columns)
    figure = Figure((WIDTH_IN, height_in + (rows * _LEGEND_ROW_IN + 0.1 if keys else 0)))
    if keys:
        handles = [Line2D([], [], **style) for _, style in keys]
        legend = figure.legend(
            handles,
            ["label"] * len(keys),  # A label that starts with an underscore would be dropped.
            loc="lower center",
            ncols=ceil(len(keys) / rows),
            frameon=False,
            handlelength=2.4,
            handletextpad=0.5,
            columnspacing=1.2,
            labelspacing=0.35,
            borderaxespad=0.2,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
    return figure


def _legend_width_in(labels: list[str], columns: int) -> float:
    rows = ceil(len(labels) / columns)
    starts = range(0, len(labels), rows)
    return sum(text_width_in(labels[i : i + rows]) + _LEGEND_HANDLE_IN for i in starts)


def text_width_in(texts: Sequence[str]) -> float:
    """The width of the widest of some labels."""
    return max(map(_width_in, texts))


@cache
def _width_in(text: str) -> float:
    font = font_manager.get_font(font_manager.findfont(_FONTS[0]))
    font.set_size(FONT_PT, DPI)
    font.set_text("".join(c if font.get_char_index(ord(c)) else "M" for c in text))
    return font.get_width_height()[0] / 64 / DPI


def printable(text: str) -> str:
    """Text with the code point in place of each character that the fonts lack."""
    if text.isascii() and text.isprintable():
        return text
    fonts = [font_manager.get_font(font_manager.findfont(name)) for name in _FONTS]
    return "".join(
        c if any(font.get_char_index(ord(c)) for font in fonts) else f"U+{ord(c):04X}" for c in text
    )


def panel(figure: Figure, box_in: Sequence[float], projection: str | None = None) -> Axes:
    """Axes at (left, top, width, height), in inches from the figure's top left corner."""
    left, top, width, height = box_in
    across, down = figure.get_size_inches()
    box = (left / across, 1 - (top + height) / down, width / across, height / down)
    axes = figure.add_axes(box, projection=projection)
    for axis, length in ((axes.xaxis, width), (axes.yaxis, height)):
        axis.set_major_locator(MaxNLocator(min(9, round(2.5 + 2 * length)), steps=[1, 2, 5, 10]))
    axes.xaxis.set_label_coords(0.5, -0.23 / height)
    return axes


def grid(count: int, keys: Sequence[Key] = ()) -> tuple[Figure, list[Axes]]:
    """A page with one wide panel, with a large one beside two small ones, or with rows of three."""
    width = WIDTH_IN - 0.12
    if count == 1:
        cells = [(0.0, 0.0, width, 3.2)]
    elif count == 3:
        cells = [
            (0.0, 0.0, 4.1, 4.0),
            (4.15, 0.0, width - 4.15, 2.0),
            (4.15, 2.0, width - 4.15, 2.0),
        ]
    else:
        cells = [(i % 3 * width / 3, i // 3 * 2.2, width / 3, 2.2) for i in range(count)]
    figure = page(max(top + height for _, top, _, height in cells), keys)
    return figure, [panel(figure, (x + 0.6, y + 0.12, w - 0.6, h - 0.54)) for x, y, w, h in cells]
