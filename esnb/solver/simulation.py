"""A solve in progress, which can be advanced a little at a time, and `solve` itself."""

import math
import os
import reprlib
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _checks
from ..problems import Problem
from ..schemes import Scheme
from . import backends, stepping
from .breakdown import Breakdown, explain
from .grid import build_grid
from .model import build_model
from .run import Run, Sample
from .settings import DEFAULT_CFL, MAX_SAMPLES, Settings
from .stepping import ARRIVED, BROKEN, REJECTED, STEPS, TIME

_DEFAULT_SAMPLE_BYTES, _MAX_SAMPLE_BYTES = 2**26, 2**31
_SMALLEST_STEP = 2.0**-30  # as a share of the first step that the CFL number allows
_STALL_FACTOR, _STALL_ALLOWANCE = 500, 5000  # tries for each such step, and extra ones
_SECONDS_BEFORE_PROGRESS = 2


class Simulation:
    """Computes the samples of a run in order.

    A sample is a side branch from the last step before it. So sampling never changes the steps,
    and each sample is just what a solve to its time would give.
    """

    def __init__(
        self,
        problem: Problem,
        scheme: Scheme,
        settings: Settings,
        *,
        t_end: float | None = None,
        samples: int | None = None,
        budget: bool = False,
    ) -> None:
        check_pairing(problem, scheme)
        self.problem, self.scheme, self.settings = problem, scheme, settings
        self.breakdown: Breakdown | None = None
        self._grid = grid = build_grid(problem, settings.order)
        self._model = build_model(problem, scheme, grid)

        start = problem.law.state([part.ravel() for part in problem.start])
        self._q = np.zeros((len(start.conserved), len(grid.volume)))
        self._q[:, grid.interior] = start.conserved
        self._tally = np.zeros(5)
        self._branch: tuple[np.ndarray, np.ndarray] | None = None
        self.times = self._sample_times(t_end, samples)
        self._work = stepping.Scratch(
            trial=self._q.copy(),
            fields=np.zeros((len(start.fields), len(grid.volume))),
            results=np.zeros_like(self._q),
            slopes=np.zeros((4, *self._q.shape)),
        )
        with np.errstate(all="ignore"):
            if not stepping.load(self._model, grid, self._q, self._work.fields):
                raise ValueError("problem: its pressure is lost in the round-off of its energy")
            first_step = settings.cfl * stepping.stable_step(self._model, grid, self._work)
        self._first_step = min(first_step, self.times[-1] or 1.0)
        relaxation = settings.integrator == "relaxation"
        self._method = stepping.Method(
            tableau=np.array(stepping.TABLEAUX[settings.integrator], dtype=float),
            cfl=settings.cfl,
            relaxation=relaxation,
            budget=budget or relaxation,
            smallest_step=_SMALLEST_STEP * self._first_step,
            entropy_round_off=2.0**-54 * problem.cell_volume * start.entropy_scale.sum(),
        )
        self._numpy = backends.numpy_march(self._model)
        self._compiled: backends.CompiledMarch | None = None
        self.samples: list[Sample] = []
        self._keep(self._q, self._tally)

    def _sample_times(self, t_end: float | None, samples: int | None) -> np.ndarray:
        t_end = self.problem.t_end if t_end is None else _checks.real("t_end", t_end, at_least=0)
        if samples is None:
            samples = min(100, _DEFAULT_SAMPLE_BYTES // self._q.nbytes + 1)
        most = min(MAX_SAMPLES, _MAX_SAMPLE_BYTES // self._q.nbytes)
        samples = _checks.whole("samples", samples, 1, most)
        return np.linspace(0, t_end, samples + 1 if t_end else 1)

    def start_compiling(self, apart: bool = True) -> backends.CompiledMarch | None:
        """Have the kernels compiled in the background, unless NumPy is to be used.

        To do that `apart`, in another process, saves memory but is slower to start.
        """
        if self._compiled is None and backends.uses_numba(self.settings.backend):
            threads = self.settings.threads
            self._compiled = backends.CompiledMarch(self._model, self._method, threads, apart)
        return self._compiled

    def advance(self, sample: int, seconds: float = math.inf, *, wait: bool = True) -> bool:
        """Work toward `times[sample]` for about `seconds`. True if it is there, or broke down.

        Without `wait`, NumPy stands in until the compiler is done.
        """
        deadline = time.perf_counter() + seconds
        while len(self.samples) <= sample and self.breakdown is None:
            if time.perf_counter() > deadline:
                return False
            compiled = self.start_compiling(apart=not wait)
            # Come back to Python every few hundredths of a second, to notice an interrupt.
            faces = self._q.shape[1] * len(self._grid.offsets)
            if compiled is not None and (wait or compiled.ready):
                self._march(compiled, 1 + 200_000 // faces)
            else:
                self._march(self._numpy, 1 + 10_000 // (faces + 1000))
        return True

    def _march(self, march: Callable[..., int], most_steps: int) -> None:
        q, tally = self._branch or (self._q, self._tally)
        t_stop, land = float(self.times[len(self.samples)]), self._branch is not None
        status = march(self._grid, self._method, self._work, q, tally, t_stop, land, most_steps)
        allowed = _STALL_ALLOWANCE + _STALL_FACTOR * tally[TIME] / self._first_step
        if status == BROKEN or tally[STEPS] + tally[REJECTED] > allowed:
            if tally[TIME] > self.samples[-1].time:
                self._keep(q, tally)
            self.breakdown = explain(self.run, self._work.trial[:, self._grid.interior])
        elif status == ARRIVED and land:
            self._keep(q, tally)
            self._branch = None
        elif status == ARRIVED:
            self._branch = q.copy(), tally.copy()

    def _keep(self, q: np.ndarray, tally: np.ndarray) -> None:
        conserved = q.take(self._grid.interior, axis=1).reshape(-1, *self.problem.shape)
        entropy = (
            self.problem.cell_volume * self.problem.law.from_conserved(conserved).entropy.sum()
        )
        t, steps, rejected, produced, inflow = tally.tolist()
        flows = (produced, inflow) if self._method.budget else None
        self.samples.append(Sample(t, conserved, float(entropy), int(steps), int(rejected), flows))

    @property
    def time(self) -> float:
        return float(self._tally[TIME])

    @property
    def run(self) -> Run:
        """All that has been computed so far."""
        return Run(self.problem, self.scheme, self.settings, tuple(self.samples))


def check_pairing(problem: Any, scheme: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be like problems.sod(), not {reprlib.repr(problem)}")
    if not isinstance(scheme, Scheme):
        raise TypeError(f"scheme must be like schemes.aec(3), not {reprlib.repr(scheme)}")
    if scheme.equation != problem.law.equation:
        raise ValueError(
            f"scheme {scheme!r} is for {scheme.equation}, "
            f"but problem {problem!r} is for {problem.law.equation}"
        )


def progress_bar(**options: Any) -> Any:
    """A bar that appears only once the wait is long. ESNB_PROGRESS=0 turns it off."""
    from tqdm import tqdm

    hidden = os.environ.get("ESNB_PROGRESS") == "0"
    file = sys.stdout if "ipykernel" in sys.modules else sys.stderr  # which a notebook shows in red
    return tqdm(delay=_SECONDS_BEFORE_PROGRESS, leave=False, disable=hidden, file=file, **options)


def finish(simulation: Simulation) -> Run:
    """Run to the end, or to a breakdown, with a progress bar if that takes long."""
    last = len(simulation.times) - 1
    if not simulation.advance(last, seconds=0.5):
        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with progress_bar(total=1000, desc=simulation.scheme.name, bar_format=layout) as bar:
            while not simulation.advance(last, seconds=0.2):
                bar.update(int(1000 * simulation.time / simulation.times[-1]) - bar.n)
    return simulation.run


def solve(
    problem: Problem,
    scheme: Scheme,
    *,
    t_end: float | None = None,
    cfl: float = DEFAULT_CFL,
    integrator: str = "rk4",
    order: int = 2,
    backend: str = "auto",
    samples: int | None = None,
    threads: int = 1,
) -> Run:
    """Solve `problem` with `scheme` up to `t_end`, which is the problem's own by default.

    `integrator` is "rk4", "ssprk3" or "relaxation". `order` is 2, or on a periodic problem 4 or 6.
    `backend` is "numba", "numpy", or "auto" for Numba where it is installed. The run keeps the
    start and `samples` evenly spaced states: 100, or fewer on a very large grid. With Numba,
    `threads` share the fluxes. Raises `Breakdown` if ρ or p cannot be kept positive.

    >>> from esnb import problems, schemes
    >>> run = solve(problems.sod(), schemes.shock_capturing())
    >>> print(f"{run.error():.1e}")
    6.8e-03
    """
    settings = Settings(cfl, integrator, order, backend, threads)
    simulation = Simulation(problem, scheme, settings, t_end=t_end, samples=samples)
    run = finish(simulation)
    if simulation.breakdown:
        raise simulation.breakdown
    return run
