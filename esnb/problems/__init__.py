"""The problems. A state of the gas is a triple (ρ, u, p).

>>> round(sod().solution.star.p, 5)
0.30313
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from .. import _checks
from ..burgers import Burgers
from ..gas import DEFAULT_GAMMA, Gas, checked_gamma
from . import profiles
from .periodic_solutions import BurgersSolution, Carried
from .problem import Problem
from .riemann_solution import RiemannSolution, Triple

__all__ = [
    "Problem", "density_wave", "sod", "shock_tube", "SHOCK_TUBES", "riemann", "periodic",
    "shu_osher", "woodward_colella", "burgers", "burgers_sine", "periodic_2d",
    "isentropic_vortex", "kelvin_helmholtz",
]  # fmt: skip

_UNIT = (0.0, 1.0)

# Title, left state, right state, x0 and final time. Most are from Toro's Riemann Solvers.
_TUBES: dict[str, tuple[str, Triple, Triple, float, float]] = {
    "sod": ("Sod's tube", (1, 0, 1), (0.125, 0, 0.1), 0.5, 0.2),
    "sonic_sod": ("Sonic Sod", (1, 0.75, 1), (0.125, 0, 0.1), 0.3, 0.2),
    "lax": ("Lax's tube", (0.445, 0.698, 3.528), (0.5, 0, 0.571), 0.5, 0.13),
    "123": ("123 problem", (1, -2, 0.4), (1, 2, 0.4), 0.5, 0.15),
    "left_blast": ("Left blast", (1, 0, 1000), (1, 0, 0.01), 0.5, 0.012),
    "right_blast": ("Right blast", (1, 0, 0.01), (1, 0, 100), 0.5, 0.035),
    "colliding_shocks": (
        "Colliding shocks", (5.99924, 19.5975, 460.894), (5.99242, -6.19633, 46.0950), 0.4, 0.035,
    ),
    "moving_contact": ("Moving contact", (1.4, 0.1, 1), (1, 0.1, 1), 0.5, 2),
    # Two streams stop each other, so behind the shocks no mass flows for a mean to act on.
    "slow_shock": ("Slow shock", (1, 1, 1), (1, -1, 1), 0.5, 0.3),
}  # fmt: skip

#: The names that `shock_tube` takes.
SHOCK_TUBES = tuple(_TUBES)


def density_wave(cells: int = 31, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """The paper's first test: ρ = 1 + exp(sin 2πx) goes round five times at u = p = 1.

    The paper states no grid. We infer 31 cells, which reproduce its range of entropy changes.
    """
    wave = periodic(profiles.density_wave, t_end=5, cells=cells, gamma=gamma)
    return replace(wave, name="Density wave", call=_call("density_wave", gamma))


def sod(cells: int = 200, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """The paper's second test: Sod's shock tube."""
    return replace(shock_tube("sod", cells, gamma=gamma), call=_call("sod", gamma))


def shock_tube(name: str, cells: int = 200, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """A standard shock tube, by one of the names in `SHOCK_TUBES`."""
    title, left, right, x0, t_end = _TUBES[_checks.choice("name", name, _TUBES)]
    tube = riemann(left, right, t_end=t_end, x0=x0, cells=cells, gamma=gamma)
    return replace(tube, name=title, call=_call("shock_tube", gamma, repr(name)))


def riemann(
    left: Triple,
    right: Triple,
    *,
    t_end: float,
    x0: float = 0.5,
    cells: int = 200,
    gamma: float = DEFAULT_GAMMA,
    ends: str = "open",
) -> Problem:
    """Any shock tube on [0, 1], with "open", "wall" or "periodic" ends.

    With open ends it has an exact solution, whose `.star` is the state between the waves.
    """
    gas = Gas(checked_gamma(gamma))
    if not 0 < (x0 := _checks.real("x0", x0)) < 1:
        raise ValueError(f"x0 must lie inside the tube, between 0 and 1, not {x0}")
    left, right = _uniform(gas, "left", left), _uniform(gas, "right", right)
    solution = RiemannSolution(left, right, x0, gas.gamma)
    arguments = [f"{left}, {right}, t_end={t_end}"]
    arguments += [f"x0={x0}"] * (x0 != 0.5) + [f"ends={ends!r}"] * (ends != "open")
    call = _call("riemann", gamma, *arguments)
    known = solution if ends == "open" else None
    return Problem("Shock tube", call, gas, cells, _UNIT, ends, t_end, solution.initial, known)


def periodic(
    initial: Callable[..., Any], *, t_end: float, cells: int, gamma: float = DEFAULT_GAMMA
) -> Problem:
    """Any periodic data on [0, 1]: `initial(x)` gives (ρ, u, p).

    Where u and p are uniform the exact solution is known: the density is carried along.
    """
    call = _call("periodic", gamma, f"initial, t_end={t_end}")
    return _periodic_gas("Periodic data", call, initial, 1, cells, _UNIT, t_end, gamma)


def shu_osher(cells: int = 400, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """A Mach 3 shock runs into a rippled density (Shu and Osher 1989)."""
    gas, call = Gas(checked_gamma(gamma)), _call("shu_osher", gamma)
    # At a zero-gradient inflow, ripples that run upstream would change the stream for good.
    domain, initial = (-5.0, 5.0), profiles.shu_osher
    return Problem("Shu–Osher", call, gas, cells, domain, "open", 1.8, initial, fed=True)


def woodward_colella(cells: int = 400, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """Two blast waves collide between walls (Woodward and Colella 1984)."""
    gas, call = Gas(checked_gamma(gamma)), _call("woodward_colella", gamma)
    initial = profiles.woodward_colella
    return Problem("Woodward–Colella", call, gas, cells, _UNIT, "wall", 0.038, initial)


def burgers(initial: Callable[..., Any], *, t_end: float, cells: int) -> Problem:
    """Burgers' equation for any periodic data on [0, 1]: `initial(x)` gives u."""
    call, exact = f"burgers(initial, t_end={t_end}, ", BurgersSolution(initial)
    return Problem("Burgers", call, Burgers(), cells, _UNIT, "periodic", t_end, initial, exact)


def burgers_sine(cells: int = 100, *, offset: float = 1.5) -> Problem:
    """u = offset + sin 2πx, which breaks at t = 1/2π. It changes sign if |offset| < 1."""
    offset = _checks.real("offset", offset)
    wave = burgers(partial(profiles.sine, offset=offset), t_end=0.5, cells=cells)
    name = "Burgers: sine" + (", both signs" if abs(offset) < 1 else "")
    return replace(wave, name=name, call=f"burgers_sine(offset={offset}, ")


def periodic_2d(
    initial: Callable[..., Any],
    *,
    t_end: float,
    cells: int | tuple[int, int],
    gamma: float = DEFAULT_GAMMA,
) -> Problem:
    """Any periodic data on the unit square: `initial(x, y)` gives (ρ, u, v, p)."""
    call = _call("periodic_2d", gamma, f"initial, t_end={t_end}")
    return _periodic_gas("Periodic data", call, initial, 2, cells, _UNIT, t_end, gamma)


def isentropic_vortex(cells: int = 64, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """A vortex of strength 5 drifts along the diagonal of [−8, 8]² without changing shape."""
    initial, domain = partial(profiles.isentropic_vortex, gamma=gamma), (-8.0, 8.0)
    call = _call("isentropic_vortex", gamma)
    vortex = _periodic_gas("Isentropic vortex", call, initial, 2, cells, domain, 4, gamma)
    return replace(vortex, solution=Carried(initial, (1, 1), domain))


def kelvin_helmholtz(cells: int = 128, *, gamma: float = DEFAULT_GAMMA) -> Problem:
    """Two shear layers on [−1, 1]² roll up (set-up of Rueda-Ramírez and Gassner 2021)."""
    call, initial = _call("kelvin_helmholtz", gamma), profiles.kelvin_helmholtz
    return _periodic_gas("Kelvin–Helmholtz", call, initial, 2, cells, (-1.0, 1.0), 6, gamma)


def _periodic_gas(
    name: str,
    call: str,
    initial: Callable[..., Any],
    dimensions: int,
    cells: Any,
    domain: tuple[float, float],
    t_end: float,
    gamma: float,
) -> Problem:
    gas = Gas(checked_gamma(gamma), dimensions)
    problem = Problem(name, call, gas, cells, domain, "periodic", t_end, initial)
    if not problem.in_equilibrium:
        return problem
    velocity = tuple(float(component.flat[0]) for component in problem.start[1:-1])
    return replace(problem, solution=Carried(initial, velocity, domain))


def _uniform(gas: Gas, name: str, state: Any) -> Triple:
    rho, u, p = gas.checked(name, state)
    if rho.ndim or u.ndim or p.ndim:
        raise TypeError(f"{name} must be three numbers (rho, u, p), not arrays")
    return float(rho), float(u), float(p)


def _call(function: str, gamma: float, *arguments: str) -> str:
    if gamma != DEFAULT_GAMMA:
        arguments = (*arguments, f"gamma={gamma}")
    return f"{function}(" + "".join(f"{argument}, " for argument in arguments)
