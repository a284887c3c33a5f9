"""Mains hum, as it shows in a series of per-turn vectors."""

import numpy as np

from processing.orders.demodulation import window_gain
from processing.orders.turns import Turns
from processing.signals import Complexes, Floats
from processing.tach.levels import MAINS_HZ

_DRIFT = 0.3  # Hz that the mains may be off
_COHERENT = 8.0  # seconds over which its frequency holds
_MOST_ROWS = 4000


def without_hum(turns: Turns) -> Complexes:
    """The vectors (row, channel) less any mains line that clearly runs through them.

    Hum within an order of 1x leaks into each turn's vector, and turns there at the difference
    frequency. The rotor's own vector changes slowly, which tells the two apart.
    """
    clock, speed = turns.times[:, 1], 2 / np.ptp(turns.times, axis=1)
    cleaned = turns.vectors.copy()
    for line in (order * mains for mains in MAINS_HZ for order in (1, 2)):
        near = np.flatnonzero(np.abs(window_gain(line / speed - 1)) > 0.002)
        if len(near) < 12:
            continue
        count = max(
            round((clock[near[-1]] - clock[near[0]]) / _COHERENT), 1 + len(near) // _MOST_ROWS
        )
        for rows in np.array_split(near, count):
            if len(rows) >= 12:
                cleaned[rows] -= _line_in(
                    clock[rows] - clock[rows[0]], speed[rows], cleaned[rows], turns.rest[rows], line
                )
    return cleaned


def _line_in(
    time: Floats, speed: Floats, vectors: Complexes, beside: Floats, line: float
) -> Complexes:
    sweeping = np.ptp(speed) > 0.1 * speed[0]

    def quick(series: Complexes) -> Complexes:
        """What is left of each row's series without the rotor's own, slow, part."""
        rough: Complexes = (
            np.diff(series, 2) if sweeping else series - series.mean(1, keepdims=True)
        )
        return rough

    rest = quick(vectors.T).T
    power = np.sum(np.abs(rest) ** 2, axis=0) + 1e-300
    gain = window_gain(line / speed - 1)

    def tried(frequencies: Floats) -> tuple[float, Complexes, Floats]:
        waves = gain * np.exp(-2j * np.pi * np.outer(frequencies, time))
        apart = quick(waves)
        size = np.sum(np.abs(apart) ** 2, axis=1)[:, None]
        # A line that stays close to 1x cannot be told from it.
        sizes = np.where(
            size > (0.02 if sweeping else 0.7) * gain @ gain,
            apart.conj() @ rest / np.maximum(size, 1e-300),
            0,
        )
        # Nor can there be more hum than there is signal beside 1x, unless it is itself near 1x.
        sizes *= np.abs(sizes) ** 2 * np.mean(1 - 1.3 * gain**2) < 4 * beside.mean(axis=0)
        explained = np.abs(sizes) ** 2 * size / power
        best = int(explained.sum(axis=1).argmax())
        return float(frequencies[best]), np.outer(waves[best], sizes[best]), explained[best]

    step = min(0.25 / time[-1], _DRIFT)
    frequency, fitted, explained = tried(
        line + np.arange(-_DRIFT, _DRIFT + step / 2, step) * line / 50
    )
    if explained.max() < 0.1:
        return np.zeros_like(vectors)
    for fine in (step / 4, step / 32, step / 256):
        frequency, fitted, explained = tried(frequency + fine * np.arange(-6, 7))
    clear: Complexes = fitted * (explained > max(0.15, 20 / len(time)))
    return clear
