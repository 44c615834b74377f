"""Exact solutions on periodic domains."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


def _wrap(x: np.ndarray, domain: tuple[float, float]) -> np.ndarray:
    return domain[0] + (x - domain[0]) % (domain[1] - domain[0])


@dataclass(frozen=True)
class Carried:
    """The initial data, moved along at a constant velocity."""

    initial: Callable[..., Any]
    velocity: tuple[float, ...]
    domain: tuple[float, float]

    def __call__(self, *coordinates_then_time: Any) -> Any:
        *points, t = coordinates_then_time
        moved = zip(points, self.velocity, strict=True)
        return self.initial(*(_wrap(x - speed * t, self.domain) for x, speed in moved))


@dataclass(frozen=True)
class BurgersSolution:
    """The entropy solution on [0, 1], by the Lax–Oleinik formula.

    Of all the straight paths that reach x at time t, the true characteristic starts at the y
    that minimises ∫₀ʸ u₀ + (x − y)²/2t.
    """

    initial: Callable[[np.ndarray], Any]

    def _u0(self, y: np.ndarray) -> np.ndarray:
        return np.broadcast_to(self.initial(y % 1), y.shape)

    def __call__(self, x: np.ndarray, t: float) -> tuple[np.ndarray]:
        step = 2.0**-13
        period = self._u0(np.arange(step / 2, 1, step))
        drift = float(period.mean())
        integral = np.append(0, np.cumsum(period - drift)[:-1]) * step
        # Seen from a frame that moves with the mean flow, the best y is within half a period.
        feet = np.arange(-1, 2, step)
        cost = np.tile(integral, 3) + feet**2 / (2 * t)
        arrival = (x - drift * t) % 1
        foot = feet[_minimisers(feet, cost, arrival / t)]
        low, high = foot - step, foot + step
        for _ in range(42):
            foot = (low + high) / 2
            overshoots = foot + t * (self._u0(foot) - drift) > arrival
            low, high = np.where(overshoots, low, foot), np.where(overshoots, foot, high)
        return (drift + (arrival - foot) / t,)


def _minimisers(y: np.ndarray, cost: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """For each slope, the index that minimises cost − slope·y."""
    best = np.empty(len(slopes), dtype=int)

    # The index rises with the slope, so each answer halves the search for the others.
    def search(ranked: np.ndarray, first: int, last: int) -> None:
        if len(ranked):
            middle, window = len(ranked) // 2, slice(first, last + 1)
            found = first + int(np.argmin(cost[window] - slopes[ranked[middle]] * y[window]))
            best[ranked[middle]] = found
            search(ranked[:middle], first, found)
            search(ranked[middle + 1 :], found, last)

    search(np.argsort(slopes), 0, len(y) - 1)
    return best
