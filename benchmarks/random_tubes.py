"""Seeded random shock tubes. The shock sensor was tuned on seed 1, and is judged on another."""

import numpy as np

from esnb import problems
from esnb.gas import DEFAULT_GAMMA
from esnb.problems.riemann_solution import RiemannSolution

TUNING_SEED, JUDGING_SEED = 1, 2026


def random_tubes(count: int, seed: int) -> list[problems.Problem]:
    """ρ and p are log-uniform in [0.1, 10], u is uniform in [−1, 1], and no wave gets out."""
    rng = np.random.default_rng(seed)
    tubes: list[problems.Problem] = []
    while len(tubes) < count:
        left, right = (
            (10 ** rng.uniform(-1, 1), rng.uniform(-1, 1), 10 ** rng.uniform(-1, 1)) for _ in "lr"
        )
        solution = RiemannSolution(left, right, 0.5, DEFAULT_GAMMA)
        speeds = np.linspace(-40, 40, 8001)
        pressure = solution(0.5 + speeds, 1)[2]
        fastest = np.abs(speeds[(pressure != left[2]) & (pressure != right[2])]).max()
        tubes.append(problems.riemann(left, right, t_end=float(0.4 / fastest)))
    return tubes
