"""Runs as files: a figure, an animation or a table."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from .. import _checks
from ..solver.run import Run
from .board import Board, checked_runs, labels, plot_runs
from .files import checked_target, write_whole
from .picture import FIGURE_FORMATS, figure_bytes

FORMATS = (*FIGURE_FORMATS, "gif", "csv")


def as_gif(frames: Sequence[Image.Image]) -> bytes:
    stream = io.BytesIO()
    durations = [100] * (len(frames) - 1) + [1500]
    frames[0].save(
        stream,
        "gif",
        save_all=True,
        append_images=frames[1:],
        loop=0,
        duration=durations if len(frames) > 1 else 1500,
    )
    return stream.getvalue()


def animation(runs: Sequence[Run], board: Board | None = None, frames: int = 40) -> bytes:
    longest = max(runs, key=lambda run: run.t)
    board = board or Board(runs[0], longest.t)
    picks = np.unique(np.linspace(0, len(longest.samples) - 1, frames + 1).round().astype(int))
    board.show(runs)  # start from the final axes, so that they seldom jump
    return as_gif(
        [board.frame([run.at(min(t, run.t)) for run in runs]) for t in longest.times[picks]]
    )


def _as_text(label: str) -> str:
    """Keep a spreadsheet from running a label as a formula."""
    return f"'{label}" if label.lstrip().startswith(tuple("=+-@＝＋－＠")) else label


def _columns(run: Run, table: str) -> dict[str, Any]:
    if table == "history":
        return {"t": run.times, "entropy": run.entropy, "entropy_change": run.entropy_change}
    problem = run.problem
    columns = {"t": np.full(problem.shape, run.t), **dict(zip("xy", problem.points, strict=False))}
    columns |= {name: run.field(name) for name in problem.law.names}
    if problem.has_exact:
        exact = zip(problem.law.names, problem.exact(run.t), strict=True)
        columns |= {f"{name}_exact": values for name, values in exact}
    return columns


def _rows(runs: Sequence[Run], table: str) -> Iterator[Sequence[Any]]:
    for index, (run, label) in enumerate(zip(runs, labels(runs), strict=True)):
        columns = _columns(run, table)
        if index == 0:
            yield ("scheme", *columns)
        for row in zip(*(values.ravel().tolist() for values in columns.values()), strict=True):
            yield (_as_text(label), *row)


def render(runs: Sequence[Run], kind: str, table: str = "fields") -> bytes:
    if kind == "gif":
        return animation(runs)
    if kind == "csv":
        text = io.StringIO()
        csv.writer(text).writerows(_rows(runs, table))
        return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that this is UTF-8
    return figure_bytes(plot_runs(runs).figure, kind)


def save(
    runs: Run | Sequence[Run],
    path: str | os.PathLike[str],
    *,
    table: str = "fields",
    overwrite: bool = False,
) -> Path:
    """Write the figure (.png, .svg, .pdf), the animation (.gif) or the data (.csv) of runs.

    A CSV file holds the last "fields", a row for each cell, or the entropy "history".
    """
    _checks.choice("table", table, ("fields", "history"))
    target, kind = checked_target(path, FORMATS, overwrite)
    return write_whole(target, render(checked_runs(runs), kind, table), overwrite)
