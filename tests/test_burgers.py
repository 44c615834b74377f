"""Burgers' equation. Its entropy is −∫u²/2, so it rises where ∫u² falls."""

import numpy as np
import pytest

import esnb
from esnb import problems, schemes

both_sines = pytest.mark.parametrize("offset", [1.5, 0.3, 0])


@pytest.mark.parametrize(
    ("mean", "left", "right", "square"),
    [
        ("arithmetic", -1, 2, 2.5), ("geometric", -1, 2, -2), ("heronian", -1, 2, 1),
        ("adaptive", -1, 2, -2), ("adaptive", 2, -1, 2.5), ("adaptive", -2, -1, 2),
    ],
)  # fmt: skip
def test_the_flux_is_half_a_mean_of_the_square(mean, left, right, square):
    assert schemes.burgers(mean).flux(left, right) == square / 2


@both_sines
def test_the_adaptive_flux_never_lets_the_square_grow(offset):
    run = esnb.solve(problems.burgers_sine(offset=offset), schemes.burgers(), cfl=0.1)
    assert np.diff(run.entropy).min() > 0
    assert min(run.at(t).production.total.min() for t in run.times) >= 0
    assert abs(run.budget.time_stepping[-1]) < 1e-5 * run.budget.production[-1]
    assert np.ptp(run.totals) < 1e-13


@both_sines
def test_the_heronian_flux_keeps_it_up_to_the_error_in_time(offset):
    problem, scheme = problems.burgers_sine(offset=offset), schemes.burgers("heronian")
    assert np.abs(esnb.solve(problem, scheme, cfl=0.01).entropy_change).max() < 1e-10
    assert np.abs(esnb.solve(problem, scheme, integrator="relaxation").entropy_change).max() < 1e-12


@pytest.mark.parametrize("mean", ["arithmetic", "geometric"])
def test_a_fixed_mean_lets_it_grow(mean):
    run = esnb.solve(problems.burgers_sine(), schemes.burgers(mean), cfl=0.1, t_end=0.3)
    assert min(run.at(t).production.total.sum() for t in run.times) < 0


def test_a_blow_up_is_a_breakdown():
    with pytest.raises(esnb.Breakdown, match="velocity grew without bound"):
        esnb.solve(problems.burgers_sine(offset=0), schemes.burgers("geometric"))


@both_sines
@pytest.mark.parametrize("t", [0.1, 0.5])
def test_the_exact_solution_follows_characteristics_and_conserves(offset, t):
    problem = problems.burgers_sine(2000, offset=offset)
    (u,) = problem.exact(t)
    np.testing.assert_allclose(u, problem.initial(problem.x - u * t), atol=1e-9)
    assert u.mean() == pytest.approx(offset, abs=1e-3)


def test_the_exact_solution_of_a_step_is_a_fan_and_a_shock():
    problem = problems.burgers(lambda x: np.where(x < 0.5, 1.0, 0.0), t_end=0.2, cells=50)
    expected = np.where(problem.x < 0.6, np.minimum(problem.x / 0.2, 1), 0)
    np.testing.assert_allclose(problem.exact(0.2)[0], expected, atol=1e-9)


@pytest.mark.parametrize(("t_end", "gain"), [(0.1, 3.5), (0.5, 1.6)], ids=["smooth", "shock"])
def test_convergence(t_end, gain):
    coarse, fine = (
        esnb.solve(problems.burgers_sine(cells, offset=0), schemes.burgers(), t_end=t_end).error()
        for cells in (100, 200)
    )
    assert coarse / fine > gain


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_with_no_wave_speed_one_step_is_enough(backend):
    still = problems.burgers(lambda x: 0, t_end=1, cells=8)
    run = esnb.solve(still, schemes.burgers(), backend=backend)
    assert (run.t, run.steps, run.u.any()) == (1, 1, False)
