"""Several runs of one problem in one figure: still, or redrawn frame after frame."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from PIL import Image

from .. import _checks
from ..problems import Problem
from ..solver.run import Run
from . import style
from .panels import DeviationPanel, EntropyPanel, FieldPanel, MapPanel, Panel, ProductionStrip
from .picture import Blitter, Picture

_EXACT_CELLS = 600
_WORDS = {
    "rho": "density", "u": "velocity", "v": "velocity along y", "p": "pressure",
    "production": "entropy made at each face", "entropy": "entropy gained over time",
}  # fmt: skip


def default_panels(problem: Problem) -> tuple[str, ...]:
    fields = ("rho",) if len(problem.shape) == 2 else problem.law.names
    return (*fields, "production", "entropy")


def labels(runs: Sequence[Run]) -> list[str]:
    """Each run's scheme, and whatever tells it from the others."""
    details = [
        (
            f"{run.problem.cells} cells",
            f"CFL {run.settings.cfl:g}",
            run.settings.integrator,
            f"order {run.settings.order}",
        )
        for run in runs
    ]
    usual = [max(column, key=column.count) for column in zip(*details, strict=True)]
    names = [run.scheme.name for run in runs]
    return [
        ", ".join(
            [
                name,
                *(
                    item
                    for item, common, column in zip(
                        row, usual, zip(*details, strict=True), strict=True
                    )
                    if item != common or (len(set(column)) > 1 and len(set(names)) == 1)
                ),
            ]
        )
        for name, row in zip(names, details, strict=True)
    ]


class Board:
    def __init__(
        self,
        run: Run,
        t_end: float,
        panels: Sequence[str] | None = None,
        size: style.Size = style.NOTEBOOK,
        linear_entropy: bool = False,
    ) -> None:
        self.problem = problem = run.problem
        known = (*problem.law.names, "production", "entropy")
        self.names = [
            _checks.choice("panels", name, known) for name in panels or default_panels(problem)
        ]
        if len(self.names) > 5:
            raise ValueError(f"panels can name five at most, not {len(self.names)}")
        self.size, self.figure = size, style.new_figure(size)
        self._fine = (
            problem.with_cells(_EXACT_CELLS)
            if problem.has_exact and len(problem.shape) == 1
            else None
        )
        self.panels = [
            EntropyPanel(axes, run, t_end, size.font, linear_entropy)
            if name == "entropy"
            else self._panel(name, axes)
            for name, axes in zip(self.names, self._grid(), strict=True)
        ]
        self._clock = self.figure.text(
            0.004, 0.985, "", va="top", fontsize=size.font + 1.5, weight="bold"
        )
        self._legend: Any = None
        self._labels: list[str] = []
        self._blitter = Blitter(self.figure)

    def _panel(self, name: str, axes: Axes) -> Panel:
        problem, font = self.problem, self.size.font
        if len(problem.shape) == 2:
            return MapPanel(axes, problem, name, font)
        if name == "production":
            return ProductionStrip(axes, problem, font)
        if name == "p" and problem.in_equilibrium:
            return DeviationPanel(axes, problem, font)
        return FieldPanel(axes, problem, name, font)

    def _grid(self) -> Iterator[Axes]:
        """One row for up to three panels, else two; a fifth is tall."""
        width, height, font = self.size
        count = len(self.names)
        rows, columns = (1, count) if count <= 3 else (2, count - 2)
        legend, left, right, over, under = (
            3.5 * font,
            5.7 * font,
            1.3 * font,
            2.1 * font,
            3.3 * font,
        )
        wide, tall = width / columns, (height - legend) / rows
        for index, name in enumerate(self.names):
            row, column = divmod(index, 2) if count > 3 else (0, index)
            row, column, span = (0, 2, 2) if index == 4 else (row, column, 1)
            bar = 2.4 * font * (len(self.problem.shape) == 2 and name != "entropy")
            x, y = column * wide + left - bar / 2, (rows - row - span) * tall + under
            box = (x, y, wide - left - right - bar / 2, span * tall - over - under)
            yield self.figure.add_axes(
                (box[0] / width, box[1] / height, box[2] / width, box[3] / height)
            )

    def rescale(self) -> None:
        """Let the axes shrink again, after the runs that stretched them have gone."""
        for panel in self.panels:
            if panel.range:
                panel.range.reset()

    def show(self, runs: Sequence[Run], names: Sequence[str] | None = None) -> Hashable:
        t = max(run.t for run in runs)
        exact = (self._fine.x, self._fine.exact(t)) if self._fine else None
        self._clock.set_text(f"t = {t:.3g}")
        if (names := list(names or labels(runs))) != self._labels:
            self._caption(names)
        return tuple(panel.show(runs, exact) for panel in self.panels)

    def _caption(self, names: list[str]) -> None:
        self._labels = names
        handles = [Line2D([], [], **style.line_style(index)) for index in range(len(names))]
        if self._fine and any(isinstance(panel, FieldPanel) for panel in self.panels):
            handles, names = (
                [*handles, Line2D([], [], color=style.GREY, linewidth=4.5)],
                [*names, "exact"],
            )
        room = 0.86 * self.size.width
        for font, rows in ((0, 1), (1, 2), (2.5, 2), (4, 3)):  # the largest type that fits
            if self._legend:
                self._legend.remove()
            self._legend = style.legend(
                self.figure,
                handles,
                names,
                self.size.font - font,
                loc="upper right",
                borderpad=0.2,
                borderaxespad=0.1,
                labelspacing=0.1,
                ncols=-(-len(names) // rows),
            )
            if self._legend.get_window_extent().width <= room:
                break

    def frame(self, runs: Sequence[Run], names: Sequence[str] | None = None) -> Image.Image:
        background = self.show(runs, names)
        moving = [self._clock, *(artist for panel in self.panels for artist in panel.artists)]
        return self._blitter.draw(background, moving, [self._legend], tuple(self._labels))

    @property
    def description(self) -> str:
        shown = ", ".join(_WORDS[name] for name in self.names)
        return f"{self.problem.name} with {'; '.join(self._labels)}. The panels show {shown}."


def checked_runs(runs: Any) -> list[Run]:
    runs = [runs] if isinstance(runs, Run) else list(runs)
    if not runs or not all(isinstance(run, Run) for run in runs):
        raise TypeError("runs must be one or more results of esnb.solve")
    if len({(run.problem.name, run.problem.law, run.problem.call) for run in runs}) > 1:
        raise ValueError("runs must all be of one problem")
    return runs


def plot_runs(
    runs: Run | Sequence[Run],
    panels: Sequence[str] | None = None,
    *,
    labels: Sequence[str] | None = None,
    linear_entropy: bool = False,
    description: str | None = None,
) -> Picture:
    """Draw runs of one problem, over its exact solution.

    `panels` are chosen from the fields ("rho", "u", "p"), "entropy", and "production", which is
    that of the first run. Entropy is drawn by decades, with its sign, unless `linear_entropy`.
    """
    runs = checked_runs(runs)
    if labels is not None and len(labels) != len(runs):
        raise ValueError(f"labels must have one entry for each of the {len(runs)} runs")
    tall = len(panels or default_panels(runs[0].problem)) > 3
    size = style.NOTEBOOK._replace(height=520 if tall else 350)
    board = Board(runs[0], max(run.t for run in runs), panels, size, linear_entropy)
    board.show(runs, labels)
    return Picture(board.figure, description or board.description)
