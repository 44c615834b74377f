"""Turn a learner's Python function into a `Formula` that every back end can run."""

import builtins
import functools
import math
import types
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .exact import algebra_for, in_algebra
from .tracing import (
    NUMPY,
    Tape,
    Tracer,
    Value,
    as_number,
    branch_chooser,
    lift,
    node,
    placeholders,
    record,
)

MAX_DECISIONS = 200

_RETRACE = {**NUMPY, "constant": lift}


@dataclass(frozen=True)
class Formula:
    """A recorded function. It takes floats, arrays, SymPy or mpmath values, and it pickles."""

    text: str
    tape: Tape

    def __call__(self, *values: Value) -> Value:
        if algebra := algebra_for(values):
            return self.tape.replay(algebra, in_algebra(algebra, values))[0]
        traced = any(isinstance(value, Tracer) for value in values)
        with np.errstate(all="ignore"):  # the side of an `if` that is not taken may be 0/0
            return self.tape.replay(_RETRACE if traced else NUMPY, values)[0]

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"


def capture(name: str, function: Callable[..., Any], arity: int) -> Formula:
    """Record `function`, which may use NumPy, `math`, `min`, `max` and `if`."""
    if isinstance(function, Formula):
        return function
    inputs = placeholders(arity)
    try:
        portable = _with_numpy_names(function, {})
        result = _merge_branches(lambda: portable(*inputs))
    except Exception as error:
        count = "one number" if arity == 1 else f"{arity} numbers"
        raise TypeError(f"{name} must be a formula in {count}, but: {error}") from error
    label = getattr(function, "__name__", "<lambda>")
    return Formula("own function" if label == "<lambda>" else label, record([result]))


def _merge_branches(call: Callable[[], Any]) -> Tracer:
    """Run `call` down both sides of every `if`, and join the results with np.where."""
    decisions = 0

    def explore(answers: list[bool]) -> Tracer:
        asked: list[Tracer] = []

        def choose(condition: Tracer) -> bool:
            nonlocal decisions
            asked.append(condition)
            if len(asked) <= len(answers):
                return answers[len(asked) - 1]
            decisions += 1
            if decisions > MAX_DECISIONS:
                raise TypeError("it branches too often; give any loop a fixed number of rounds")
            return True

        token = branch_chooser.set(choose)
        try:
            result = as_number(lift(call()))
        finally:
            branch_chooser.reset(token)
        for depth in reversed(range(len(answers), len(asked))):
            other = explore([*answers, *[True] * (depth - len(answers)), False])
            result = node("where", asked[depth], result, other)
        return result

    return explore([])


def _extreme(pairwise: Any) -> Callable[..., Any]:
    return lambda *values: functools.reduce(pairwise, values if len(values) > 1 else values[0])


_NUMPY_NAMES: dict[str, Any] = {
    **{
        name: getattr(np, name)
        for name in "sqrt cbrt exp expm1 log1p log2 log10 sin cos sinh cosh tanh fabs hypot".split()  # noqa: SIM905
    },
    "log": lambda x, base=None: np.log(x) if base is None else np.log(x) / np.log(lift(base)),
    "atan": np.arctan, "atanh": np.arctanh, "pow": np.power, "Abs": abs,
    "isclose": lambda a, b, rel_tol=1e-9, abs_tol=0.0: np.isclose(a, b, rel_tol, abs_tol),
    "Min": _extreme(np.minimum), "Max": _extreme(np.maximum),
    "pi": math.pi, "e": math.e, "E": math.e,
}  # fmt: skip
_BUILTINS = {
    **vars(builtins), "min": _NUMPY_NAMES["Min"], "max": _NUMPY_NAMES["Max"], "float": lambda x: x,
}  # fmt: skip


class _AsNumpy:
    """The module `math` or `sympy`, with NumPy's functions in place of its own."""

    def __init__(self, module: types.ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return _NUMPY_NAMES.get(name) or getattr(self._module, name)


def _names_used(code: types.CodeType) -> set[str]:
    """Those in its comprehensions and inner functions too."""
    inner = [_names_used(item) for item in code.co_consts if isinstance(item, types.CodeType)]
    return set(code.co_names).union(*inner)


def _with_numpy_names(thing: Any, copies: dict[int, Any]) -> Any:
    """Copy a function so that it calls NumPy where it called `math`. The original is untouched."""
    if isinstance(thing, types.ModuleType):
        return _AsNumpy(thing) if thing.__name__ in ("math", "sympy") else thing
    if not callable(thing):
        return thing
    library = str(getattr(thing, "__module__", "")).partition(".")[0]
    if library in ("math", "sympy"):
        return _NUMPY_NAMES.get(getattr(thing, "__name__", ""), thing)
    if isinstance(thing, functools.partial):
        return functools.partial(
            _with_numpy_names(thing.func, copies), *thing.args, **thing.keywords
        )
    if not isinstance(thing, types.FunctionType) or library in ("esnb", "numpy"):
        return thing
    if id(thing) not in copies:
        namespace = {**thing.__globals__, "__builtins__": _BUILTINS}
        cells = tuple(types.CellType() for _ in thing.__closure__ or ())
        copy = types.FunctionType(thing.__code__, namespace, None, None, cells)
        copies[id(thing)] = copy
        copy.__defaults__ = tuple(_with_numpy_names(x, copies) for x in thing.__defaults__ or ())
        copy.__kwdefaults__ = {
            name: _with_numpy_names(x, copies) for name, x in (thing.__kwdefaults__ or {}).items()
        }
        for name in namespace.keys() & _names_used(thing.__code__):
            namespace[name] = _with_numpy_names(namespace[name], copies)
        for cell, original in zip(cells, thing.__closure__ or (), strict=True):
            cell.cell_contents = _with_numpy_names(original.cell_contents, copies)
    return copies[id(thing)]
