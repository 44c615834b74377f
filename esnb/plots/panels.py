"""The panels of a board. Each owns one axes, and moves its artists to show a list of runs."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from ..problems import Problem
from ..solver.run import Run
from . import style

TITLES = {"rho": "Density ρ", "u": "Velocity u", "v": "Velocity v", "p": "Pressure p"}
SIGNS = LinearSegmentedColormap.from_list("signs", [style.VERMILION, "white", style.BLUE])
_CHOICES = LinearSegmentedColormap.from_list("choices", [style.INK, "white", style.ORANGE])

Exact = tuple[np.ndarray, tuple[np.ndarray, ...]] | None


class Range:
    """Limits that grow in a few coarse steps, because each change costs a full redraw."""

    def __init__(self, values: Sequence[np.ndarray]) -> None:
        self.low = min(float(np.min(v)) for v in values)
        self.high = max(float(np.max(v)) for v in values)
        size = max(abs(self.low), abs(self.high))
        self.span = self.high - self.low if self.high - self.low > 1e-9 * size else size or 1.0
        self.reset()

    def reset(self) -> None:
        self.margins = [0.12, 0.12]

    def covering(self, values: Sequence[np.ndarray]) -> tuple[float, float]:
        below = max(self.low - float(np.min(v)) for v in values)
        above = max(float(np.max(v)) - self.high for v in values)
        for side, excess in enumerate((below, above)):
            while self.margins[side] * self.span < 1.03 * excess:
                self.margins[side] *= 1.8 if self.margins[side] > 0.2 else 3
        return self.low - self.margins[0] * self.span, self.high + self.margins[1] * self.span


class Panel:
    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.artists: list[Artist] = []
        self.range: Range | None = None
        self._lines: list[Line2D] = []

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        """Move the artists, and return whatever the background depends on."""
        raise NotImplementedError

    def _curves(self, curves: Sequence[tuple[np.ndarray, np.ndarray]]) -> None:
        while len(self._lines) < len(curves):
            index = len(self._lines)
            # The run being played is drawn over the others.
            self._lines += self.axes.plot([], [], zorder=3 - index / 100, **style.line_style(index))
            self.artists.append(self._lines[-1])
        for index, line in enumerate(self._lines):
            line.set_data(curves[index] if index < len(curves) else np.empty((2, 0)))

    def _limit(self, low: float, high: float) -> Hashable:
        if self.axes.get_ylim() != (low, high):
            self.axes.set_ylim(low, high)
        return low, high


class FieldPanel(Panel):
    def __init__(self, axes: Axes, problem: Problem, name: str, font: float) -> None:
        super().__init__(axes)
        self.name, self.index = name, problem.law.names.index(name)
        style.dress(axes, font, TITLES[name], "x")
        axes.set_xlim(problem.domain)
        known = [problem.start, *([problem.exact(problem.t_end)] if problem.has_exact else [])]
        self.range = Range([fields[self.index] for fields in known])
        (self._exact,) = axes.plot([], [], color=style.GREY, linewidth=4.5, zorder=1)
        self.artists.append(self._exact)

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        assert self.range
        if exact:
            self._exact.set_data(exact[0], exact[1][self.index])
        self._curves([(run.x, run.field(self.name)) for run in runs])
        return self._limit(*self.range.covering([run.field(self.name) for run in runs]))


def _key_under(axes: Axes, handle: Artist, label: str, x: float, font: float) -> None:
    """A legend of one entry beside the axis label, where no curve can run into it."""
    down = ScaledTranslation(0, -1.95 * font / style.DPI, axes.figure.dpi_scale_trans)
    key = style.legend(
        axes, [handle], [label], font - 1.5,
        loc="upper left", bbox_to_anchor=(x, 0), bbox_transform=axes.transAxes + down,
        handlelength=0.9, handletextpad=0.4, borderpad=0, borderaxespad=0,
    )  # fmt: skip
    axes.legend_ = None  # a plain artist now, so that there can be several
    axes.add_artist(key).set_clip_on(False)


def _next_decade(values: Sequence[np.ndarray]) -> float:
    largest = max(1.0, *(float(np.abs(v).max()) for v in values))
    return 100.0 ** math.ceil(math.log(largest, 100))


class DeviationPanel(Panel):
    """Pressure, for a problem in which it should not move at all."""

    def __init__(self, axes: Axes, problem: Problem, font: float) -> None:
        super().__init__(axes)
        style.decades(axes, signed=False)
        style.dress(axes, font, "Pressure error |p − p₀|", "x")
        axes.set_xlim(problem.domain)

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        errors = [np.abs(run.p - run.problem.start[-1]) for run in runs]
        self._curves([(run.x, error) for run, error in zip(runs, errors, strict=True)])
        return self._limit(-5e-17, _next_decade(errors))


def entropy_gained(run: Run) -> np.ndarray:
    """The change of entropy, less what came in through open ends."""
    if run.problem.ends != "open":
        return run.entropy_change
    return run.entropy_change - run.budget.inflow / (run.entropy_unit or 1.0)


def entropy_title(run: Run) -> str:
    return "Entropy gained" + (" ÷ |S₀|" if run.entropy_unit else "")


class EntropyPanel(Panel):
    def __init__(self, axes: Axes, run: Run, t_end: float, font: float, linear: bool) -> None:
        super().__init__(axes)
        self._linear = linear
        if not linear:
            style.decades(axes, signed=True)
            axes.axhspan(-1e30, 0, color=style.VERMILION, alpha=0.07, linewidth=0)
        style.dress(axes, font, entropy_title(run), "time t")
        axes.set_xlim(0, t_end or 1)
        axes.axhline(0, color=style.GREY, linewidth=1)
        (self._made,) = axes.plot([], [], color=style.SKY, linewidth=6, alpha=0.6, zorder=2)
        self.artists.append(self._made)
        self._splits = run.samples[0].flows is not None
        if self._splits:
            axes.set_xlabel("time t", loc="right")
            _key_under(axes, self._made, "made by the flux", 0, font)

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        gains = [entropy_gained(run) for run in runs]
        self._curves([(run.times, gain) for run, gain in zip(runs, gains, strict=True)])
        if self._splits:
            first = runs[0]
            self._made.set_data(first.times, first.budget.production / (first.entropy_unit or 1.0))
        if self._linear:
            return self._limit(*Range(gains).covering(gains))
        top = _next_decade(gains)
        if top != self.axes.get_ylim()[1]:
            style.mark_decades(self.axes, signed=True, top=top)
        return self._limit(-top, top)


def _scaled_production(run: Run) -> np.ndarray:
    """Production from −1 to 1. Terms that cancel leave round-off, which must not fill the plot."""
    terms = run.production
    with np.errstate(all="ignore"):
        unit = max(np.abs(terms.total).max(), 1e-4 * np.abs(terms).max())
        return terms.total / unit if 0 < unit < np.inf else np.zeros(terms.total.shape)


class ProductionStrip(Panel):
    """Where the first run makes entropy, and under that, which means it chose."""

    def __init__(self, axes: Axes, problem: Problem, font: float) -> None:
        super().__init__(axes)
        style.dress(axes, font, "Entropy made at each face", "x")
        rows = ["ρ mean", "e mean"] if len(problem.law.names) > 1 else ["mean"]
        self._rows, self._domain = len(rows), problem.domain
        bottom = -1.2 - 0.6 * len(rows)
        centres = [-1.5 - 0.6 * row for row in range(len(rows))]
        axes.set_yticks([0.65, -0.65, *centres], ["made", "lost", *rows], fontsize=font - 1.5)
        axes.tick_params(axis="y", length=0)
        axes.axhline(0, color=style.GREY, linewidth=1)
        self._fills = [
            axes.fill([0], [0], color=c, linewidth=1)[0] for c in (style.BLUE, style.VERMILION)
        ]
        self._choices = axes.imshow(
            np.zeros((1, 1)),
            _CHOICES,
            vmin=-1,
            vmax=1,
            aspect="auto",
            interpolation="nearest",
            extent=(*problem.domain, bottom, -1.2),
        )
        axes.set(xlim=problem.domain, ylim=(bottom, 1.05))
        _key_under(axes, Patch(color=style.ORANGE), "above", 0, font)
        _key_under(axes, Patch(color=style.INK), "below", 0.62, font)
        self._no_choice = axes.text(
            sum(problem.domain) / 2, (bottom - 1.2) / 2, "not adapted",
            ha="center", va="center", fontsize=font - 1.5, style="italic",
        )  # fmt: skip
        self.artists += [*self._fills, self._choices, self._no_choice]

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        run = runs[0]
        made, x = _scaled_production(run), run.faces
        for fill, part in zip(self._fills, (np.maximum(made, 0), np.minimum(made, 0)), strict=True):
            fill.set_xy(np.column_stack([[x[0], *x, x[-1]], [0, *part, 0]]))
            fill.set_visible(bool(part.any()))
        choices = run.choices
        self._no_choice.set_visible(not choices)
        self._choices.set_data(np.array(choices or np.zeros((self._rows, 1))))
        half = run.problem.spacing[0] / 2
        self._choices.set_extent((x[0] - half, x[-1] + half, *self._choices.get_extent()[2:]))
        return None


class MapPanel(Panel):
    """A field, or the production, of the first run over a square."""

    def __init__(self, axes: Axes, problem: Problem, name: str, font: float) -> None:
        super().__init__(axes)
        self.name = name
        style.dress(axes, font, TITLES.get(name, "Entropy made or lost"), "x", "y")
        axes.yaxis.labelpad = 0
        axes.set(xticks=np.linspace(*problem.domain, 3), yticks=np.linspace(*problem.domain, 3))
        self._image = axes.imshow(
            np.zeros((1, 1)),
            "viridis" if name in TITLES else SIGNS,
            origin="lower",
            extent=problem.domain * 2,
            interpolation="nearest",
        )
        self.artists.append(self._image)
        self._image.set_clim(-1, 1)
        bar = axes.figure.colorbar(
            self._image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), ticks=MaxNLocator(4)
        )
        bar.ax.tick_params(labelsize=font - 1.5, pad=1, length=2)
        if name in TITLES:
            self.range = Range([problem.start[problem.law.names.index(name)]])
        else:
            bar.set_ticks([-0.9, 0, 0.9], labels=["−", "0", "+"])

    def show(self, runs: Sequence[Run], exact: Exact) -> Hashable:
        if self.range is None:
            self._image.set_data(np.cbrt(_scaled_production(runs[0])).T)
            return None
        field = runs[0].field(self.name)
        self._image.set_data(field.T)
        if (limits := self.range.covering([field])) != self._image.get_clim():
            self._image.set_clim(*limits)
        return limits
