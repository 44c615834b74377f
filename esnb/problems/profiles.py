"""The initial data of the named problems that are not simple shock tubes."""

import numpy as np
from numpy.typing import ArrayLike

Fields = tuple[ArrayLike, ...]


def density_wave(x: np.ndarray) -> Fields:
    return 1 + np.exp(np.sin(2 * np.pi * x)), 1, 1


def shu_osher(x: np.ndarray) -> Fields:
    shocked, still = (3.857143, 2.629369, 10.33333), (1 + 0.2 * np.sin(5 * x), 0, 1)
    return tuple(np.where(x < -4, a, b) for a, b in zip(shocked, still, strict=True))


def woodward_colella(x: np.ndarray) -> Fields:
    return 1, 0, np.select([x < 0.1, x > 0.9], [1000, 100], 0.01)


def sine(x: np.ndarray, offset: float) -> np.ndarray:
    return offset + np.sin(2 * np.pi * x)


def isentropic_vortex(x: np.ndarray, y: np.ndarray, gamma: float) -> Fields:
    swirl = 5 / (2 * np.pi) * np.exp((1 - x**2 - y**2) / 2)
    temperature = 1 - (gamma - 1) / (2 * gamma) * swirl**2
    rho = temperature ** (1 / (gamma - 1))
    return rho, 1 - y * swirl, 1 + x * swirl, rho * temperature


def kelvin_helmholtz(x: np.ndarray, y: np.ndarray) -> Fields:
    band = np.tanh(15 * y + 7.5) - np.tanh(15 * y - 7.5)
    return 0.5 + 0.75 * band, (band - 1) / 2, 0.1 * np.sin(2 * np.pi * x), 1
