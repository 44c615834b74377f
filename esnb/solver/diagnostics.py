"""Measurements of one state on its grid."""

from typing import Any

import numpy as np

from ..problems import Problem
from ..schemes import Scheme
from ..schemes.scheme import Production
from .grid import Grid, build_grid
from .model import Kernel, pair_formula
from .stepping import fill_ghosts


def entropy_unit(problem: Problem) -> float:
    start = problem.law.state(problem.start)
    size = abs(start.entropy.sum())
    return float(size * problem.cell_volume) if size > 1e-9 * start.entropy_scale.sum() else 0.0


def _padded_fields(problem: Problem, grid: Grid, state: Any) -> np.ndarray:
    fields = np.zeros((len(state.fields), len(grid.volume)))
    fields[:, grid.interior] = np.reshape(state.fields, (len(fields), -1))
    fill_ghosts(grid, fields)
    if len(grid.held):
        fields[:, 0] = problem.law.from_conserved(grid.held).fields
    return fields


def _at_faces(problem: Problem, grid: Grid, values: np.ndarray) -> np.ndarray:
    return values[:, grid.face_volume > 0].reshape(len(values), -1, *problem.shape[1:])


def production(problem: Problem, scheme: Scheme, order: int, state: Any) -> Production:
    """At high order, and in two dimensions, a face stands for all pairs that start at its cell."""
    grid = build_grid(problem, order)
    fields = _padded_fields(problem, grid, state)
    total = np.zeros((len(Production._fields), len(grid.volume)))
    for offset, axis, weight in zip(grid.offsets, grid.axes, grid.weights, strict=True):
        terms = np.zeros_like(total)
        formula = pair_formula(problem, scheme.face_production, axis, weight)
        Kernel(formula, len(fields), offset)(fields, terms)
        total += weight * grid.face_volume * terms
    return Production(*_at_faces(problem, grid, total))


def choices(problem: Problem, scheme: Scheme, state: Any) -> tuple[np.ndarray, ...]:
    grid = build_grid(problem, 2)
    fields = _padded_fields(problem, grid, state)
    left, right = map(problem.law.from_fields, (fields, np.roll(fields, -grid.offsets[0], axis=1)))
    taken = scheme.face_choice(left, right)
    return tuple(_at_faces(problem, grid, np.array(taken))) if taken else ()


def _range(exact: np.ndarray) -> float:
    """The range of the exact field; for one that is uniform, its size."""
    size = float(np.abs(exact).max())
    return float(np.ptp(exact)) if np.ptp(exact) > 1e-9 * size else size or 1.0


def overshoot(computed: np.ndarray, exact: np.ndarray) -> float:
    beyond = max(computed.max() - exact.max(), exact.min() - computed.min(), 0)
    return float(beyond) / _range(exact)


def excess_variation(computed: np.ndarray, exact: np.ndarray) -> float:
    variation = [np.abs(np.diff(field, axis=0)).sum(axis=0).mean() for field in (computed, exact)]
    return float(variation[0] - variation[1]) / _range(exact)
