"""The formulas that a time step applies at every cell or face, each wrapped as a kernel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..formulas.tracing import Value
from ..gas import State, dot
from ..problems import Problem
from ..schemes import Scheme
from .grid import Grid


@dataclass(frozen=True)
class Kernel:
    """A formula over the columns of an array. Calling it is the NumPy back end.

    With an `offset`, the formula takes two columns that far apart. If `checked`, its last
    result is a test, and the call counts the columns that fail it.
    """

    formula: Callable[..., Sequence[Value]]
    rows: int
    offset: int = 0
    checked: bool = False

    @property
    def sides(self) -> int:
        return 2 if self.offset else 1

    def __call__(self, source: np.ndarray, target: np.ndarray) -> int:
        count = source.shape[1] - self.offset
        sides = (source[:, :count], source[:, self.offset :])[: self.sides]
        results = list(self.formula(*sides))
        failures = count - np.count_nonzero(results.pop()) if self.checked else 0
        for row, values in enumerate(results):
            target[row, :count] = values
        return int(failures)


class Model(NamedTuple):
    """Kernels, or on the compiled path their addresses."""

    fields: Any  # conserved variables to fields, checked
    speeds: Any
    fluxes: Any  # one for each kind of pair in the grid
    productions: Any
    inflows: Any  # the first column of each is a part of the entropy that enters
    entropy: Any


def pair_formula(
    problem: Problem, method: Callable[..., Sequence[Value]], axis: int, weight: float
) -> Callable[..., Sequence[Value]]:
    """Apply a scheme's `method` to two columns of fields along `axis`."""
    sense = 1.0 if weight > 0 else -1.0

    def formula(*sides: Sequence[Value]) -> Sequence[Value]:
        left, right = (problem.law.from_fields(side) for side in sides)
        if axis == 1:
            left, right = left.transposed(), right.transposed()  # type: ignore[union-attr]
        return method(left, right, sense)

    return formula


def build_model(problem: Problem, scheme: Scheme, grid: Grid) -> Model:
    law = problem.law
    state = law.state([np.float64(1)] * len(law.names))
    rows = len(state.fields)

    def fields(conserved: Sequence[Value]) -> Sequence[Value]:
        cell = law.from_conserved(conserved)
        return (*cell.fields, cell.is_physical)

    def inflow(first: Sequence[Value], last: Sequence[Value]) -> Sequence[Value]:
        return [law.from_fields(first).entropy_flux - law.from_fields(last).entropy_flux]

    def inflow_across_jump(ghost: State, cell: State, sense: Value) -> Sequence[Value]:
        """At a held end the flux is not the ghost's own, and half of the face lies outside."""
        excess = [a - b for a, b in zip(scheme.face_flux(ghost, cell), ghost.flux, strict=True)]
        made = scheme.face_production(ghost, cell).total
        return [dot(ghost.entropy_variables, excess) + made / 2]

    def flux_along_y(*arguments: Any) -> Sequence[Value]:
        mass, normal, along, energy = scheme.face_flux(*arguments)
        return mass, along, normal, energy

    def production(*arguments: Any) -> Sequence[Value]:
        return [scheme.face_production(*arguments).total]

    def for_each_pair(*method_by_axis: Callable[..., Sequence[Value]]) -> tuple[Kernel, ...]:
        return tuple(
            Kernel(pair_formula(problem, method_by_axis[axis], axis, weight), rows, int(offset))
            for offset, axis, weight in zip(grid.offsets, grid.axes, grid.weights, strict=True)
        )

    inflows = []
    if problem.ends == "open":
        inflows.append(Kernel(inflow, rows, offset=len(grid.volume) - 1))
    if problem.fed:
        inflows += for_each_pair(inflow_across_jump)

    return Model(
        fields=Kernel(fields, len(state.conserved), checked=True),
        speeds=Kernel(lambda cell: law.from_fields(cell).wave_speeds, rows),
        fluxes=for_each_pair(scheme.face_flux, flux_along_y),
        productions=for_each_pair(production, production),
        inflows=inflows,
        entropy=Kernel(lambda cell: [law.from_fields(cell).entropy], rows),
    )
