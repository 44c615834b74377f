"""The paper's two tests, against numbers from a separate implementation (RK4, γ = 1.4)."""

import numpy as np
import pytest

import esnb
from esnb import problems, schemes

# Family, adaptive, N, then (S − S₀)/|S₀| and the largest density: 31 cells, CFL 0.01, t = 5.
DENSITY_WAVE = [
    ("harmonic", True, 0, 0.011072, 3.442635),
    ("harmonic", True, 1, 5.3361e-05, 3.555179),
    ("harmonic", True, 2, 2.2962e-07, 3.555549),
    ("harmonic", True, 3, 1.0402e-09, 3.55555),
    ("geometric", True, 0, 0.005154, 3.48703),
    ("geometric", True, 1, 8.718e-06, 3.555442),
    ("geometric", True, 2, 2.0286e-08, 3.55555),
    ("geometric", True, 3, 5.9538e-11, 3.55555),
    ("harmonic", False, 0, -0.004061, 3.539826),
    ("harmonic", False, 1, -9.7953e-06, 3.55555),
    ("harmonic", False, 2, -3.3593e-08, 3.55555),
    ("harmonic", False, 3, -1.228e-10, 3.55555),
    ("geometric", False, 0, 0.001232, 3.565735),
    ("geometric", False, 1, 4.4921e-06, 3.55555),
    ("geometric", False, 2, 1.4448e-08, 3.55555),
    ("geometric", False, 3, 5.0062e-11, 3.55555),
]
# Scheme, cells, CFL, then S − S₀, the L1 error of density and the largest velocity at t = 0.2.
SOD = [
    ("ranocha", 200, 0.01, 0.0, 0.0201632, 1.45405),
    ("shock_capturing", 200, 0.01, 0.00864609, 0.00679725, 1.15628),
    ("lax_friedrichs", 200, 0.01, 0.0191776, 0.0183312, 0.92801),
    ("lax_friedrichs", 2000, 0.1, 0.00876868, 0.00422652, 0.92746),
]


@pytest.mark.parametrize(("family", "adaptive", "terms", "change", "peak"), DENSITY_WAVE)
def test_density_wave(family, adaptive, terms, change, peak):
    scheme = schemes.aec(terms, family, adaptive)
    run = esnb.solve(problems.density_wave(), scheme, cfl=0.01, backend="numba")
    assert run.entropy_change[-1] == pytest.approx(change, rel=1e-3, abs=0)
    assert run.rho.max() == pytest.approx(peak, abs=1e-5)
    assert max(run.at(t).pressure_deviation for t in run.times) < 1e-12

    start = esnb.solve(run.problem, scheme, cfl=0.01, backend="numpy", t_end=0.01, samples=1)
    compiled = esnb.solve(run.problem, scheme, cfl=0.01, backend="numba", t_end=0.01, samples=1)
    np.testing.assert_allclose(start.rho, compiled.rho, rtol=1e-13)


@pytest.mark.parametrize(("name", "cells", "cfl", "gain", "error", "peak"), SOD)
def test_sod(name, cells, cfl, gain, error, peak):
    problem, scheme = problems.sod(cells), getattr(schemes, name)()
    run = esnb.solve(problem, scheme, cfl=cfl, backend="numba")
    assert run.entropy[-1] - run.entropy[0] == pytest.approx(gain, rel=1e-3, abs=1e-10)
    assert run.error() == pytest.approx(error, rel=1e-3)
    assert run.u.max() == pytest.approx(peak, rel=1e-3)

    start = esnb.solve(problem, scheme, cfl=cfl, backend="numpy", t_end=run.times[1], samples=1)
    np.testing.assert_allclose(start.rho, run.at(start.t).rho, rtol=1e-11)


@pytest.mark.parametrize(
    "scheme",
    [
        schemes.ranocha(), schemes.shock_capturing(), schemes.shock_capturing(base="logarithmic"),
        schemes.shock_sensing(), schemes.shima(), schemes.chandrashekar(), schemes.central(),
    ],
    ids=repr,
)  # fmt: skip
def test_the_other_preserving_schemes_keep_the_pressure_too(scheme):
    assert esnb.solve(problems.density_wave(), scheme, cfl=0.01).pressure_deviation < 1e-12


def test_lax_friedrichs_disturbs_the_pressure():
    run = esnb.solve(problems.density_wave(), schemes.lax_friedrichs(), t_end=1)
    assert 1e-5 < run.pressure_deviation < 1e-4
