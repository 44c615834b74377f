"""Modifiers M ≥ 1, which push the means away from the logarithmic ones at a large jump."""

from dataclasses import dataclass

import numpy as np

from ..formulas.capture import Formula
from ..formulas.tracing import Value
from ..gas import State


@dataclass(frozen=True)
class ShockCapturing:
    """The paper's M_sc."""

    strength: float

    def __call__(self, r: Value, left: State, right: State) -> Value:
        return 1 + self.strength * np.log(r) ** 2


@dataclass(frozen=True)
class OwnModifier:
    """A learner's function of r."""

    formula: Formula

    def __call__(self, r: Value, left: State, right: State) -> Value:
        return self.formula(r)


def shock_sensor(r: Value, left: State, right: State) -> Value:
    """M_sc, plus a capped term that acts only where the gas is compressed."""
    sound = np.sqrt(left.gamma * (left.p + right.p) / (left.rho + right.rho))
    compression = np.maximum(left.u - right.u, 0) / sound
    return 1 + 2 * np.log(r) ** 2 + np.minimum(compression, 0.2)
