"""The grid as one flat row of cells, ghosts included, and the pairs of cells that share a flux.

Flattening lets one stepper serve every order and dimension: a neighbour is just an offset.
"""

from typing import NamedTuple

import numpy as np

from ..problems import Problem

#: Central coefficients a_k. Flux differencing: dq_i/dt = −(2/h) Σ a_k [F(i, i+k) − F(i−k, i)].
STENCILS = {2: (1 / 2,), 4: (2 / 3, -1 / 12), 6: (3 / 4, -3 / 20, 1 / 60)}


class Grid(NamedTuple):
    interior: np.ndarray  # where the real cells are in the row
    ghosts: np.ndarray  # where the ghosts are
    originals: np.ndarray  # the cell that each ghost copies
    walls: bool
    held: np.ndarray  # the conserved state that feeds the left end, or nothing
    spacing: np.ndarray
    volume: np.ndarray  # of each cell, and 0 for a ghost
    face_volume: np.ndarray  # of the face after each cell; an end face is half inside
    offsets: np.ndarray  # for each kind of pair: how far apart its cells are in the row,
    axes: np.ndarray  # the axis it lies along,
    weights: np.ndarray  # and 2·a_k/h


def build_grid(problem: Problem, order: int) -> Grid:
    stencil = STENCILS[order]
    periodic = problem.ends == "periodic"
    if order > 2 and not periodic:
        raise ValueError(
            f"order={order} needs a periodic problem, and {problem.name} has {problem.ends} ends"
        )
    cells = np.arange(np.prod(problem.shape)).reshape(problem.shape)
    copied = np.pad(cells, len(stencil), mode="wrap" if periodic else "edge")
    real = np.pad(np.ones(problem.shape, dtype=bool), len(stencil)).ravel()
    interior, ghosts = np.flatnonzero(real), np.flatnonzero(~real)
    volume = real * problem.cell_volume
    pairs = [
        (k * stride // copied.itemsize, axis, 2 * a / problem.spacing[axis])
        for axis, stride in enumerate(copied.strides)
        for k, a in enumerate(stencil, start=1)
    ]
    offsets, axes, weights = map(np.array, zip(*pairs, strict=True))
    first_cell = problem.law.state([part.flat[0] for part in problem.start])
    return Grid(
        interior=interior,
        ghosts=ghosts,
        originals=interior[copied.ravel()[ghosts]],
        walls=problem.ends == "wall",
        held=np.array(first_cell.conserved if problem.fed else [], dtype=float),
        spacing=np.array(problem.spacing),
        volume=volume,
        face_volume=volume if periodic else (volume + np.roll(volume, -1)) / 2,
        offsets=offsets,
        axes=axes,
        weights=weights,
    )
