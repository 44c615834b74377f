"""What each property means, as a quantity that must be zero, or not negative."""

from dataclasses import dataclass, replace

from ..formulas.tracing import Value
from ..gas import State, dot
from ..means import arithmetic
from ..schemes.adaptive import MeanScheme
from ..schemes.scheme import EulerScheme


def entropy_variables(state: State) -> tuple[Value, ...]:
    """w = ∂(ρs)/∂q."""
    s, c_p, coldness = (
        state.entropy / state.rho,
        state.gamma / (state.gamma - 1),
        1 / state.temperature,
    )
    return (s - c_p + state.kinetic_energy * coldness, -state.u * coldness, coldness)


def entropy_potential(state: State) -> Value:
    """ψ = w·f − ρus."""
    return -state.rho * state.u


def tadmor_production(scheme: EulerScheme, left: State, right: State) -> Value:
    """Π = δw·F − δψ: not negative if the flux is entropy stable, and zero if it conserves."""
    jumps = [b - a for a, b in zip(entropy_variables(left), entropy_variables(right), strict=True)]
    potential_jump = entropy_potential(right) - entropy_potential(left)
    return dot(jumps, scheme.face_flux(left, right)) - potential_jump


def face_pressure(scheme: EulerScheme, left: State, right: State) -> Value:
    """What is left of the momentum flux, once the mass flux has carried the mean velocity."""
    mass, momentum, _ = scheme.face_flux(left, right)
    return momentum - mass * arithmetic(left.u, right.u)


def kinetic_defect(scheme: EulerScheme, left: State, right: State) -> Value:
    """Zero in Jameson's form, where the face pressure does not depend on the velocities."""
    at_rest = (replace(state, velocity=(0 * state.u,)) for state in (left, right))
    return face_pressure(scheme, left, right) - face_pressure(scheme, *at_rest)


def equilibrium_defects(scheme: EulerScheme, left: State, right: State) -> tuple[Value, Value]:
    """For two states of one u and p: the parts of the flux that would change u, and p."""
    fluxes = zip(scheme.face_flux(left, right), left.flux, strict=True)
    mass, momentum, energy = (numerical - exact for numerical, exact in fluxes)
    return momentum - mass * left.u, energy - mass * left.kinetic_energy


@dataclass(frozen=True, repr=False)
class GivenMeans(MeanScheme):
    """Eq. 1 with its two means left open."""

    rho: Value
    e: Value

    def face_means(self, left: State, right: State, sense: Value = 1) -> tuple[Value, Value]:
        return self.rho, self.e


@dataclass(frozen=True, repr=False)
class GivenFlux(EulerScheme):
    """Any flux at all."""

    components: tuple[Value, ...]

    def face_flux(self, left: State, right: State, sense: Value = 1) -> tuple[Value, ...]:
        return self.components
