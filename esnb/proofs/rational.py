"""See an expression as a ratio of two polynomials in whatever it has that is not rational."""

import math
from functools import cache, reduce
from operator import add, mul
from typing import Any, NamedTuple

import sympy

#: Logarithms of the ratio, larger to smaller, across a face: of ρ and of e.
LOG_RATIOS = sympy.symbols("t tau", positive=True)


class Ratio(NamedTuple):
    """Polynomials in `atoms`. These begin exp(t/q), t, exp(τ/q), τ."""

    numerator: Any
    denominator: Any
    atoms: tuple[Any, ...]
    q: int

    def expression(self, polynomial: Any) -> Any:
        return sympy.Add(*(
            sympy.Mul(sympy.QQ.to_sympy(c), *map(pow, self.atoms, powers))
            for powers, c in polynomial.items()
        ))  # fmt: skip


def _as_power_of_r(expression: Any) -> tuple[Any, Any] | None:
    if isinstance(expression, sympy.exp):
        power, base = expression.exp.as_coeff_Mul()
        if base in LOG_RATIOS and power.is_Rational:
            return base, power
    return None


def is_radical(expression: Any) -> bool:
    return expression.is_Pow and expression.exp.is_Rational and not expression.exp.is_Integer


def split_radical(radical: Any) -> tuple[int, Any]:
    """Write b^(7/3) as the whole power 2 of b, and b^(1/3)."""
    whole = radical.exp.p // radical.exp.q
    return whole, sympy.Pow(radical.base, radical.exp - whole, evaluate=False)


@cache
def _leaves(expression: Any) -> frozenset[Any]:
    if expression.is_Rational:
        return frozenset()
    if expression.is_Add or expression.is_Mul:
        return frozenset().union(*map(_leaves, expression.args))
    if is_radical(expression):
        return _leaves(expression.base) | {split_radical(expression)[1]}
    if expression.is_Pow and expression.exp.is_Integer:
        return _leaves(expression.base)
    return frozenset([expression])


@cache
def as_ratio(expression: Any) -> Ratio:
    leaves = _leaves(expression)
    powers = {leaf: power for leaf in leaves if (power := _as_power_of_r(leaf))}
    q = math.lcm(*(power.q for _, power in powers.values()))
    others = sorted(leaves - powers.keys() - set(LOG_RATIOS), key=sympy.default_sort_key)
    atoms = (*(atom for t in LOG_RATIOS for atom in (sympy.exp(t / q), t)), *others)
    field, *generators = sympy.field([f"x{n}" for n in range(len(atoms))], sympy.QQ)
    generator = dict(zip(atoms, generators, strict=True))

    @cache
    def convert(part: Any) -> Any:
        if part in generator:
            return generator[part]
        if part in powers:
            t, power = powers[part]
            return generator[sympy.exp(t / q)] ** int(power * q)
        if part.is_Rational:
            return field(part.p) / part.q
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(convert, part.args))
        if is_radical(part):
            whole, root = split_radical(part)
            return convert(part.base) ** whole * generator[root]
        return convert(part.base) ** int(part.exp)

    fraction = convert(expression)
    return Ratio(fraction.numer, fraction.denom, atoms, q)


def monomial_content(polynomial: Any) -> tuple[tuple[int, ...], Any]:
    """The powers that every term shares, and the polynomial without them."""
    shared = tuple(map(min, zip(*polynomial.keys(), strict=True)))
    return shared, polynomial.quo_term((shared, sympy.QQ.one))


@cache
def tidy(expression: Any) -> Any:
    """One fraction in lowest terms, with the common factors of each side taken out."""
    ratio = as_ratio(expression)
    if not ratio.numerator:
        return sympy.S.Zero
    sides = []
    for polynomial in (ratio.numerator, ratio.denominator):
        shared, rest = monomial_content(polynomial)
        scale, rest = rest.primitive()
        sides.append((ratio.expression({shared: scale}), ratio.expression(rest)))
    (top, over), (bottom, under) = sides
    return sympy.Mul(top, 1 / bottom, over, 1 / under)


def cancels(expression: Any) -> bool:
    """Whether this is zero by the rules of fractions, given that exp(k·y) is exp(y)ᵏ."""
    bases: dict[Any, Any] = {}
    powers = {}
    for power in expression.atoms(sympy.exp):
        k, y = power.exp.as_content_primitive()
        k, y = (-k, -y) if y.could_extract_minus_sign() else (k, y)
        if y not in LOG_RATIOS:
            powers[power] = bases.setdefault(y, sympy.Dummy(positive=True)) ** k
    return not as_ratio(expression.xreplace(powers)).numerator


def vanishes(expression: Any) -> bool:
    """Whether this is zero identically. The arguments of its logarithms must be positive."""
    logs = {
        log: sympy.expand_log(sympy.log(sympy.factor(log.args[0])), force=True)
        for log in expression.atoms(sympy.log)
    }
    return cancels(expression.xreplace(logs))
