"""Periodic grids in two dimensions."""

import os

import numpy as np
import pytest

import esnb
from esnb import problems, schemes


@pytest.mark.parametrize("order", [2, 4, 6])
def test_the_vortex_converges_at_design_order(order):
    coarse, fine = (
        esnb.solve(
            problems.isentropic_vortex(n),
            schemes.aec(3),
            order=order,
            t_end=0.2,
            cfl=0.2,
            samples=1,
        ).error()
        for n in (96, 192)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.3)


def waves(x):
    return 2 + np.sin(2 * np.pi * x), np.cos(2 * np.pi * x), 1 + 0.3 * np.sin(4 * np.pi * x)


def along_x(x, y):
    rho, u, p = waves(x)
    return rho, u, 0, p


def along_y(x, y):
    rho, v, p = waves(y)
    return rho, 0, v, p


@pytest.mark.parametrize(
    ("scheme", "backend"),
    [
        (schemes.aec(1), "numba"), (schemes.shock_sensing(), "numpy"),
        (schemes.lax_friedrichs(), "numpy"), (schemes.kennedy_gruber(), "numpy"),
        (schemes.chandrashekar(), "numpy"), (schemes.central(), "numpy"),
    ],
    ids=repr,
)  # fmt: skip
@pytest.mark.parametrize("order", [2, 4])
def test_a_line_laid_along_either_axis_gives_the_answer_in_one_dimension(scheme, backend, order):
    line, first, second = (
        esnb.solve(problem, scheme, order=order, backend=backend, samples=1)
        for problem in (
            problems.periodic(waves, t_end=0.1, cells=24),
            problems.periodic_2d(along_x, t_end=0.1, cells=(24, 5)),
            problems.periodic_2d(along_y, t_end=0.1, cells=(5, 24)),
        )
    )
    expected = np.broadcast_to(np.array(line.state.primitive)[..., None], (3, 24, 5))
    np.testing.assert_allclose([first.rho, first.u, first.p], expected, atol=1e-12)
    np.testing.assert_allclose([second.rho.T, second.v.T, second.p.T], expected, atol=1e-12)
    assert not first.v.any() and not second.u.any()


@pytest.mark.parametrize(
    ("scheme", "backend"),
    [(schemes.aec(0), "numba"), (schemes.lax_friedrichs(), "numpy")],
    ids=repr,
)
def test_a_shear_layer_conserves_and_its_entropy_is_accounted_for(scheme, backend):
    problem = problems.kelvin_helmholtz(16).with_cells((12, 16))
    run = esnb.solve(problem, scheme, t_end=0.3, cfl=0.05, backend=backend, samples=1)
    assert np.ptp(run.totals, axis=0).max() < 1e-12
    assert run.production.total.shape == (12, 16) and run.production.total.min() >= 0
    assert abs(run.budget.time_stepping[-1]) < 1e-4 * run.budget.production[-1]


def test_the_back_ends_and_a_second_thread_agree():
    plain, compiled, threaded = (
        esnb.solve(problems.kelvin_helmholtz(16), schemes.aec(3), t_end=0.3, samples=1, **options)
        for options in ({"backend": "numpy"}, {}, {"threads": min(2, os.cpu_count())})
    )
    np.testing.assert_allclose(plain.state.primitive, compiled.state.primitive, atol=1e-12)
    np.testing.assert_allclose(threaded.state.primitive, compiled.state.primitive, atol=1e-13)


def test_a_breakdown_names_both_coordinates():
    def blast(x, y):
        return 1, 0, 0, np.where(np.hypot(x - 0.25, y - 0.75) < 0.1, 1000, 0.01)

    with pytest.raises(esnb.Breakdown, match="near x = .*, y = ") as caught:
        esnb.solve(problems.periodic_2d(blast, t_end=0.01, cells=(24, 20)), schemes.ranocha())
    assert caught.value.place == pytest.approx((0.25, 0.75), abs=0.2)
