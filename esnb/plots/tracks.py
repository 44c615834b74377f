"""What the panels need to know of a run, and of the exact solution, frame by frame."""

import itertools
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..burgers import Burgers
from ..problems import Problem
from ..solver.run import Run
from .axes import Span

_EXACT_CELLS = 600
_VALUES_AT_ONCE = 2**18
_numbers = itertools.count()


def field_of(problem: Problem, state: Any, name: str) -> np.ndarray:
    if name == "temperature":
        return state.temperature
    if name == "specific_entropy":
        return state.entropy / state.rho
    if name == "p_error":
        return np.abs(state.p / problem.start[-1].flat[0] - 1)
    return state.primitive[problem.law.names.index(name)]


class Track:
    """A run, whose length may change: set `run` to the new one."""

    def __init__(self, run: Run) -> None:
        self.id = f"run{next(_numbers)}"
        self.run = run
        self.unit = run.entropy_unit or 1.0
        self.stopped_at: int | None = None  # the frame at which it broke down
        self.loses = False  # whether any frame asked for so far has a face that loses entropy
        self._extents: dict[str, np.ndarray] = {}
        self._instant = replace(run, samples=run.samples[:1])
        self._production_scale: float | None = None

    @cached_property
    def adapted_means(self) -> int:
        return len(self._instant.choices)

    @property
    def times(self) -> np.ndarray:
        return self.run.times

    @property
    def gains(self) -> np.ndarray:
        """The change of entropy, less what came in through open ends, in units of `unit`."""
        entropy = self.run.entropy
        inflow = self.run.budget.inflow if "open" in self.run.problem.sides else 0
        return (entropy - entropy[0] - inflow) / self.unit

    def at(self, frame: int) -> Run:
        """A run of that one sample. The last is kept, with all that it has worked out."""
        sample = self.run.samples[frame]
        if self._instant.samples[0] is not sample:
            self._instant = replace(self.run, samples=(sample,))
            self._production_scale = None
        return self._instant

    def values(self, series: str, frame: int) -> np.ndarray:
        """In two dimensions, a row for each y."""
        run = self.at(frame)
        if series == "choices":
            return np.array(run.choices)
        if series == "unit":
            return np.array([self._production_unit(frame)])
        if series == "largest":
            return np.abs(self.values("total", frame)).max(keepdims=True)
        if series == "signs":
            return np.cbrt(self.values("total", frame) / self._production_unit(frame)).T
        if series == "total" or series.endswith("_term"):
            with np.errstate(all="ignore"):
                made = getattr(run.terms, series.removesuffix("_term"))
            if series == "total" and not self.loses:
                self.loses = bool(made.min() < -0.02 * self._production_unit(frame))
            return made
        return field_of(run.problem, run.state, series).T

    def extents(self, name: str) -> np.ndarray:
        """The least and the greatest value of a field, in a row for each frame."""
        problem, samples = self.run.problem, self.run.samples
        known = self._extents.get(name, np.empty((0, 2)))
        while len(known) < len(samples):
            more = samples[len(known) :][: 1 + _VALUES_AT_ONCE // samples[0].conserved.size]
            state = problem.law.from_conserved(np.stack([s.conserved for s in more], axis=1))
            values = field_of(problem, state, name).reshape(len(more), -1)
            known = np.vstack([known, np.column_stack([values.min(1), values.max(1)])])
        self._extents[name] = known
        return known[: len(samples)]

    def _production_unit(self, frame: int) -> float:
        """The largest production. What cancels leaves round-off, which must not fill the plot."""
        run = self.at(frame)
        if self._production_scale is None:
            with np.errstate(all="ignore"):
                unit = max(np.abs(run.terms.total).max(), 1e-4 * np.abs(run.terms).max())
                if not self.adapted_means:
                    speed = run.state.wave_speeds[0]
                    unit = max(unit, 1e-12 * np.max(run.state.entropy_scale * speed))
            self._production_scale = float(unit) if 0 < unit < np.inf else 1.0
        return self._production_scale


def _refined(problem: Problem, cells: int) -> Problem:
    """A learner's own data may fit no other grid, or have no exact solution on one."""
    try:
        fine = problem.with_cells(cells)
    except ValueError:
        return problem
    return fine if fine.has_exact else problem


class ExactTrack:
    """The exact solution of a problem in one dimension, on a fine grid."""

    def __init__(self, problem: Problem, times: np.ndarray) -> None:
        self.id = f"exact{next(_numbers)}"
        self.problem, self.times = _refined(problem, _EXACT_CELLS), times
        self._states: dict[int, Any] = {}

    def values(self, series: str, frame: int) -> np.ndarray:
        """Where there is a vacuum, temperature and specific entropy are NaN: a gap in the curve."""
        with np.errstate(all="ignore"):
            return field_of(self.problem, self._state(frame), series)

    def _state(self, frame: int) -> Any:
        if frame not in self._states:
            self._states[frame] = self.problem.law.state(self.problem.exact(self.times[frame]))
        return self._states[frame]

    def span(self, name: str) -> Span:
        values = self.values(name, len(self.times) - 1)
        values = values[np.isfinite(values)]
        return (float(values.min()), float(values.max())) if values.size else (np.inf, -np.inf)

    @cached_property
    def gain(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Times, and the entropy that the exact shocks have made by then."""
        problem, t_end = self.problem, self.times[-1]
        if problem.has_exact_entropy:
            times = np.linspace(0, t_end, 101)
            return times, problem.exact_entropy(times).production
        if isinstance(problem.law, Burgers) and problem.ends == "periodic":
            times, fine = np.linspace(0, t_end, 21), _refined(problem, 2 * _EXACT_CELLS)
            totals = np.array([fine.law.state(fine.exact(t)).entropy.sum() for t in times])
            return times, fine.cell_volume * (totals - totals[0])
        return None
