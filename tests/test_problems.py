"""The problems and their exact solutions."""

import pickle

import numpy as np
import pytest
import sodshock

from esnb import problems

# p*, u*, ρ*L and ρ*R as printed in Toro, Riemann Solvers and Numerical Methods for Fluid
# Dynamics, Table 4.3 (quoted second-hand, and confirmed by a separate implementation).
STAR_STATES = {
    "sod": "0.30313 0.92745 0.42632 0.26557",
    "123": "0.00189 0.00000 0.02185 0.02185",
    "left_blast": "460.894 19.5975 0.57506 5.99924",
    "right_blast": "46.0950 -6.19633 5.99242 0.57511",
    "colliding_shocks": "1691.64 8.68975 14.2823 31.0426",
}


@pytest.mark.parametrize("name", STAR_STATES)
def test_published_star_states(name):
    star = problems.shock_tube(name).solution.star
    for value, printed in zip(star, STAR_STATES[name].split(), strict=True):
        half_a_digit = 0.5 * 10.0 ** -len(printed.partition(".")[2])
        assert value == pytest.approx(float(printed), rel=1e-5, abs=half_a_digit)


@pytest.mark.parametrize("gamma", [1.2, 5 / 3])
def test_sod_agrees_with_the_sodshock_package(gamma):
    *_, theirs = sodshock.solve((1, 1, 0), (0.1, 0.125, 0), (0, 1, 0.5), 0.2, gamma, npts=301)
    ours = problems.sod(gamma=gamma).solution(theirs["x"], 0.2)
    np.testing.assert_allclose(ours, [theirs[name] for name in ("rho", "u", "p")], atol=1e-7)


@pytest.mark.parametrize(
    ("left", "right", "gamma"),
    [
        ((1, 0.75, 1), (0.125, 0, 0.1), 1.4),
        ((0.3, 1, 0.2), (2, -1, 3), 1.1),
        ((1, 2, 1), (2, -2, 1), 3),
        ((1, -7, 1), (0.5, 8, 0.2), 1.4),
    ],
    ids=["fan, shock", "shock, fan", "two shocks", "vacuum"],
)
def test_the_exact_solution_conserves_mass_momentum_and_energy(left, right, gamma):
    tube = problems.riemann(left, right, t_end=0.04, cells=100_000, gamma=gamma)

    def totals(rho, u, p):
        return np.mean([rho, rho * u, p / (gamma - 1) + rho * u**2 / 2], axis=1)

    inflow = np.subtract(tube.law.state(left).flux, tube.law.state(right).flux)
    gained = totals(*tube.exact(0.04)) - totals(*tube.start)
    np.testing.assert_allclose(gained, 0.04 * inflow, atol=5e-4)


def test_gases_that_part_fast_enough_leave_a_vacuum():
    tube = problems.riemann((1, -7, 1), (1, 7, 1), t_end=0.04)
    rho, u, p = tube.exact(0.04)
    assert tube.solution.star.p == rho[100] == p[100] == 0
    assert np.all(np.diff(u) >= 0)


def test_the_density_wave_moves_right_and_comes_round():
    wave = problems.density_wave(40)
    np.testing.assert_allclose(wave.exact(2.25)[0], np.roll(wave.start[0], 10))


def test_periodic_data_has_an_exact_solution_only_in_equilibrium():
    sound = problems.periodic(lambda x: (1, np.sin(2 * np.pi * x), 1), t_end=1, cells=8)
    with pytest.raises(ValueError, match="no known exact solution"):
        sound.exact(0.5)


@pytest.mark.parametrize(
    "problem",
    [
        *map(problems.shock_tube, problems.SHOCK_TUBES),
        problems.density_wave(gamma=1.3),
        problems.riemann((1, 0, 2), (1, 1, 1), t_end=0.1, x0=0.3, gamma=2, ends="wall"),
        problems.shu_osher(),
        problems.woodward_colella(),
        problems.burgers_sine(offset=0.2),
        problems.isentropic_vortex(8).with_cells(np.array([8, 6])),
        problems.kelvin_helmholtz(8),
    ],
    ids=lambda problem: problem.name,
)
def test_a_problem_survives_its_code_and_a_pickle(problem):
    for again in (eval(problem.code), pickle.loads(pickle.dumps(problem))):
        assert (again.law, again.ends, again.t_end) == (problem.law, problem.ends, problem.t_end)
        np.testing.assert_array_equal(again.start, problem.start)
