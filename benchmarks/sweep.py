"""The benchmark signal: four channels and a tach, coasting from 6000 to 600 rpm."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

RATE = 51_200
FIRST_ANGLE = 0.3  # turns past the mark
GAINS = np.array([1, 0.8j, -0.6, 1.2 - 0.4j])


def speed(time: NDArray[np.float64], seconds: float) -> NDArray[np.float64]:
    """In turns a second."""
    return 100 - 90 * time / seconds


def true_vectors(time: NDArray[np.float64], seconds: float) -> NDArray[np.complex128]:
    """(time, channel): the steady response of one mode at 2400 rpm, with 4 % damping."""
    ratio = speed(time, seconds) / 40
    return np.outer(ratio**2 / (1 - ratio**2 - 0.08j * ratio), GAINS)


def pieces(seconds: int) -> Iterator[NDArray[np.float32]]:
    """A second at a time, a row per channel, with 2x, 3x, an offset and noise."""
    random = np.random.default_rng(0)
    for second in range(seconds):
        time = second + np.arange(RATE) / RATE
        turns = FIRST_ANGLE + time * (100 + speed(time, seconds)) / 2
        angle = 2 * np.pi * turns
        signals = (true_vectors(time, seconds).T.conj() * np.exp(1j * angle)).real
        signals += 0.5 + 0.3 * np.cos(2 * angle) + 0.15 * np.sin(3 * angle)
        signals += 0.3 * random.standard_normal(signals.shape)
        past = (turns + 0.5) % 1 - 0.5
        edge = 3 * speed(time, seconds) / RATE
        tach = 5 * np.clip(np.minimum(past, 0.1 - past) / edge + 0.5, 0, 1)
        yield np.vstack((signals, tach + 0.02 * random.standard_normal(RATE))).astype(np.float32)
