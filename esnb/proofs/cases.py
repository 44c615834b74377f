"""Replay a tape on symbols of known sign, so that each `where`, `max` and `abs` is settled."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy

from ..formulas.exact import sympy_algebra
from ..formulas.tracing import Algebra, Tape
from .findings import ANY, Finding
from .rational import LOG_RATIOS, as_ratio, tidy
from .signs import either, greater, sign_of

_COMPARISONS = {
    "greater": (1,), "greater_equal": (0, 1), "less": (-1,), "less_equal": (-1, 0),
    "equal": (0,), "not_equal": (-1, 1),
}  # fmt: skip
_ONE, _ZERO = sympy.S.One, sympy.S.Zero


def _comparison(name: str) -> Callable[[Any, Any], Any]:
    def compare(a: Any, b: Any) -> Any:
        signs, wanted = sign_of(a - b).signs, set(_COMPARISONS[name])
        if signs <= wanted or not signs & wanted:
            return _ONE if signs <= wanted else _ZERO
        # Without its scale, the same question about ρ and about 1/ρ is seen to be one question.
        return either(sympy.Function(name)(_scale_and_rest(a - b)[1]), 1, 0)

    return compare


def _where(test: Any, yes: Any, no: Any) -> Any:
    return (yes if test else no) if test.is_Rational else either(test, yes, no)


def _maximum(a: Any, b: Any) -> Any:
    order = sign_of(a - b, depth=0)
    if order.is_known:
        return a if order.within(0, 1) else b
    return greater(*sorted((a, b), key=sympy.default_sort_key))


def _divide(a: Any, b: Any) -> Any:
    if b == 0 or (a / b).has(sympy.nan, sympy.zoo) or not as_ratio(b).numerator:
        return sympy.nan
    return tidy(a / b)


def _is_scale(factor: Any) -> bool:
    base = factor.as_base_exp()[0]
    return isinstance(factor, sympy.exp) or bool(base.is_Symbol and base.is_positive)


def _scale_and_rest(value: Any) -> tuple[list[Any], Any]:
    factors = sympy.Mul.make_args(tidy(value))
    return [f for f in factors if _is_scale(f)], sympy.Mul(
        *(f for f in factors if not _is_scale(f))
    )


def _log(value: Any) -> Any:
    scales, rest = _scale_and_rest(value)
    logs = (f.as_base_exp()[1] * sympy.log(f.as_base_exp()[0]) for f in scales)
    return sympy.Add(*logs, sympy.log(rest))


def _power(base: Any, exponent: Any) -> Any:
    if exponent.is_Integer:
        return base**exponent
    if not exponent.is_Rational:
        return sympy.exp(exponent * _log(base))
    scales, rest = _scale_and_rest(base)
    return sympy.Mul(*(scale**exponent for scale in scales), rest**exponent)


def _hyperbolic(function: Any) -> Callable[[Any], Any]:
    """Of a multiple of log r, these are rational in r."""

    def rewritten(y: Any) -> Any:
        rational = any((y / t).is_Rational for t in LOG_RATIOS)
        return function(y).rewrite(sympy.exp) if rational else function(y)

    return rewritten


def _polynomial(y: Any, coefficients: tuple[Any, ...]) -> Any:
    ratio = as_ratio(y)
    top, bottom = ratio.numerator.ring.zero, ratio.numerator.ring.one
    for n, coefficient in enumerate(reversed(coefficients)):
        bottom *= ratio.denominator if n else 1
        top = top * ratio.numerator + bottom * sympy.QQ(*coefficient.as_integer_ratio())
    return tidy(ratio.expression(top) / ratio.expression(bottom))


@cache
def _algebra() -> Algebra:
    settled: dict[str, Callable[..., Any]] = {
        **{name: _comparison(name) for name in _COMPARISONS},
        **{name: _hyperbolic(getattr(sympy, name)) for name in ("sinh", "cosh", "tanh")},
        "bitwise_and": lambda a, b: a * b,
        "bitwise_or": lambda a, b: a + b - a * b,
        "where": _where,
        "maximum": _maximum,
        "minimum": lambda a, b: -_maximum(-a, -b),
        "absolute": lambda a: _maximum(a, -a),
        "divide": _divide,
        "log": _log,
        "log_ratio": lambda a, b: _log(b / a),
        "power": _power,
        "sqrt": lambda a: _power(a, sympy.S.Half),
        "polynomial": _polynomial,
    }
    return {**sympy_algebra(), **{name: cache(rule) for name, rule in settled.items()}}


def replay(tape: Tape, inputs: list[Any]) -> list[Any]:
    return tape.replay(_algebra(), inputs)


def signs_of(tape: Tape, inputs: list[Any]) -> list[Finding]:
    """The signs of a tape's results. `ANY`, unless all its roots and logarithms are real."""
    needs = [
        (step.args, step.op)
        for step in tape.steps
        if step.op in ("sqrt", "log", "log_ratio", "power", "arctanh")
    ]
    everything = replay(Tape(tape.steps, tuple(range(len(tape.steps)))), inputs)
    for args, op in needs:
        x, y = everything[args[0]], everything[args[-1]]
        # A 0/0 either lies on a branch that is not taken, or reaches a result and spoils it.
        if (op == "power" and y.is_Integer) or x is sympy.nan:
            continue
        must_be_positive = 1 - x**2 if op == "arctanh" else y / x if op == "log_ratio" else x
        if not sign_of(must_be_positive).within(0, 1):
            return [ANY] * len(tape.outputs)
    return [sign_of(everything[output]) for output in tape.outputs]
