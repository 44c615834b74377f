"""Exercises on what happens in one cell or at one face. The package supplies the answers."""

from itertools import count
from typing import Any

import numpy as np

from .. import means, schemes
from ..burgers import BurgersState
from ..gas import Gas, State
from ..proofs.properties import GivenMeans, entropy_variables
from ..schemes.adaptive import takes_below
from ..schemes.modifiers import ShockCapturing
from ..schemes.scheme import mechanical_energy_flux, momentum_flux
from .marking import Formula

_PAIRS = [(1.0, 4.0), (5.0, 2.0), (0.1, 30.0), (2.0, 2.5)]
_VELOCITIES = [(1.0, 3.0), (2.0, 0.5), (-1.0, 2.0), (1.5, -0.5), (-3.0, -1.0)]
_L = means.logarithmic


def _cell(rho: Any = 1.0, u: Any = 0.0, p: Any = 1.0, gamma: Any = 1.4) -> State:
    return Gas(gamma).state((rho, u, p))


def _burgers(mean: str) -> Any:
    scheme = schemes.burgers(mean)
    return lambda a, b: scheme.face_flux(BurgersState(a), BurgersState(b))[0]


def _entropy(rho: Any, p: Any, gamma: Any) -> Any:
    return _cell(rho, 0, p, gamma).entropy / rho


def _density_term(rho_left: Any, rho_right: Any, u: Any, rho_face: Any) -> Any:
    scheme = GivenMeans("", "", rho_face, 1.0)
    return scheme.face_production(_cell(rho_left, u), _cell(rho_right, u)).density


def _variables(rho: Any, u: Any, p: Any, gamma: Any) -> np.ndarray:
    return np.array(entropy_variables(_cell(rho, u, p, gamma)))


def _root_mean_square(a: Any, b: Any) -> Any:
    return np.sqrt(means.arithmetic(a * a, b * b))


def _terms_needed(r: float, tolerance: float, mean: Any = means.arithmetic_above_log) -> int:
    return next(n for n in count() if abs(mean(1, r, n) / _L(1, r) - 1) <= tolerance)


def _m_sc(a: Any, b: Any) -> Any:
    return ShockCapturing(2.0)(np.maximum(a, b) / np.minimum(a, b), _cell(), _cell())


EXERCISES = {
    "entropy": Formula(
        "entropy",
        "rho p gamma",
        [(2.0, 1.0, 1.4), (0.5, 3.0, 1.4), (1.0, 2.0, 5 / 3)],
        _entropy,
        {
            "The factor c_v = 1/(γ − 1) is missing.": lambda rho, p, g: np.log(p / rho**g),
            "That is ρs, the entropy per volume.": lambda rho, p, g: rho * _entropy(rho, p, g),
            "Use the γ that is passed in, not 1.4.": lambda rho, p, g: _entropy(rho, p, 1.4),
        },
        on_arrays=True,
    ),
    "relative_change": Formula(
        "change",
        "S S0",
        [(3.0, 2.0), (-6.0, -7.0), (-8.0, -7.0)],
        lambda s, s0: (s - s0) / abs(s0),
        {
            "Dividing by a negative S0 turns a rise into a fall.": lambda s, s0: s / s0 - 1,
            "Divide by the size of S0.": lambda s, s0: s - s0,
        },
    ),
    "heronian_flux": Formula(
        "flux",
        "a b",
        _VELOCITIES,
        _burgers("heronian"),
        {
            "That is the mean of u². The flux is half of it.": lambda a, b: (
                (a * a + a * b + b * b) / 3
            ),
            "Keep the sign of the product ab.": lambda a, b: (a * a + abs(a * b) + b * b) / 6,
        },
        on_arrays=True,
    ),
    "burgers_production": Formula(
        "production",
        "F a b",
        [(1.0, *pair) for pair in _VELOCITIES],
        lambda f, a, b: (b - a) * (_burgers("heronian")(a, b) - f),
        {
            "The sign is reversed: the entropy is −u²/2.": lambda f, a, b: (
                (b - a) * (f - _burgers("heronian")(a, b))
            ),
            "Multiply by the jump in u.": lambda f, a, b: _burgers("heronian")(a, b) - f,
        },
    ),
    "adaptive_flux": Formula(
        "flux",
        "a b",
        _VELOCITIES,
        _burgers("adaptive"),
        {
            "The two cases are swapped, so this flux never makes entropy.": lambda a, b: _burgers(
                "adaptive"
            )(b, a),
            "Keep the sign of the product ab.": lambda a, b: abs(_burgers("adaptive")(a, b)),
        },
        on_arrays=True,
    ),
    "harmonic_log_mean": Formula(
        "mean",
        "a b",
        _PAIRS,
        means.harmonic_logarithmic,
        {
            "That is the mean of the reciprocals. Turn it back over.": lambda a, b: _L(
                1 / a, 1 / b
            ),
            "Take the reciprocals of a and b first.": lambda a, b: 1 / _L(a, b),
        },
    ),
    "log_mean": Formula(
        "mean",
        "a b",
        [*_PAIRS, (3.0, 3.0), (0.7, 0.70000000123)],
        _L,
        {
            "Equal values give 0/0, and close ones lose digits.": lambda a, b: (
                (b - a) / (np.log(b) - np.log(a))
            ),
            "Two close logarithms cancel. Try np.log1p.": lambda a, b: np.where(
                a == b, a, (b - a) / (np.log(b) - np.log(a))
            ),
            "Rounding b/a loses the small jump. Try np.log1p.": lambda a, b: np.where(
                a == b, a, (b - a) / np.log(b / a)
            ),
        },
        on_arrays=True,
        tolerance=1e-12,
    ),
    "takes_below": Formula(
        "answer (1 for True)",
        "u a b",
        [(u, *pair) for u in (1.0, -2.0) for pair in _PAIRS[:2]],
        takes_below,
        {
            "The direction of the flow matters too.": lambda u, a, b: b > a,
            "That is the rule for the mean above.": lambda u, a, b: u * (b - a) < 0,
        },
        on_arrays=True,
    ),
    "density_term": Formula(
        "density term",
        "rho_left rho_right u rho_face",
        [(1.0, 4.0, 2.0, 2.5), (4.0, 1.0, 0.5, 2.5), (1.0, 3.0, -1.0, 1.5)],
        _density_term,
        {
            "The sign is reversed: it is L − ρ*.": lambda a, b, u, face: (
                -_density_term(a, b, u, face)
            ),
            "The factor ū is missing.": lambda a, b, u, face: _density_term(a, b, 1.0, face),
        },
    ),
    "entropy_variables": Formula(
        "w",
        "rho u p gamma",
        [(2.0, 1.0, 3.0, 1.4), (0.5, -2.0, 1.0, 5 / 3)],
        _variables,
        {
            "That is w for −ρs, as many books have it. Ours is for ρs.": lambda rho, u, p, g: (
                -_variables(rho, u, p, g)
            ),
            "The first entry lacks u²/2T: kinetic energy is no heat.": lambda rho, u, p, g: (
                _variables(rho, u, p, g) - [u * u * rho / p / 2, 0, 0]
            ),
        },
    ),
    "momentum_flux": Formula(
        "flux",
        "mass u_left u_right p_left p_right",
        [(2.0, 1.0, 3.0, 1.0, 5.0), (-1.0, 0.5, -2.0, 2.0, 1.0)],
        lambda m, a, b, p, q: momentum_flux(_cell(u=a), _cell(u=b), m, means.arithmetic(p, q))[0],
        {
            "Add the mean pressure.": lambda m, a, b, p, q: m * (a + b) / 2,
            "The mass must carry the mean velocity, not the left one.": lambda m, a, b, p, q: (
                m * a + (p + q) / 2
            ),
        },
    ),
    "kinetic_flux": Formula(
        "flux",
        "mass u_left u_right",
        [(2.0, *pair) for pair in _VELOCITIES],
        lambda m, a, b: mechanical_energy_flux(_cell(u=a, p=0), _cell(u=b, p=0), m),
        {
            "The mean of u²/2 is not what the momentum equation implies.": lambda m, a, b: (
                m * (a * a + b * b) / 4
            ),
            "The square of the mean velocity is close, but not it.": lambda m, a, b: (
                m * (a + b) ** 2 / 8
            ),
        },
    ),
    "partner": Formula(
        "mean",
        "a b",
        _PAIRS,
        lambda a, b: 1 / _root_mean_square(1 / a, 1 / b),
        {
            "Only the geometric mean is its own partner.": _root_mean_square,
            "The harmonic mean is the partner of the arithmetic one.": means.harmonic,
            "Take the reciprocals of a and b first.": lambda a, b: 1 / _root_mean_square(a, b),
        },
    ),
    "p_alpha": Formula(
        "Pα",
        "x terms",
        [(0.5, 2), (-0.3, 1), (0.9, 5), (0.5, 0)],
        means.p_alpha,
        {
            "The sum runs to n = N inclusive.": lambda x, n: means.p_alpha(x, n - 1) if n else 0,
            "That is the series of atanh x. Divide it by x.": lambda x, n: x * means.p_alpha(x, n),
        },
    ),
    "rho_below": Formula(
        "mean",
        "a b terms",
        [(*pair, n) for n, pair in enumerate(_PAIRS)],
        means.harmonic_below_log,
        {
            "H·Pα closes on Hlog. It is the mean for e.": means.harmonic_below_hlog,
            "A/Pα is above the logarithmic mean.": means.arithmetic_above_log,
        },
    ),
    "terms_needed": Formula(
        "N",
        "r tolerance",
        [(2.0, 1e-6), (1.1, 1e-12), (8.0, 1e-3), (1.01, 1e-2)],
        _terms_needed,
        {
            "N starts at 0: it is one less than the number of summands.": lambda r, tol: (
                _terms_needed(r, tol) + 1
            ),
            "The tolerance is relative to L.": lambda r, tol: _terms_needed(r, tol / _L(1, r)),
        },
    ),
    "m_sc": Formula(
        "modifier",
        "a b",
        _PAIRS,
        _m_sc,
        {
            "Square the logarithm, not r.": lambda a, b: 1 + 4 * abs(np.log(b / a)),
            "The logarithm is the natural one.": lambda a, b: 1 + 2 * np.log10(b / a) ** 2,
        },
        on_arrays=True,
    ),
    "compression": Formula(
        "sensor",
        "u_left u_right c",
        [(*pair, 2.0) for pair in _VELOCITIES],
        lambda a, b, c: np.maximum(a - b, 0) / c,
        {
            "It should be zero where the gas expands.": lambda a, b, c: abs(a - b) / c,
            "Gas is compressed when the left side is the faster.": lambda a, b, c: (
                np.maximum(b - a, 0) / c
            ),
        },
        on_arrays=True,
    ),
    "smallest_modifier": Formula(
        "modifier",
        "r",
        [(1.5,), (4.0,), (100.0,)],
        lambda r: _L(1, r) / means.arithmetic(1, r),
        {
            "That is upside down: A·M must equal L.": lambda r: means.arithmetic(1, r) / _L(1, r),
            "That makes H/M equal L, but A·M fails first.": lambda r: (
                means.harmonic(1, r) / _L(1, r)
            ),
        },
    ),
}
