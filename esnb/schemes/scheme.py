"""What every scheme can do, and the entropy that any flux for the Euler equations makes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from ..formulas.exact import algebra_for, evaluate
from ..formulas.tracing import Value, gap, log_ratio
from ..gas import DEFAULT_GAMMA, Gas, State, checked_gamma, dot
from ..means import arithmetic, harmonic_logarithmic, logarithmic


class Production(NamedTuple):
    """The entropy made at a face in unit time, by the jump that drives it.

    `velocity` is zero for every scheme of the paper's Eq. 1.
    """

    density: Value
    energy: Value
    velocity: Value

    @property
    def total(self) -> Value:
        return self.density + self.energy + self.velocity


@dataclass(frozen=True, repr=False)
class Scheme(ABC):
    """A two-point flux. `name` labels it in a plot, and `code` is the Python that builds it.

    `sense` is 1, or −1 for a pair of cells with a negative weight in a high-order stencil:
    there a scheme must lean the other way to make entropy.
    """

    name: str
    code: str

    equation: ClassVar[str]

    @abstractmethod
    def face_flux(self, left: Any, right: Any, sense: Value = 1) -> tuple[Value, ...]: ...

    @abstractmethod
    def face_production(self, left: Any, right: Any, sense: Value = 1) -> Production: ...

    def face_choice(self, left: Any, right: Any) -> tuple[Value, ...]:
        """For each adapted mean: −1 where it is the one below, 1 above, 0 where neither acts."""
        return ()

    def __repr__(self) -> str:
        return self.code


@dataclass(frozen=True, repr=False)
class EulerScheme(Scheme):
    equation = Gas.equation

    def flux(
        self, left: Sequence[Value], right: Sequence[Value], gamma: Value = DEFAULT_GAMMA
    ) -> tuple[Value, ...]:
        """The fluxes of mass, momentum and energy between two states (ρ, u, p)."""
        return on_primitives(self.face_flux, left, right, gamma)

    def production(
        self, left: Sequence[Value], right: Sequence[Value], gamma: Value = DEFAULT_GAMMA
    ) -> Production:
        """The entropy made at the face between two states (ρ, u, p)."""
        return Production(*on_primitives(self.face_production, left, right, gamma))

    def face_production(self, left: State, right: State, sense: Value = 1) -> Production:
        # Take from the flux what Eq. 1 prescribes. The rest is internal energy and stress.
        mass, *momentum, energy = self.face_flux(left, right, sense)
        velocity = mean_velocity(left, right)
        stress = [flux - mass * u for flux, u in zip(momentum, velocity, strict=True)]
        stress[0] = stress[0] - arithmetic(left.p, right.p)
        internal = energy - mechanical_energy_flux(left, right, mass) - dot(velocity, stress)
        jumps = [b - a for a, b in zip(left.velocity, right.velocity, strict=True)]
        friction = -arithmetic(1 / left.temperature, 1 / right.temperature) * dot(stress, jumps)
        return Production(*thermodynamic_production(left, right, mass, internal), friction)


def mean_velocity(left: State, right: State) -> list[Value]:
    return [arithmetic(a, b) for a, b in zip(left.velocity, right.velocity, strict=True)]


def momentum_flux(left: State, right: State, mass: Value, pressure: Value) -> tuple[Value, ...]:
    """The form that preserves kinetic energy: the mass flux carries the mean velocity."""
    normal, *along = (mass * u for u in mean_velocity(left, right))
    return (normal + pressure, *along)


def mechanical_energy_flux(left: State, right: State, mass: Value) -> Value:
    """Kinetic energy carried, and work done by pressure, as Eq. 1 has them."""
    kinetic = dot(left.velocity, right.velocity) / 2
    return mass * kinetic + arithmetic(left.p * right.u, right.p * left.u)


def thermodynamic_production(
    left: State, right: State, mass: Value, internal: Value
) -> tuple[Value, Value]:
    """The two terms of Eq. 4, given the fluxes of mass and of internal energy.

    Each is a jump times a distance from the flux that conserves entropy. In this factored form
    the sign survives round-off.
    """
    neutral_mass = logarithmic(left.rho, right.rho) * arithmetic(left.u, right.u)
    neutral_internal = mass * harmonic_logarithmic(left.e, right.e)
    fall_of_inverse_temperature = (right.e - left.e) / (left.e * right.temperature)
    return (
        log_ratio(left.rho, right.rho) * gap(neutral_mass, mass),
        fall_of_inverse_temperature * gap(neutral_internal, internal),
    )


def on_primitives(
    formula: Callable[[State, State], Sequence[Value]], left: Any, right: Any, gamma: Value
) -> tuple[Value, ...]:
    """Apply a formula of two `State`s to two triples (ρ, u, p) of numbers, arrays or symbols."""
    entries = [x for side in (left, right) if isinstance(side, tuple | list) for x in side]
    if algebra_for([*entries, gamma]) is None:
        gas = Gas(checked_gamma(gamma))
        gamma, left, right = gas.gamma, gas.checked("left", left), gas.checked("right", right)

    def flat(gamma: Value, *values: Value) -> tuple[Value, ...]:
        gas = Gas(gamma)
        return tuple(formula(gas.state(values[:3]), gas.state(values[3:])))

    return evaluate(flat, gamma, *left, *right)
