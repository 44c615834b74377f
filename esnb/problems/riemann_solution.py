"""The exact solution of a shock tube on the whole line, vacuum included.

The relations are those of Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, ch. 4.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..gas import Gas, State

Triple = tuple[float, float, float]


class Star(NamedTuple):
    """The gas between the two outer waves."""

    p: float
    u: float
    rho_left: float
    rho_right: float


def _velocity_lost(ahead: State, p: float) -> float:
    """How much a left-facing wave slows the gas while it takes the pressure to p."""
    gamma = ahead.gamma
    if p > ahead.p:
        mass_flux = math.sqrt(ahead.rho * ((gamma + 1) * p + (gamma - 1) * ahead.p) / 2)
        return (p - ahead.p) / mass_flux
    return 2 * (_sound_speed_behind_fan(ahead, p) - ahead.sound_speed) / (gamma - 1)


def _sound_speed_behind_fan(ahead: State, p: float) -> float:
    return ahead.sound_speed * (p / ahead.p) ** ((ahead.gamma - 1) / (2 * ahead.gamma))


def _density_behind(ahead: State, p: float) -> float:
    gamma, ratio = ahead.gamma, p / ahead.p
    if ratio > 1:
        return ahead.rho * ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1)
    return ahead.rho * ratio ** (1 / gamma)


def _left_wave(ahead: State, p: float, speed: np.ndarray) -> np.ndarray:
    """(ρ, u, p) at x/t = `speed`, on either side of a left-facing wave and inside it."""
    gamma, c = ahead.gamma, ahead.sound_speed
    lost = _velocity_lost(ahead, p)
    before = np.array(ahead.primitive)[:, None]
    behind = np.array([_density_behind(ahead, p), ahead.u - lost, p])[:, None]
    if p > ahead.p:
        return np.where(speed < ahead.u - (p - ahead.p) / (ahead.rho * lost), before, behind)
    head, tail = ahead.u - c, ahead.u - lost - _sound_speed_behind_fan(ahead, p)
    inside = np.clip(speed, head, tail)
    cooling = np.maximum(1 - (gamma - 1) / (gamma + 1) * (inside - head) / c, 0)
    thinning = cooling ** (2 / (gamma - 1))
    fan = np.array([ahead.rho * thinning, inside + c * cooling, ahead.p * thinning**gamma])
    if p == 0:
        behind = np.array([0 * abs(speed), speed, 0 * abs(speed)])  # u = x/t joins the two fans
    return np.where(speed <= head, before, np.where(speed < tail, fan, behind))


@dataclass(frozen=True)
class RiemannSolution:
    left: Triple
    right: Triple
    x0: float
    gamma: float

    @cached_property
    def _sides(self) -> tuple[State, State]:
        """The left state, and the right one in a mirror, so that both waves face left."""
        rho, u, p = self.right
        return Gas(self.gamma).state(self.left), Gas(self.gamma).state((rho, -u, p))

    @cached_property
    def star(self) -> Star:
        left, mirrored = self._sides

        def closing_speed(p: float) -> float:
            return sum(side.u - _velocity_lost(side, p) for side in self._sides)

        p = 0.0
        if closing_speed(0) > 0:  # otherwise the two gases part and leave a vacuum
            low, p = 0.0, max(left.p, mirrored.p)
            while closing_speed(p) > 0:
                p *= 2
            while low < (middle := (low + p) / 2) < p:
                low, p = (middle, p) if closing_speed(middle) > 0 else (low, middle)
        u = (left.u - _velocity_lost(left, p) - mirrored.u + _velocity_lost(mirrored, p)) / 2
        return Star(p, float(u), _density_behind(left, p), _density_behind(mirrored, p))

    def initial(self, x: np.ndarray) -> list[np.ndarray]:
        return [np.where(x <= self.x0, a, b) for a, b in zip(self.left, self.right, strict=True)]

    def __call__(self, x: np.ndarray, t: float) -> np.ndarray:
        left, mirrored = self._sides
        speed = (x - self.x0) / t
        right_half = _left_wave(mirrored, self.star.p, -speed) * np.array([[1], [-1], [1]])
        return np.where(speed <= self.star.u, _left_wave(left, self.star.p, speed), right_half)
