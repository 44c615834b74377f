"""The solver's speed and memory, as ratios within one run. Exits with 1 if a target is missed."""

import math
import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pyclaw_runs import solve_with_pyclaw

import esnb
from esnb import problems, schemes

REPEATS = 7
STAGES = 4  # of RK4. PyClaw evaluates its fluxes once a step.
AEC = schemes.aec(3)


class Timing(NamedTuple):
    run: Any
    seconds: float

    def per_cell(self, evaluations_a_step: int = STAGES) -> float:
        """Nanoseconds for one cell and one evaluation of the fluxes."""
        evaluations = evaluations_a_step * (self.run.steps + self.run.rejected)
        return 1e9 * self.seconds / (self.run.rho.size * evaluations)


def timed(problem: problems.Problem, scheme: schemes.Scheme = AEC, **options: Any) -> Timing:
    options = {"backend": "numba", "samples": 1, **options}
    began = time.perf_counter()
    run = esnb.solve(problem, scheme, **options)
    return Timing(run, time.perf_counter() - began)


def best(*cases: Callable[[], Any]) -> list[Timing]:
    """The best time of each case. They take turns, so that a busy spell slows them all alike."""
    rounds = [[Timing(*case()) for case in cases] for _ in range(REPEATS)]
    return [min(tries, key=lambda timing: timing.seconds) for tries in zip(*rounds, strict=True)]


def target(name: str, ratio: float, at_least: float = 0, at_most: float = math.inf) -> bool:
    met = at_least <= ratio <= at_most
    wanted = f"at least {at_least}" if at_least else f"at most {at_most}"
    print(f"  {'met' if met else 'MISSED'}: {name} = {ratio:.4g} ({wanted})")
    return met


def against_numpy() -> bool:
    print("Figure 1's four runs (NumPy: 1% of each, scaled by the number of steps)")
    compiled = plain = 0.0
    for terms in range(4):
        case = partial(timed, problems.density_wave(), schemes.aec(terms), cfl=0.01)
        whole, start = best(partial(case, samples=100), partial(case, backend="numpy", t_end=0.05))
        compiled += whole.seconds
        plain += start.seconds * whole.run.steps / start.run.steps
    print(f"  Numba {compiled:.3f} s, NumPy {plain:.0f} s")
    return target("NumPy / Numba", plain / compiled, at_least=1000)


def against_pyclaw() -> bool:
    print("Sod's tube on 2000 cells")
    tube = problems.sod(2000)
    cases: dict[str, Callable[[], Any]] = {
        "AEC N=3": partial(timed, tube),
        "Shock sensing": partial(timed, tube, schemes.shock_sensing()),
        "Four means": partial(timed, tube, schemes.four_means()),
        "PyClaw, first order": partial(solve_with_pyclaw, tube, limited=False),
        "PyClaw, MC limiter": partial(solve_with_pyclaw, tube, limited=True),
    }
    costs = {}
    for name, timing in zip(cases, best(*cases.values()), strict=True):
        costs[name] = timing.per_cell(1 if "PyClaw" in name else STAGES)
        print(
            f"  {name}: {costs[name]:.1f} ns a cell and evaluation, {timing.seconds:.3f} s in all, "
            f"L1 error {timing.run.error():.1e}"
        )
    ratio = costs["AEC N=3"] / costs["PyClaw, first order"]
    return target("AEC / first-order PyClaw", ratio, at_most=0.1)


def peak_bytes(case: Callable[[], Timing]) -> int:
    """The compiled code cannot allocate, so tracemalloc sees all there is."""
    tracemalloc.start()
    case()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def scaling() -> bool:
    print("The density wave at ten times the size")
    usual, longer, wider = (
        partial(timed, problems.density_wave(cells), t_end=t_end)
        for cells, t_end in ((2000, 0.1), (2000, 1), (20_000, 0.01))
    )
    base, *larger = costs = [timing.per_cell() for timing in best(usual, longer, wider)]
    print("  ns a cell and evaluation: {:.1f}; 10x steps {:.1f}; 10x cells {:.1f}".format(*costs))
    widest = {"scheme": schemes.four_means(), "samples": 100}
    usual(**widest)
    peaks = [peak_bytes(partial(case, **widest)) for case in (usual, longer)]
    print(f"  peak MB of four means: {peaks[0] / 1e6:.2f}; 10x steps {peaks[1] / 1e6:.2f}")
    linear = target("worst cost at 10x / usual", max(larger) / base, at_most=1.5)
    return target("memory at 10x steps / usual", peaks[1] / peaks[0], at_most=1.05) and linear


def two_dimensions() -> bool:
    print("Two dimensions: Kelvin-Helmholtz")
    line, plane = best(
        partial(timed, problems.density_wave(2000), t_end=0.2),
        partial(timed, problems.kelvin_helmholtz(128), t_end=1),
    )
    per_face = plane.per_cell() / 2
    print(f"  ns a face and evaluation: {line.per_cell():.1f} in 1D, {per_face:.1f} on 128 x 128")
    for cells, t_end in ((256, 0.1), (512, 0.02)) if (os.cpu_count() or 1) > 1 else ():
        case = partial(timed, problems.kelvin_helmholtz(cells), t_end=t_end)
        one, two = best(case, partial(case, threads=2))
        print(f"  threads=2 on {cells} x {cells}: {one.seconds / two.seconds:.2f} times the speed")
    return target("2D / 1D", per_face / line.per_cell(), at_most=2)


if __name__ == "__main__":
    os.environ["ESNB_PROGRESS"] = "0"
    verdicts = [part() for part in (against_numpy, against_pyclaw, scaling, two_dimensions)]
    sys.exit(0 if all(verdicts) else 1)
