"""Compile, before it is asked for, what the lab's controls can reach."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import Any

from ..schemes import BASES, FAMILIES
from ..schemes.scalar import SQUARES
from .choices import SCHEMES, Choices
from .playback import simulate
from .presets import PRESETS

# N and the strength are numbers that one kernel reads. These controls choose between kernels.
_SWITCHES: dict[str, Collection[Any]] = {
    "family": FAMILIES, "adaptive": (True, False), "base": BASES, "square": SQUARES,
}  # fmt: skip


def _one_click_away(choices: Choices, controls: Collection[str]) -> list[Choices]:
    names = [name for name in _SWITCHES if name in controls and name in choices.relevant]
    return [
        replace(choices, cells=8, **dict(zip(names, values, strict=True)))
        for values in product(*(_SWITCHES[name] for name in names))
    ]


def compile_ahead(choices: Choices, controls: Collection[str]) -> None:
    for nearby in _one_click_away(choices, controls):
        simulate(nearby).start_compiling()


def warm_cache() -> None:
    """Compile the kernels of the lab's schemes and presets, so that later runs only load them."""
    starts = [Choices("sod", scheme=name) for name in SCHEMES]
    starts += [preset.choices for preset in PRESETS.values()] + [Choices(integrator="relaxation")]
    for start in starts:
        for choices in _one_click_away(start, _SWITCHES):
            if compiled := simulate(choices).start_compiling():
                compiled.wait()
