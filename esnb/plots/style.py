"""Colours, type and axes that read from the back of a room."""

import math
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
)  # fmt: skip
INK, GREY, PALE = "#222222", "#B8B8B8", "#ECECEC"

# Each run has its own dashes too, so that colour is never the only cue.
_LINES = [
    (BLUE, "-"), (VERMILION, (0, (4, 1.5))), (GREEN, (0, (1.2, 1))),
    (PURPLE, (0, (5, 1.2, 1.2, 1.2))), (INK, (0, (2.5, 1.5))), (ORANGE, "-"), (SKY, (0, (6, 2))),
]  # fmt: skip
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
DPI = 100


class Size(NamedTuple):
    width: int  # pixels
    height: int
    font: float  # points


NOTEBOOK, PROJECTOR = Size(920, 370, 11.5), Size(1320, 500, 15)


def line_style(index: int) -> dict[str, Any]:
    colour, dashes = _LINES[index % len(_LINES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 2.0}


def new_figure(size: Size, **options: Any) -> Figure:
    """A figure that pyplot does not know of, so that nothing keeps it alive or shows it twice."""
    # Older matplotlib truncates, so that 9.2 inches would come to 919 pixels.
    inches = (size.width + 1e-9) / DPI, (size.height + 1e-9) / DPI
    figure = Figure(inches, DPI, facecolor="white", **options)
    FigureCanvasAgg(figure)
    return figure


def dress(axes: Axes, font: float, title: str = "", xlabel: str = "", ylabel: str = "") -> None:
    axes.set_title(title, fontsize=font + 0.5, loc="left", pad=5, y=1, parse_math=False)
    axes.set_xlabel(xlabel, fontsize=font, labelpad=1, parse_math=False)
    axes.set_ylabel(ylabel, fontsize=font, parse_math=False)
    axes.tick_params(labelsize=font - 0.5, length=3, pad=2)
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def number(value: float) -> str:
    return f"{value:.4g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


def power_of_ten(value: float) -> str:
    if value == 0:
        return "0"
    exponent = str(round(math.log10(abs(value)))).translate(_SUPERSCRIPTS)
    return f"{'−' if value < 0 else ''}10{exponent}"


def decades(axes: Axes, signed: bool) -> None:
    """A y axis on which 1e-14, 1e-2 and zero can all be told apart."""
    axes.set_yscale("symlog", linthresh=1e-16, linscale=0.8)
    mark_decades(axes, signed)
    axes.yaxis.set_minor_locator(NullLocator())
    axes.grid(axis="y", color=PALE)


def mark_decades(axes: Axes, signed: bool, top: float = 1) -> None:
    """A blow-up stretches the axis, and the usual labels would collide."""
    ticks = [1e-14, 1e-10, 1e-6, 1e-2] if top < 1e8 else [1e-8, 1, 1e8]
    ticks = [0, *ticks, *(-tick for tick in ticks)] if signed else ticks
    axes.set_yticks(ticks, [power_of_ten(tick) for tick in ticks])


def legend(parent: Any, handles: list[Any], labels: list[str], font: float, **options: Any) -> Any:
    """A legend whose labels are shown as typed."""
    short = [label if len(label) <= 46 else label[:45] + "…" for label in labels]
    options = {"frameon": False, "handletextpad": 0.5, "columnspacing": 1.2, **options}
    box = parent.legend(handles, short, fontsize=font, **options)
    for text in box.get_texts():
        text.set_parse_math(False)
    return box
