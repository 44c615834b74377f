"""A problem: an equation, a grid, initial data and, where it is known, the exact solution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _checks
from ..burgers import Burgers
from ..gas import Gas

ENDS = ("periodic", "open", "wall")
MIN_CELLS = 4
MAX_CELLS = {1: 100_000, 2: 1024}  # along an axis, by the number of dimensions
MAX_MAGNITUDE = 1e50  # the means multiply two values, which must neither overflow nor vanish


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """Build one with a function of `esnb.problems`.

    In two dimensions the domain is a square, and entry [i, j] of a field lies at (x[i], y[j]).
    """

    name: str
    call: str  # the Python that builds it, up to its `cells` argument
    law: Gas | Burgers
    cells: Any
    domain: tuple[float, float]
    ends: str
    t_end: float
    initial: Callable[..., Any]
    solution: Callable[..., Any] | None = None  # of the coordinates and then the time
    fed: bool = False  # whether an open left end is held at its initial state
    shape: tuple[int, ...] = field(init=False)
    start: tuple[np.ndarray, ...] = field(init=False)  # the primitive fields at t = 0

    def __post_init__(self) -> None:
        dimensions = self.law.dimensions
        counts = (self.cells,) * dimensions
        if dimensions == 2 and np.iterable(self.cells):
            counts = _checks.parts("cells", self.cells, ("nx", "ny"))
        shape = tuple(_checks.whole("cells", n, MIN_CELLS, MAX_CELLS[dimensions]) for n in counts)
        _checks.choice("ends", self.ends, ENDS)
        if not callable(self.initial):
            raise TypeError("initial must be a function of the position")
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "cells", shape[0] if len(set(shape)) == 1 else shape)
        object.__setattr__(self, "t_end", _checks.real("t_end", self.t_end, above=0))
        start = self.law.checked("initial", self.initial(*self.points))
        object.__setattr__(self, "start", self._on_grid(start))
        for name, part in zip(self.law.names, self.start, strict=True):
            least = 1 / MAX_MAGNITUDE if name in ("rho", "p") else -MAX_MAGNITUDE
            if part.min() < least or part.max() > MAX_MAGNITUDE:
                raise ValueError(
                    f"initial {name} must lie between {least:g} and {MAX_MAGNITUDE:g}; "
                    "choose other units"
                )

    def _on_grid(self, fields: Any) -> tuple[np.ndarray, ...]:
        try:
            return tuple(np.broadcast_to(part, self.shape).astype(float) for part in fields)
        except ValueError:
            raise ValueError(
                f"initial must give numbers, or arrays with one value a cell {self.shape}"
            ) from None

    @property
    def spacing(self) -> tuple[float, ...]:
        return tuple((self.domain[1] - self.domain[0]) / count for count in self.shape)

    @property
    def cell_volume(self) -> float:
        return math.prod(self.spacing)

    def _centres(self, axis: int) -> np.ndarray:
        return self.domain[0] + (np.arange(self.shape[axis]) + 0.5) * self.spacing[axis]

    @property
    def x(self) -> np.ndarray:
        """The cell centres."""
        return self._centres(0)

    @property
    def y(self) -> np.ndarray:
        if len(self.shape) == 1:
            raise AttributeError(f"{self.name} is one-dimensional: it has no y")
        return self._centres(1)

    @property
    def points(self) -> tuple[np.ndarray, ...]:
        return tuple(np.meshgrid(*map(self._centres, range(len(self.shape))), indexing="ij"))

    @property
    def has_exact(self) -> bool:
        return self.solution is not None

    @property
    def in_equilibrium(self) -> bool:
        """Whether velocity and pressure start uniform, so that they should stay so."""
        return isinstance(self.law, Gas) and all(np.ptp(part) == 0 for part in self.start[1:])

    def exact(self, t: float) -> tuple[np.ndarray, ...]:
        """The exact primitive fields at the cell centres: (ρ, u, p), (ρ, u, v, p) or (u,)."""
        t = _checks.real("t", t, at_least=0)
        if self.solution is None:
            raise ValueError(f"{self.name} has no known exact solution")
        return self._on_grid(self.solution(*self.points, t) if t > 0 else self.start)

    def with_cells(self, cells: int | tuple[int, int]) -> "Problem":
        """The same problem on another grid."""
        return replace(self, cells=cells)

    @property
    def code(self) -> str:
        return f"problems.{self.call}cells={self.cells})"

    def __repr__(self) -> str:
        return self.code
