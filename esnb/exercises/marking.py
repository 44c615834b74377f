"""Try an answer on several inputs, and say something useful about the result."""

import copy
import html
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

_LOOKS = {"correct": ("✓", "#0072B2"), "wrong": ("✗", "#D55E00"), "unanswered": ("…", "#999999")}


@dataclass(frozen=True)
class Feedback:
    """What `check` found. It is true only for a correct answer."""

    status: Literal["correct", "wrong", "unanswered"]
    message: str

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        look = f"border-left:5px solid {_LOOKS[self.status][1]};padding:0.3em 0.7em"
        return f'<div style="{look}">{html.escape(repr(self))}</div>'


class Wrong(Exception):
    """The answer is wrong, for the reason given."""


class Unanswered(Exception):
    """The placeholder is still there."""


def where(inputs: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} = {value:.12g}" if np.ndim(value) == 0 else f"{name} of shape {np.shape(value)}"
        for name, value in inputs.items()
    )


def attempt(answer: Any, inputs: Mapping[str, Any]) -> np.ndarray:
    """Call a learner's function, and turn whatever goes wrong into words."""
    if not callable(answer):
        raise Wrong(
            f"This needs a function of ({', '.join(inputs)}), but got {type(answer).__name__}. "
            "Pass the function's name, with no brackets after it."
        )
    try:
        with np.errstate(all="ignore"):
            result = answer(*copy.deepcopy(list(inputs.values())))
    except NotImplementedError:
        raise Unanswered from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        line = f" in the line `{frames[0].line}`" if frames and frames[0].line else ""
        raise Wrong(
            f"At {where(inputs)} your function raised {type(error).__name__}{line}: {error}."
        ) from None
    if result is ...:
        raise Unanswered
    if result is None:
        raise Wrong("Your function gives nothing back. Does it end with `return`?")
    try:
        if np.asarray(result).dtype.kind not in "biufO":
            raise TypeError
        return np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise Wrong(
            f"Your function should return real numbers, but returned {type(result).__name__}."
        ) from None


@dataclass(frozen=True)
class Formula:
    """An exercise with one right result. Each of its `mistakes` maps advice to a wrong formula."""

    subject: str
    arguments: str
    trials: Sequence[tuple[Any, ...]]
    expected: Callable[..., Any]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    on_arrays: bool = False  # whether it must also take all the trials at once
    tolerance: float = 1e-11

    def _agree(self, first: np.ndarray, second: np.ndarray) -> bool:
        size = np.abs(second[np.isfinite(second)]).max(initial=1e-3)
        return first.shape == second.shape and np.allclose(
            first, second, rtol=0, atol=self.tolerance * size, equal_nan=True
        )

    def __call__(self, answer: Any) -> str:
        trials = [dict(zip(self.arguments.split(), trial, strict=True)) for trial in self.trials]
        # NumPy's floats give nan where Python's would stop at a division by zero.
        trials = [
            {k: np.float64(v) if isinstance(v, float) else v for k, v in t.items()} for t in trials
        ]
        given = [attempt(answer, trial) for trial in trials]
        wanted = [attempt(self.expected, trial) for trial in trials]
        for trial, yours, right in zip(trials, given, wanted, strict=True):
            if not self._agree(yours, right):
                raise Wrong(
                    f"{self._difference(trial, yours, right)} {self._advice(trials, given)}".strip()
                )
        if self.on_arrays:
            together = {name: np.array([trial[name] for trial in trials]) for name in trials[0]}
            try:
                works = self._agree(attempt(answer, together), attempt(self.expected, together))
            except Wrong:
                works = False
            if not works:
                raise Wrong(
                    "Right for single numbers, but a solver passes whole arrays. Use np.where, "
                    "np.maximum and np.log in place of `if`, max and math.log."
                )
        return f"Your {self.subject} is right on all {len(trials)} inputs that were tried."

    def _advice(self, trials: list[dict[str, Any]], given: list[np.ndarray]) -> str:
        for advice, mistake in self.mistakes.items():
            if all(self._agree(g, attempt(mistake, t)) for t, g in zip(trials, given, strict=True)):
                return advice
        return ""

    def _difference(self, trial: Mapping[str, Any], yours: np.ndarray, right: np.ndarray) -> str:
        start = f"At {where(trial)} your {self.subject}"
        if yours.shape != right.shape:
            return f"{start} has shape {yours.shape}; it should have shape {right.shape}."
        if not np.isfinite(yours).all():
            return f"{start} is not a finite number."
        if yours.ndim:
            return f"{start} is off by as much as {np.abs(yours - right).max():.2g}."
        side = "large" if yours > right else "small"
        return f"{start} is too {side}: {yours:.12g}, where {right:.12g} is right."


def mark(exercise: Callable[[Any], str], answer: Any) -> Feedback:
    try:
        if answer is ... or answer is None:
            raise Unanswered
        return Feedback("correct", exercise(answer))
    except Unanswered:
        return Feedback("unanswered", "Not answered yet. Replace the dots when you are ready.")
    except Wrong as error:
        return Feedback("wrong", str(error))
