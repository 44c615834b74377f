"""Print the tables of docs/shock-sensing.md: our modifier beside three other ways with shocks."""

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from pyclaw_runs import solve_with_pyclaw
from random_tubes import JUDGING_SEED, random_tubes

import esnb
from esnb import problems, schemes

REFINEMENT = 15  # odd, so that every coarse centre is a fine one

Method = Callable[[problems.Problem], esnb.Run | None]


def ours(scheme: schemes.Scheme, problem: problems.Problem) -> esnb.Run | None:
    try:
        return esnb.solve(problem, scheme, samples=1)
    except esnb.Breakdown:
        return None


METHODS: dict[str, Method] = {
    "Shock sensing": partial(ours, schemes.shock_sensing()),
    "M_sc": partial(ours, schemes.shock_capturing()),
    "Lax–Friedrichs": partial(ours, schemes.lax_friedrichs()),
    "PyClaw, first order": lambda problem: solve_with_pyclaw(problem, limited=False).run,
    "PyClaw, MC": lambda problem: solve_with_pyclaw(problem, limited=True).run,
}

MEASURES: dict[str, tuple[Callable[[esnb.Run], float], str]] = {
    "L1 error of ρ": (esnb.Run.error, "#.3g"),
    "Overshoot of u": (esnb.Run.overshoot, "z.1%"),
    "Excess variation of u": (esnb.Run.ringing, "z.2f"),
}


def with_reference(problem: problems.Problem) -> problems.Problem:
    """Let a fine PyClaw run stand in for the exact solution at the final time."""
    fine = solve_with_pyclaw(problem.with_cells(REFINEMENT * problem.cells), limited=True).run
    if fine is None:
        raise RuntimeError(f"PyClaw gave no reference for {problem.name}")
    at_centres = np.array(fine.state.primitive)[:, REFINEMENT // 2 :: REFINEMENT]
    return replace(problem, solution=lambda x, t: at_centres)


def print_row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|")


def main() -> None:
    named = [*map(problems.shock_tube, problems.SHOCK_TUBES)]
    collision = problems.shock_tube("colliding_shocks")
    named.append(replace(collision, name="Colliding shocks, left end held", fed=True))
    named += map(with_reference, (problems.shu_osher(), problems.woodward_colella()))
    groups = {problem.name: [problem] for problem in named}
    groups["50 random tubes, median"] = random_tubes(50, JUDGING_SEED)
    runs = {
        name: [[method(problem) for problem in group] for method in METHODS.values()]
        for name, group in groups.items()
    }
    for title, (measure, layout) in MEASURES.items():
        print_row([title, *METHODS])
        print_row(["---", *["--:"] * len(METHODS)])
        for name, by_method in runs.items():
            # A failure counts as the worst result, so that it cannot improve a median.
            values = [median(measure(r) if r else math.inf for r in each) for each in by_method]
            print_row([name, *("fails" if v == math.inf else format(v, layout) for v in values)])
        print()
    failures = zip(
        METHODS, (each.count(None) for each in runs["50 random tubes, median"]), strict=True
    )
    print("Failures on the random tubes:", "; ".join(f"{name} {n}" for name, n in failures))


if __name__ == "__main__":
    os.environ["ESNB_PROGRESS"] = "0"
    main()
