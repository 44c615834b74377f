"""Look for two states that refute a property, and confirm them in high precision."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np

from ..formulas.exact import mpmath_algebra
from ..formulas.tracing import NUMPY, Tape
from ..gas import DEFAULT_GAMMA
from .steps import Triple

Pair = tuple[Triple, Triple]
DIGITS = (150, 300)
_PLAIN_RATIOS = (2, 4, 1.5, 10, 100, 1e3, 1e4, 1e6, 1e9)


@dataclass(frozen=True)
class Hunt:
    """A search for states at which `exact` is negative or, if `any_sign`, not zero."""

    exact: Tape
    screen: Tape  # the same quantity, in a form that floats can evaluate
    any_sign: bool
    in_equilibrium: bool = False

    def quick(self) -> tuple[Pair, float] | None:
        """Screen many states in floating point, and confirm the clearest mild offenders."""
        dense = 1 + np.geomspace(1e-7, 1e12, 4000)
        constants = [abs(float(s.data)) for s in self.exact.steps if s.op == "constant"]
        named = [r for c in constants for r in (c, 1 + c, math.exp(min(c, 99))) if 1 < r < 1e99]
        states = np.concatenate(
            [self._states(_PLAIN_RATIOS), self._mixed(), self._states(named), self._states(dense)]
        )
        with np.errstate(all="ignore"):
            values = self.screen.replay(NUMPY, [np.float64(DEFAULT_GAMMA), *states.T])
            offence = np.max(
                [np.abs(v) if self.any_sign else -v + 0 * states[:, 0] for v in values], axis=0
            )
            offence = np.where(np.isfinite(offence), offence, 0)
        clear = np.flatnonzero(offence > 1e-7 * states.max(axis=1))[:6]
        worst = [n for n in np.argsort(-offence)[:6] if offence[n] > 0]
        return self._first_confirmed(states[[*clear, *worst]])

    def thorough(self, suspects: Iterable[float]) -> tuple[Pair, float] | None:
        """Try ratios from 1 + 1e-15 to 1e300, and the values of log r that a proof suspects."""
        ratios = [math.exp(log) for log in dict.fromkeys(suspects) if 1e-15 < log < 690]
        ratios += [*(1 + np.geomspace(0.1, 1e-15, 29)), *np.geomspace(1.2, 1e12, 30)]
        scaled = [self._states([2, 1.001], scale) for scale in (1e-3, 1e3, 1e-12, 1e12)]
        extreme = self._states(np.geomspace(1e15, 1e300, 20))
        return self._first_confirmed(np.concatenate([self._states(ratios), *scaled, extreme]))

    def _states(self, ratios: Iterable[float], scale: float = 1.0) -> np.ndarray:
        """Faces across which only ρ jumps, or only e; or else both, at one pressure."""
        rows = []
        for ratio, u in itertools.product(ratios, (1.0, -1.0)):
            low, high = scale, scale * ratio
            jumps = [(high, low)] if self.in_equilibrium else [(high, high), (low, high)]
            for rho, p in jumps:
                rows += [(low, u, low, rho, u, p), (rho, u, p, low, u, low)]
        return np.array(rows).reshape(-1, 6)

    def _mixed(self) -> np.ndarray:
        """Faces across which everything jumps."""
        if self.in_equilibrium:
            return np.empty((0, 6))
        sizes = (2.0, 0.5, 10.0, 0.1, 1e3, 1e-3, 1e6, 1e-6)
        velocities = ((1, 2), (2, 1), (-1, -2), (1, -1), (-1, 1))
        return np.array([
            (1, u_left, 1, rho, u_right, p)
            for rho, p, (u_left, u_right) in itertools.product(sizes, sizes, velocities)
        ])  # fmt: skip

    def _first_confirmed(self, states: np.ndarray) -> tuple[Pair, float] | None:
        for row in states.tolist():
            for value in self._confirmed_values(row):
                if self.any_sign or value < 0:
                    return (tuple(row[:3]), tuple(row[3:])), value
        return None

    def _could_offend(self, value: Any) -> bool:
        return isinstance(value, mpmath.mpf) and (abs(value) if self.any_sign else -value) > 1e-140

    def _confirmed_values(self, row: list[float]) -> Iterator[float]:
        """The results that two precisions agree on. Round-off about a true zero never does."""
        spread = int(3 * max(abs(math.log10(abs(x))) for x in row if x))
        results = []
        for digits in DIGITS:
            with mpmath.workdps(digits + spread):
                inputs = [mpmath_algebra()["constant"](DEFAULT_GAMMA), *map(mpmath.mpf, row)]
                try:
                    results.append(self.exact.replay(mpmath_algebra(), inputs))
                except (TypeError, ArithmeticError):  # the formula has no real value here
                    return
            if not any(map(self._could_offend, results[0])):
                return
        for coarse, fine in zip(*results, strict=True):
            if isinstance(fine, mpmath.mpf) and abs(coarse - fine) < 1e-20 * abs(fine):
                yield fine
