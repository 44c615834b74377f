"""Each check against the worked solution in its lesson, another right answer, and mistakes."""

import math
import re

import mpmath
import numpy as np
import pytest
from course import LESSONS, cells

import esnb
from esnb import means, problems, schemes
from esnb.exercises import EXERCISES, check
from esnb.exercises.marking import Formula


def worked_solutions():
    for lesson in LESSONS:
        for cell, after in zip(cells(lesson), cells(lesson)[1:], strict=False):
            if call := re.search(r'^check\("(\w+)", (\w+)\)', cell.source, re.MULTILINE):
                code = re.search("```python\n(.*?)```", after.source, re.DOTALL)[1]
                yield call[1], (call[2], cell.source, code, cells(lesson)[1].source)


SOLUTIONS = dict(worked_solutions())


def log_mean(a, b):
    return (a - b) / math.log(a / b)


def shift(f, by, axis=0):
    return f.take((np.arange(f.shape[axis]) + by) % f.shape[axis], axis)


def advance(rho, u, p, t_end, cfl):
    scheme = schemes.from_means("harmonic", "arithmetic", "harmonic", "arithmetic")
    problem = problems.periodic(lambda x: (rho, u, p), t_end=t_end, cells=len(u))
    run = esnb.solve(problem, scheme, cfl=cfl, backend="numpy", samples=1)
    return np.array([run.rho, run.u, run.p])


def by_differentiation(rho, u, p, gamma):
    def entropy(rho, m, energy):
        return rho * mpmath.log((gamma - 1) * (energy - m * m / 2 / rho) / rho**gamma) / (gamma - 1)

    q = (rho, rho * u, p / (gamma - 1) + rho * u * u / 2)
    return [float(mpmath.diff(entropy, q, order)) for order in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]


def by_series(a, b):
    x = (b - a) / (b + a)
    return (a + b) / 2 / np.where(abs(x) < 1e-4, 1 + x * x / 3, np.arctanh(x) / x)


EQUIVALENTS = {
    "entropy": lambda rho, p, g: np.log(p / rho**g) / (g - 1),
    "relative_change": lambda s, s0: math.copysign(1, s0) * (s / s0 - 1),
    "heronian_flux": lambda a, b: ((a + b) ** 2 - a * b) / 6,
    "burgers_production": lambda f, a, b: (b**3 - a**3) / 6 - f * (b - a),
    "adaptive_flux": lambda a, b: a * b / 2 + np.minimum(b - a, 0) ** 2 / 4,
    "harmonic_log_mean": lambda a, b: a * b * math.log(b / a) / (b - a),
    "log_mean": by_series,
    "mean_between": lambda a, b: ((math.sqrt(a) + math.sqrt(b)) / 2) ** 2,
    "takes_below": lambda u, a, b: (u > 0) == (b > a),
    "density_term": lambda a, b, u, face: u * (b - a - face * math.log(b / a)),
    "entropy_variables": by_differentiation,
    "momentum_flux": lambda m, a, b, p, q: (m * a + p + m * b + q) / 2,
    "partner": lambda a, b: a * b / math.sqrt((a * a + b * b) / 2),
    "kinetic_flux": lambda m, a, b: a * m * (a + b) / 2 - m * a * a / 2,
    "p_alpha": lambda x, n: np.polyval(1 / np.arange(2 * n + 1, 0, -2), x * x),
    "rho_below": lambda a, b, n: a * b / means.arithmetic_above_hlog(a, b, n),
    "terms_needed": lambda r, tolerance: sum(
        means.arithmetic_above_log(1, r, n) > (1 + tolerance) * log_mean(1, r) for n in range(40)
    ),
    "time_step": lambda rho, u, p, h, cfl: min(cfl * h / (abs(u) + (1.4 * p / rho) ** 0.5)),
    "rate_of_change": lambda f, h: [(f[i - 1] - f[i]) / h for i in range(len(f))],
    "whole_scheme": advance,
    "m_sc": lambda a, b: 1 + 2 * (np.log(a) - np.log(b)) ** 2,
    "total_variation": lambda u: sum(abs(u[1:] - u[:-1])),
    "compression": lambda a, b, c: (a - b + abs(a - b)) / (2 * c),
    "smallest_modifier": lambda r: math.tanh(math.log(r) / 2) / (math.log(r) / 2),
    "gentle_modifier": lambda r: 1 - math.tanh(math.log(r) / 2) ** 2 / 5,
    "capstone": lambda r: 1 + math.log(math.sqrt(r)),
    "observed_order": lambda a, b: math.log(b / a) / math.log(0.5),
    "fourth_order": lambda f, h: (
        (shift(f, -2) - 8 * shift(f, -1) + 8 * shift(f, 1) - shift(f, 2)) / 12 / h
    ),
    "relaxation_factor": lambda u, d: -2 * sum(u * d) / sum(d**2),
    "flux_along_y": lambda r, u, v, p: (
        v * np.array([r, r * u, r * v + p / v, 3.5 * p + r * (u * u + v * v) / 2])
    ),
    "rate_in_2d": lambda f, g, h: (shift(f, -1) - f) / h + (shift(g, -1, 1) - g) / h,
    "vorticity": lambda u, v, h: (
        (shift(v, 1) - shift(v, -1) - shift(u, 1, 1) + shift(u, -1, 1)) / 2 / h
    ),
}

DESIGN_MISTAKES = {
    "mean_between": {
        "not above the logarithmic mean at a = 1, b = 4": means.geometric,
        "not below the arithmetic mean": means.arithmetic,
        "exchanged": lambda a, b: (2 * a + b) / 3,
    },
    "gentle_modifier": {"should be below 1": "r", "not entropy stable": "1/r", "must be 1": "0.9"},
    "capstone": {"rings too much": "1 + 2 log(r)^2", "smears too much": "1 + log(r)"},
}


def test_every_exercise_is_in_a_lesson():
    assert set(SOLUTIONS) == set(EXERCISES) == set(EQUIVALENTS)
    assert len(EXERCISES) >= 30


@pytest.mark.parametrize("name", EXERCISES)
def test_right_answers_pass_and_the_placeholder_is_met_calmly(name):
    variable, placeholder, solution, imports = SOLUTIONS[name]
    for code, status in ((placeholder, "unanswered"), (solution, "correct")):
        namespace = {}
        exec(f"{imports}\n{code}", namespace)
        feedback = check(name, namespace[variable])
        assert feedback.status == status, feedback
    assert check(name, EQUIVALENTS[name]), check(name, EQUIVALENTS[name])


@pytest.mark.parametrize("name", EXERCISES)
def test_each_typical_mistake_gets_its_own_message(name):
    exercise = EXERCISES[name]
    mistakes = exercise.mistakes if isinstance(exercise, Formula) else DESIGN_MISTAKES[name]
    assert len(mistakes) >= 2
    for advice, mistake in mistakes.items():
        feedback = check(name, mistake)
        assert feedback.status == "wrong" and advice in feedback.message


@pytest.mark.parametrize("name", EXERCISES)
def test_nonsense_gets_a_reply_and_never_a_traceback(name):
    nonsense = [
        3, "<b>", [1], lambda: 1, lambda *_: None, lambda *_: "text", lambda *_: 1 / 0,
        lambda *_: 1j, lambda *_: [1, [2]], lambda *_: np.nan, lambda *_: np.ones((2, 7)), print,
    ]  # fmt: skip
    for answer in nonsense:
        feedback = check(name, answer)
        assert feedback.status == "wrong" and "<b>" not in feedback._repr_html_()


def test_scalar_only_code_is_told_about_arrays():
    feedback = check("adaptive_flux", lambda a, b: a * b / 2 if b > a else (a * a + b * b) / 4)
    assert "Right for single numbers" in feedback.message


def test_an_exception_is_reported_with_its_line():
    def broken(a, b):
        return a * undefined  # noqa: F821

    assert "NameError in the line `return a * undefined" in check("log_mean", broken).message
