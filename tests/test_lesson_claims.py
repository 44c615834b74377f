"""Each experiment that the course suggests, and what its prose says will be seen.

`says` ties a test to its sentence, so that neither can change without the other.
"""

import numpy as np
import pytest
from course import FOLDER, prose

import esnb
from esnb import means, problems, schemes
from esnb.proofs.judge import judge
from esnb.proofs.specimen import prepare
from esnb.widgets.choices import Choices
from esnb.widgets.presets import PRESETS


def says(notebook, *phrases):
    text = prose(next(FOLDER.glob(f"{notebook}*")))
    assert [phrase for phrase in phrases if phrase not in text] == []


def play(preset, **changes):
    """The last run of a lesson's lab, after these changes to its controls."""
    problem, scheme, settings = Choices(**vars(PRESETS[preset].choices) | changes).build()
    try:
        return esnb.solve(problem, scheme, **vars(settings), samples=20)
    except esnb.Breakdown as breakdown:
        return breakdown.run


def gain(preset, **changes):
    return play(preset, **changes).entropy_change[-1]


def finished(run):
    return run.t == run.problem.t_end


def is_stable(scheme):
    return dict(judge(prepare(scheme)))["entropy_stable"].status == "proved"


def test_tour():
    says("01", "has *lost* entropy", "at least a hundred times smaller", "It is for this wave")
    assert gain("tour") < 0 and play("tour").entropy[0] < 0
    gains = np.array([gain("tour", adaptive=True, terms=n) for n in range(4)])
    assert (gains > 0).all() and (gains[:-1] > 100 * gains[1:]).all()


def test_burgers():
    says("02", "A smaller time step does not help", "finer grid makes it happen sooner")
    says("instructor", "it blows up at the same time")
    run = play("burgers")
    assert not finished(run) and run.at(0.17).entropy_change[-1] < 0
    assert play("burgers", cfl=0.01).t == pytest.approx(run.t, rel=0.01)
    assert play("burgers", cells=400).t < run.t
    says("02", "more cells do not reduce its error", "its error falls", "still overshoots")
    coarse, fine = (play("burgers", square="heronian", cells=n) for n in (100, 400))
    assert finished(fine) and fine.error() > 0.9 * coarse.error()
    coarse, fine = (play("burgers", square="adaptive", cells=n) for n in (100, 400))
    assert fine.error() < coarse.error() / 2 and fine.overshoot() > 0.1
    says("02", r"^3/6$ where $u$ rises", r"^3/12$ where it falls")
    jumps = np.diff(coarse.u, append=coarse.u[0])
    expected = np.abs(jumps) ** 3 / np.where(jumps > 0, 6, 12)
    np.testing.assert_allclose(coarse.production.total, expected, atol=1e-15)


def test_means():
    says("03", "At first the entropy falls", "so it mends both", "as large as two thirds")
    mended = play("means", rho_below="geometric", e_above="geometric")
    assert gain("means") < 0 < mended.entropy_change[-1] and is_stable(mended.scheme)
    for share, expected in ((2 / 3, True), (0.67, False)):
        mean = lambda a, b, s=share: s * np.sqrt(a * b) + (1 - s) * (a + b) / 2  # noqa: E731
        assert is_stable(schemes.from_means("harmonic", mean, "harmonic", "arithmetic")) == expected
    says("03", r"\frac{x}{\operatorname{atanh} x}")
    assert means.logarithmic(0.4, 1.6) == pytest.approx(0.6 / np.arctanh(0.6))


def test_entropy():
    says("04", "Reversing the flow swaps the two colours", "no face anywhere loses entropy")
    rho, e = np.meshgrid(*[np.geomspace(0.1, 10, 20)] * 2)
    for adaptive in (False, True):
        forward, back = (
            schemes.aec(0, adaptive=adaptive).production((1, u, 1), (rho, u, rho * e)).total
            for u in (1, -1)
        )
        assert min(forward.min(), back.min()) >= 0 if adaptive else np.allclose(forward, -back)
    says("04", "Both finish, and both fill with false", "The adaptive scheme has the smaller error")
    conserving, adaptive = play("entropy"), play("entropy", scheme="aec")
    assert all(finished(run) and run.overshoot() > 0.3 for run in (conserving, adaptive))
    assert adaptive.error() < conserving.error()
    says("instructor", "A breakdown almost at once")
    assert play("entropy", scheme="central").t < 0.01


def test_equilibrium():
    says("05", "more than a billion times larger", "also restores equilibrium", "$G$ makes less")
    by_g, by_h = play("equilibrium", e_above="geometric"), play("equilibrium", rho_below="harmonic")
    assert max(by_g.pressure_deviation, by_h.pressure_deviation) < 1e-12
    assert play("equilibrium").pressure_deviation > 1e9 * by_g.pressure_deviation
    assert 0 < by_g.entropy_change[-1] < by_h.entropy_change[-1]
    assert is_stable(play("equilibrium").scheme)


def test_expansions():
    says("06", "for each $N$ it is a loss", "$x = 0.07$", "factor of about 200", "about $N = 5$")
    assert all(gain("expansions", terms=n, adaptive=False) < 0 for n in range(4))
    rho = problems.density_wave().start[0]
    assert np.abs(means.jump(rho, np.roll(rho, 1))).max() == pytest.approx(0.07, abs=0.015)
    gains = np.array([gain("expansions", terms=n) for n in range(6)])
    np.testing.assert_allclose(gains[:3] / gains[1:4], 200, rtol=0.2)
    assert abs(gains[5]) < 1e-13
    says("06", "The geometric family makes less", "needs many more terms")
    assert all(gain("expansions", terms=n, family="geometric") < gains[n] for n in range(4))
    needed = esnb.exercises.EXERCISES["terms_needed"].expected
    assert needed(8, 1e-6) > 5 * needed(1.1, 1e-6)
    says("06", r"H P_\beta = A\,(1 - x^{2N+2})")
    assert means.harmonic(1, 4) * means.p_beta(0.6, 2) == pytest.approx(2.5 * (1 - 0.6**6))
    says("instructor", "one more below them")
    assert 0 < gain("figure_1", terms=4) < gains[3] / 100


def test_density_wave():
    says("07", "The wave is gone", "lie on top of each other", "seven powers of ten")
    damped = play("figure_1", scheme="lax_friedrichs")
    assert np.ptp(damped.rho) < 0.01 and damped.pressure_deviation > 1e-9
    runs = [play("figure_1", terms=n) for n in range(4)]
    says("07", "falls short of the exact 3.71")
    peak = runs[0].problem.exact(5)[0].max()
    assert round(peak, 2) == 3.71 and all(run.rho.max() < peak for run in runs)
    assert runs[0].rho.max() < runs[1].rho.max() - 0.05
    assert np.abs(runs[1].rho - runs[3].rho).max() < 0.005
    assert round(np.log10(runs[0].entropy_change[-1] / runs[3].entropy_change[-1])) == 7
    says("07", "hardly changes the error", "less than a third", "lowers the entropy too")
    start, finer = play("wave"), play("wave", cells=61)
    assert play("wave", terms=10).error() == pytest.approx(start.error(), rel=0.01)
    assert finer.error() < start.error() / 3 and finer.entropy_change[-1] < start.entropy_change[-1]


def slope(scheme, cells=(200, 400), problem=None, **options):
    table = esnb.sweep(problem or problems.density_wave(), scheme, cells, **options)
    return np.log(table.error[0] / table.error[1]) / np.log(cells[1] / cells[0])


def test_orders():
    says("07", "The adaptive schemes are second order", "with a whole order")
    says("09", "makes the scheme first order")
    orders = {schemes.aec(0): 2, schemes.aec(3): 2, schemes.lax_friedrichs(): 1}
    for scheme, order in (orders | {schemes.modified("1 + log(r)"): 1}).items():
        assert slope(scheme, t_end=1) == pytest.approx(order, abs=0.25)
    says("10", "Only $N = 2$ gets the full benefit")
    found = [slope(schemes.aec(n), (128, 256), order=6, t_end=0.5, cfl=0.05) for n in range(3)]
    np.testing.assert_allclose(found, [2, 4, 6], atol=0.3)
    says("11", "The slopes are close to the design orders")
    vortex = {"problem": problems.isentropic_vortex(), "t_end": 0.5, "cfl": 0.25}
    found = [slope(schemes.aec(3), (96, 128), order=order, **vortex) for order in (2, 4, 6)]
    np.testing.assert_allclose(found, [2, 4, 6], atol=0.4)


def test_shocks():
    says("08", "Strength 8 lowers the overshoot but raises the error", "much sharper")
    paper, strong = play("shocks"), play("shocks", strength=8)
    assert strong.overshoot() < paper.overshoot() and strong.error() > paper.error()
    assert 2 * paper.error() < play("shocks", scheme="lax_friedrichs").error()
    says("08", "Ranocha's flux breaks down", "removes nearly all the ringing", "wins clearly")
    assert finished(play("shocks", problem="left_blast"))
    assert not finished(play("shocks", problem="left_blast", scheme="ranocha"))
    assert play("shocks", scheme="shock_sensing").ringing() < paper.ringing() / 10
    ours, damped = (
        play("shocks", problem="slow_shock", scheme=s) for s in ("shock_sensing", "lax_friedrichs")
    )
    assert damped.error() < ours.error() and 10 * damped.ringing() < ours.ringing()


@pytest.mark.parametrize("u_right", [-2, 0.45, 0.9])
def test_the_printed_sensor_is_the_one_that_runs(u_right):
    says("08", "{m + 2.5}{m + 0.3}", r"0.08\,(\log r)^2", r"2k^+,\; 0.6\log r", r"0.4\,(-k)^+")
    c, u, jump = np.sqrt(1.4 * 3 / 4), (0.5 + u_right) / 2, np.log(3)
    k, m = (0.5 - u_right) / c, abs(u) / c
    terms = 0.08 * jump**2 + min(2 * max(k, 0), 0.6 * jump) + 0.4 * max(-k, 0) * jump
    modifier = 1 + terms * (m + 2.5) / (m + 0.3)
    mass, _, _ = schemes.shock_sensing().flux((1, 0.5, 1), (3, u_right, 2))
    assert mass == pytest.approx(u * (1.5 / modifier if u > 0 else 2 * modifier))


def test_design():
    says("09", "rings far less and has the larger error", "Any coefficient up to $1/3$ works")
    linear, square = (play("design", formula=f) for f in ("1 + log(r)", "1 + log(r)^2"))
    assert linear.ringing() < square.ringing() / 5 and linear.error() > square.error()
    assert is_stable(schemes.modified("1 - ((r - 1)/(r + 1))^2 / 3"))
    assert not is_stable(schemes.modified("1 - 0.34((r - 1)/(r + 1))^2"))
    says("09", "the nine standard shock tubes", "improves both on Sod's tube")
    assert len(problems.SHOCK_TUBES) == 9
    assert play("shocks", scheme="shock_sensing").error() < play("shocks").error()
    says("09", "The tightest of the four conditions")
    r = np.geomspace(1.01, 1e6, 50)
    h, h_log, _, log, a = (mean(1, r) for mean in means.CLASSICAL.values())
    assert (log / a >= np.maximum.reduce([h / log, h / h_log, h_log / a]) * (1 - 1e-14)).all()


def test_high_order_and_time():
    says("10", "the scheme *loses* entropy", "far larger and has the wrong sign")
    state = np.array(problems.density_wave().exact(0))
    near, far = (
        schemes.aec(1).production(state, np.roll(state, -k, 1)).total.sum() for k in (1, 2)
    )
    assert 2 / 3 * near < far / 12
    budget = play("time").budget
    assert 0 < 10 * budget.production[-1] < -budget.time_stepping[-1]
    says("10", "still loses at CFL 0.2, and gains at 0.1", "more than a hundred times smaller")
    assert (
        gain("time", cfl=0.2)
        < 0
        < min(gain("time", cfl=0.1), gain("time", integrator="relaxation"))
    )
    assert 100 * play("time", integrator="relaxation", order=6).error() < play("time").error()


def test_two_dimensions():
    says("11", "along the thin spirals", "reaches the end", "With fixed means, it breaks down")
    run = play("two_dimensions")
    assert finished(run) and not finished(play("two_dimensions", adaptive=False))
    made = np.sort(run.at(2.4).production.total.ravel())
    assert made[-made.size // 5 :].sum() > 0.95 * made.sum()
    says("11", "every scheme that adapts its means finishes, and none of the others does")
    fixed = [{"scheme": name} for name in ("central", "kennedy_gruber", "shima", "ranocha")]
    for changes in [*fixed, {"adaptive": False}]:
        assert not finished(play("two_dimensions", cells=64, **changes))
    for changes in ({}, {"terms": 3}, {"scheme": "shock_sensing"}):
        assert finished(play("two_dimensions", cells=64, **changes))
