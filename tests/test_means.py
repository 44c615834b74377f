"""The means, against their textbook definitions in 60-digit arithmetic."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from esnb import means

_rng = np.random.default_rng(1)
A = 10 ** _rng.uniform(-4, 4, 120)
B = A * (1 + 10 ** np.linspace(-15, 8, 120)) ** _rng.choice([-1, 1], 120)

EXPANSIONS = {  # each with its limit, and the side that it keeps to
    means.arithmetic_above_log: (means.logarithmic, 1),
    means.harmonic_below_log: (means.logarithmic, -1),
    means.geometric_below_log: (means.logarithmic, -1),
    means.arithmetic_above_hlog: (means.harmonic_logarithmic, 1),
    means.harmonic_below_hlog: (means.harmonic_logarithmic, -1),
    means.geometric_above_hlog: (means.harmonic_logarithmic, 1),
}


def textbook(a, b, terms):
    a, b = mpmath.mpf(a), mpmath.mpf(b)
    mean, root, harmonic = (a + b) / 2, mpmath.sqrt(a * b), 2 / (1 / a + 1 / b)
    log = (b - a) / (mpmath.log(b) - mpmath.log(a))
    y = ((b - a) / (b + a)) ** 2
    alpha = sum(y**n / (2 * n + 1) for n in range(terms + 1))
    beta = sum(y**n for n in range(terms + 1))
    gamma = sum(
        mpmath.binomial(0.5, m) * (-y) ** m * y**n / (2 * n + 1)
        for m in range(terms + 1)
        for n in range(terms + 1 - m)
    )
    return {
        "arithmetic": mean, "geometric": root, "harmonic": harmonic, "logarithmic": log,
        "harmonic_logarithmic": a * b / log,
        "arithmetic_above_log": mean / alpha, "harmonic_below_log": harmonic * beta / alpha,
        "geometric_below_log": root / gamma, "arithmetic_above_hlog": mean * alpha / beta,
        "harmonic_below_hlog": harmonic * alpha, "geometric_above_hlog": root * gamma,
    }  # fmt: skip


@pytest.mark.parametrize("terms", [0, 1, 3, 10])
def test_every_mean_agrees_with_mpmath(terms):
    with mpmath.workdps(60):
        rows = [textbook(a, b, terms) for a, b in zip(A, B, strict=True)]
    for name in rows[0]:
        computed = getattr(means, name)(A, B, *([] if name in means.CLASSICAL else [terms]))
        expected = [float(row[name]) for row in rows]
        np.testing.assert_allclose(computed, expected, rtol=1e-13, err_msg=name)


@pytest.mark.parametrize("mean", means.CLASSICAL.values())
def test_a_mean_of_equal_numbers_is_that_number(mean):
    np.testing.assert_allclose(mean(A, A), A, rtol=1e-15)
    assert mean(3, 3) == 3


@pytest.mark.parametrize("mean", EXPANSIONS)
def test_an_expansion_closes_on_its_limit_from_one_side(mean):
    limit, side = EXPANSIONS[mean]
    distances = np.array([side * (mean(A, B, n) / limit(A, B) - 1) for n in range(11)])
    assert distances.min() > -1e-14
    assert np.diff(distances, axis=0).max() < 1e-14
    assert mean(1, 2, means.MAX_TERMS) == pytest.approx(limit(1, 2), rel=1e-14)


def test_p_gamma_begins_as_in_the_paper():
    assert means.series_coefficients("gamma", 2) == (1, Fraction(-1, 6), Fraction(-11, 120))


def test_one_definition_serves_sympy_and_mpmath():
    a, b = sympy.symbols("a b", positive=True)
    assert means.arithmetic_above_log(a, b, 1).subs({a: 1, b: 3}) == sympy.Rational(24, 13)
    assert means.logarithmic(a, b) == (b - a) / (sympy.log(b) - sympy.log(a))
    with mpmath.workdps(50):
        assert abs(means.logarithmic(mpmath.mpf(1), 2) - 1 / mpmath.log(2)) < 1e-48
