"""Decide the sign, for all t > 0, of a polynomial in t and z = eᵗ.

With t = log(r)/q these are the polynomials in log r and a root of r. Once denominators are
cleared, nearly every inequality between means is one of them.
"""

import math
from fractions import Fraction
from typing import Any

import sympy
from mpmath import iv

from .findings import ANY, POSITIVE, Finding, exactly

RING, Z, T = sympy.ring("z, t", sympy.QQ)
_R = sympy.Symbol("r", positive=True)
_TAYLOR_TERMS, _MOST_INTERVALS, _FURTHEST = 12, 4000, 2**11


def _sign(number: Any) -> int:
    return 1 if number > 0 else -1 if number < 0 else 0


def _derivative(p: Any) -> Any:
    return Z * p.diff(Z) + p.diff(T)


def leading_power(p: Any) -> tuple[int, Any]:
    """(n, c) such that p, which is not zero, is c·tⁿ plus higher powers of t."""
    order = 0
    while p(1, 0) == 0:
        p, order = _derivative(p), order + 1
    return order, sympy.QQ.to_sympy(p(1, 0)) / math.factorial(order)


def _latex(p: Any, q: int) -> str:
    """`p` in terms of r, or a description of it if it would not fit on a line."""
    if len(p) <= 45:
        coefficient, factors = p.factor_list()
        if sum(len(factor) for factor, _ in factors) <= 12:
            product = sympy.Mul(*(factor.as_expr(*_in_r(q)) ** k for factor, k in factors))
            return ("-" if coefficient < 0 else "") + sympy.latex(product)
    return rf"\text{{a polynomial of {len(p)} terms}}"


def _in_r(q: int) -> tuple[Any, Any]:
    return _R ** sympy.Rational(1, q), sympy.log(_R) / q


def _relation(finding: Finding) -> str:
    sign = ">" if finding.within(0, 1) else "<"
    return sign if finding.is_strict else {">": r"\ge", "<": r"\le"}[sign]


def polylog_sign(p: Any, q: int = 1) -> Finding:
    if p.degree(T) <= 0:
        return _polynomial_sign(p, q)
    if p.degree(T) == 1 and (finding := _sign_by_slope(p, q)).is_strict:
        return finding
    coefficient, factors = p.factor_list()
    finding = exactly(_sign(coefficient))
    for factor, power in factors:
        if factor.degree(T) == 0:
            part = _polynomial_sign(factor, q)
        elif factor == T:
            part = POSITIVE
        elif not (factor.degree(T) == 1 and (part := _sign_by_slope(factor, q)).is_strict):
            part = _sign_by_enclosure(factor, q)
        finding *= part**power
    return finding


def _polynomial_sign(p: Any, q: int) -> Finding:
    """By the coefficients in z − 1 if they agree, and otherwise by isolating the real roots."""
    if not p:
        return exactly(0)
    z = sympy.Dummy()
    polynomial = sympy.Poly.from_dict({(k,): c for (k, _), c in p.items()}, z, domain=sympy.QQ)
    shifted = polynomial.clear_denoms(convert=True)[1].shift(1).terms_gcd()[1]
    sign = _sign(shifted.LC())
    if all(_sign(c) == sign for c in shifted.coeffs()):
        return exactly(sign)
    roots = shifted.intervals(inf=0, eps=sympy.Rational(1, 10**15))
    if all(multiplicity % 2 == 0 for _, multiplicity in roots):
        finding = exactly(sign, 0) if roots else exactly(sign)
        reason = "An exact count of real roots finds no change of sign beyond $r = 1$."
        return finding.because(reason, f"{_latex(p, q)} {_relation(finding)} 0")
    places = [0.0, *(q * float(sympy.log(1 + high)) for (_, high), _ in roots)]
    between = [(a + b) / 2 for a, b in zip(places, places[1:], strict=False)]
    return Finding(ANY.signs, suspects=(*between, 1.5 * places[-1]))


def _sign_by_slope(p: Any, q: int) -> Finding:
    """Isolate the logarithm. Differentiating then removes it."""
    common, constant, factor = p.coeff_wrt(T, 0).cofactors(p.coeff_wrt(T, 1))
    outer = _polynomial_sign(common, q) * _polynomial_sign(factor, q)
    if not outer.is_strict or constant(1, 0) != 0:
        return ANY
    slope = factor**2 + _derivative(constant) * factor - constant * _derivative(factor)
    rising = _polynomial_sign(slope, q)
    if not rising.is_known or not slope:
        return ANY
    finding = rising.concluding(rising.signs - {0})
    ratio = r"\text{a rational function}"
    if len(constant) + len(factor) <= 10:
        ratio = sympy.latex(
            sympy.factor(-q * constant.as_expr(*_in_r(q)) / factor.as_expr(*_in_r(q)))
        )
    return outer * finding.because(
        "With the logarithm alone on one side, the two sides agree at $r = 1$. The slope of their "
        f"difference is a positive multiple of ${_latex(slope, q)}$, which keeps its sign.",
        rf"\log r {_relation(finding)} {ratio}",
    )


def _exactly(fraction: Any) -> Any:
    return iv.mpf(int(fraction.numerator)) / int(fraction.denominator)


def _enclose(p: Any, t: Any) -> Any:
    z = iv.exp(t)
    terms = (_exactly(c) * z**k * t**j for (k, j), c in p.items())
    return sum(terms, iv.mpf(0))


def _dominates_from(p: Any, start: int) -> bool:
    """Whether the leading term outweighs all the negative ones, for every t ≥ `start`."""
    (k, j), leading = max(p.items())
    negative = {monomial: c for monomial, c in p.items() if c < 0}
    # Each of them, divided by the leading term, falls from `start` on.
    falling = all((k - a) * start >= b - j for a, b in negative)
    rest = RING.from_dict({(k, j): leading, **negative})
    return falling and _enclose(rest, iv.mpf(start)).a > 0


def _sign_by_enclosure(p: Any, q: int) -> Finding:
    """Cover t > 0: exact derivatives at 0, Taylor enclosures further on, and dominance at last."""
    sign = _sign(max(p.items())[1])
    derivatives = [p * sign]
    while derivatives[-1](1, 0) == 0:
        derivatives.append(_derivative(derivatives[-1]))
    order = len(derivatives) - 1
    if derivatives[-1](1, 0) < 0:
        return Finding(ANY.signs, suspects=tuple(q * 2.0**n for n in range(-50, 10)))
    for _ in range(_TAYLOR_TERMS):
        derivatives.append(_derivative(derivatives[-1]))

    def positive_on(low: Fraction, high: Fraction) -> bool:
        start, end = _exactly(low), _exactly(high)
        piece = iv.mpf([start.a, end.b])
        *lower, last = derivatives[order if low == 0 else 0 :]
        total = _enclose(last, piece)
        for n in reversed(range(len(lower))):
            total = _enclose(lower[n], start) + total * (piece - start) / (n + 1)
        return bool(total.a > 0)

    iv.dps = 60 + 3 * order
    tail = 1
    while not _dominates_from(derivatives[0], tail):
        if (tail := 2 * tail) > _FURTHEST:
            return ANY
    low, width, count = Fraction(0), Fraction(1), 0
    while low < tail:
        if (count := count + 1) > _MOST_INTERVALS or width < 2**-60:
            near = q * float(low)
            return Finding(ANY.signs, suspects=tuple(near * (1 + 2.0**-n) for n in range(45)))
        if positive_on(low, low + width):
            low, width = low + width, 2 * width
        elif _enclose(derivatives[0], _exactly(low + width)).b < 0:
            return Finding(ANY.signs, suspects=(q * float(low + width),))
        else:
            width /= 2
    finding = exactly(sign)
    return finding.because(
        f"At $r = 1$ the first derivative that is not zero, of order {order}, has this sign. "
        f"Taylor enclosures, rounded outward, carry it up to $\\log r = {q * math.floor(low)}$. "
        "From there on the leading term outweighs the rest.",
        f"{_latex(p, q)} {_relation(finding)} 0",
    )
