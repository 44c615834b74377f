"""Symbolic faces, each as the inputs of a tape: γ, the left (ρ, u, p) and the right (ρ, u, p)."""

import itertools
from collections.abc import Iterator
from typing import Any

import sympy

from .rational import LOG_RATIOS

_G, _RHO, _E, _P, _SPEED = sympy.symbols("g rho e p w", positive=True)
_SPREAD = sympy.Symbol("d", real=True)
GAMMA = 1 + _G
SIGNS = (1, -1, 0)


def any_state(label: str) -> list[Any]:
    rho, p = sympy.symbols(f"rho_{label} p_{label}", positive=True)
    return [rho, sympy.Symbol(f"u_{label}", real=True), p]


ANY_FACE = [GAMMA, *any_state("L"), *any_state("R")]


def two_values(scale: Any, direction: int, log_ratio: Any = LOG_RATIOS[0]) -> tuple[Any, Any]:
    """Any left and right values of a positive quantity that rises (1), falls (−1) or is level."""
    pair = (scale, scale * sympy.exp(log_ratio * abs(direction)))
    return pair if direction >= 0 else pair[::-1]


def signed_face(flow: int, rho_trend: int, e_trend: int, spread: Any = _SPREAD) -> list[Any]:
    """Any face with these signs of ū, δρ and δe. `spread` is half the jump in u."""
    rho = two_values(_RHO, rho_trend, LOG_RATIOS[0])
    e = two_values(_E, e_trend, LOG_RATIOS[1])
    u = (flow * _SPEED - spread, flow * _SPEED + spread)
    return [GAMMA, *(x for n in (0, 1) for x in (rho[n], u[n], _G * rho[n] * e[n]))]


def every_face() -> Iterator[list[Any]]:
    return (signed_face(*signs) for signs in itertools.product(SIGNS, repeat=3))


def every_equilibrium() -> Iterator[list[Any]]:
    """Every face with one u and one p, by the signs of u and δρ."""
    for flow, trend in itertools.product(SIGNS, repeat=2):
        yield [GAMMA, *(x for rho in two_values(_RHO, trend) for x in (rho, flow * _SPEED, _P))]
