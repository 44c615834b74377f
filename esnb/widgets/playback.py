"""The runs that a lab has on screen, and the frame that it is at. No widgets here."""

import time
from collections.abc import Sequence

from ..solver.run import Run
from ..solver.simulation import Simulation
from .choices import Choices

# By the number of dimensions. A frame in two is large, so they are few.
_FRAMES, _MOST_PINS = {1: 200, 2: 40}, {1: 4, 2: 1}


def simulate(choices: Choices) -> Simulation:
    problem, scheme, settings = choices.build()
    dimensions = len(problem.shape)
    # In two dimensions, counting the entropy made would cost more than the solve itself.
    return Simulation(
        problem, scheme, settings, samples=_FRAMES[dimensions], budget=dimensions == 1
    )


class Playback:
    def __init__(self, choices: Choices, pinned: Sequence[Choices] = ()) -> None:
        self.choices = choices
        self.current = simulate(choices)
        self.pins = [simulate(pin) for pin in pinned]
        self.frame = 0

    @property
    def last_frame(self) -> int:
        return len(self.current.times) - 1

    @property
    def simulations(self) -> list[Simulation]:
        return [self.current, *(pin for pin in self.pins if pin is not self.current)]

    def choose(self, choices: Choices) -> None:
        """Change the run, and stay at the same time unless the problem is another."""
        self.current = simulate(choices)
        if choices.problem != self.choices.problem:
            self.pins, self.frame = [], 0
        self.choices = choices

    @property
    def can_pin(self) -> bool:
        room = _MOST_PINS[len(self.current.problem.shape)]
        return len(self.pins) < room and self.current not in self.pins

    def compute(self, seconds: float) -> bool:
        """Work toward the frame for at most about `seconds`, and say whether it is ready."""
        deadline = time.perf_counter() + seconds
        return all(
            simulation.advance(self.frame, deadline - time.perf_counter(), wait=False)
            for simulation in self.simulations
        )

    @property
    def runs(self) -> list[Run]:
        """Each run at the frame, or as near to it as it has come."""
        return [
            Run(s.problem, s.scheme, s.settings, tuple(s.samples[: self.frame + 1]))
            for s in self.simulations
        ]

    def _has_broken(self, simulation: Simulation) -> bool:
        return simulation.breakdown is not None and self.frame >= len(simulation.samples) - 1

    @property
    def breakdowns(self) -> list[str]:
        return [str(s.breakdown) for s in self.simulations if self._has_broken(s)]

    @property
    def is_over(self) -> bool:
        return self.frame >= self.last_frame or all(map(self._has_broken, self.simulations))
