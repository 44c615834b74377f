"""A scheme as the prover sees it: tapes recorded from the very code that the solver runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..formulas.tracing import Tape, Value, placeholders, record
from ..gas import Gas, State
from ..means import arithmetic
from ..schemes.adaptive import AdaptiveScheme, MeanScheme
from ..schemes.scheme import EulerScheme, thermodynamic_production
from . import properties


@dataclass(frozen=True)
class Specimen:
    """Each tape takes γ, the left (ρ, u, p), the right (ρ, u, p) and up to three more values."""

    tadmor: Tape
    production: Tape  # the same in factored form, which floats can evaluate
    kinetic: Tape
    equilibrium: Tape
    #: Zero if, whatever the flux, Π ≥ 0 follows from the signs of `factors`.
    splitting: Tape
    #: For Eq. 1: Π_ρ, Π_e/ρ* and ρ*. For another flux: the three terms of the production.
    factors: Tape
    has_means: bool
    excess: Tape | None = None  # M − 1, with r as its extra value
    factors_given_modifier: Tape | None = None  # with M for ρ and for e as its extra values


def record_on_face(formula: Callable[..., Sequence[Value]]) -> Tape:
    gamma, *values = placeholders(10)
    gas = Gas(gamma)
    return record(formula(gas.state(values[:3]), gas.state(values[3:6]), *values[6:]))


def mean_factors(scheme: MeanScheme, left: State, right: State) -> tuple[Value, ...]:
    rho, e = scheme.face_means(left, right)
    u = arithmetic(left.u, right.u)
    density, _ = thermodynamic_production(left, right, rho * u, rho * u * e)
    _, energy = thermodynamic_production(left, right, u, u * e)
    return density, energy, rho


def _split_means(left: State, right: State, rho: Value, e: Value, _: Value) -> list[Value]:
    scheme = properties.GivenMeans("", "", rho, e)
    density, energy, rho = mean_factors(scheme, left, right)
    return [properties.tadmor_production(scheme, left, right) - density - rho * energy]


def _split_flux(left: State, right: State, *flux: Value) -> list[Value]:
    scheme = properties.GivenFlux("", "", flux)
    total = scheme.face_production(left, right).total
    return [properties.tadmor_production(scheme, left, right) - total]


def prepare(scheme: EulerScheme) -> Specimen:
    has_means = isinstance(scheme, MeanScheme)

    def on_scheme(formula: Callable[..., Value]) -> Tape:
        def results(left: State, right: State, *_: Value) -> Sequence[Value]:
            result = formula(scheme, left, right)
            return result if isinstance(result, tuple) else [result]

        return record_on_face(results)

    specimen = Specimen(
        tadmor=on_scheme(properties.tadmor_production),
        production=on_scheme(lambda s, left, right: s.face_production(left, right).total),
        kinetic=on_scheme(properties.kinetic_defect),
        equilibrium=on_scheme(properties.equilibrium_defects),
        splitting=record_on_face(_split_means if has_means else _split_flux),
        factors=on_scheme(mean_factors if has_means else type(scheme).face_production),
        has_means=has_means,
    )
    if not isinstance(scheme, AdaptiveScheme) or (modifier := scheme.modifier) is None:
        return specimen

    def given_modifier(left: State, right: State, *pushes: Value) -> Sequence[Value]:
        remaining = iter(pushes)
        return mean_factors(replace(scheme, modifier=lambda *_: next(remaining)), left, right)

    return replace(
        specimen,
        excess=record_on_face(lambda left, right, r, *_: [modifier(r, left, right) - 1]),
        factors_given_modifier=record_on_face(given_modifier),
    )
