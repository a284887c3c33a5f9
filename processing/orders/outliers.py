"""Turns that a knock or a misplaced pulse has spoiled."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.orders.turns import Turns
from processing.signals import Complexes, Flags, Floats


def running_median(values: Floats, width: int) -> Floats:
    padded = np.pad(values, width // 2, mode="symmetric")
    medians: Floats = np.median(sliding_window_view(padded, width), axis=1)
    return medians


def evenly_timed(turns: Turns) -> Flags:
    """False where a turn is much longer or shorter than its neighbours, as when samples vanish."""
    periods = np.diff(turns.times, axis=1)
    sample = periods.sum(axis=1) / (turns.marks[:, 2] - turns.marks[:, 0])
    skew = (periods[:, 1] - periods[:, 0]) / periods[:, 0]
    usual = running_median(skew, 9)
    odd = np.abs(skew - usual) - np.abs(usual)
    allowed = np.maximum(0.015 + 2.1 * sample / periods[:, 0], 7 * np.median(np.abs(skew - usual)))
    # Near standstill every turn is much longer than the last. A fault goes one way, then back.
    joined = turns.marks[1:, 0] == turns.marks[:-1, 1]
    alike = np.pad(np.where(joined, skew[1:] * skew[:-1], np.nan), 1, constant_values=np.nan)
    trend = np.fmin(alike[:-1], alike[1:]) > 0.15 * skew**2
    regular: Flags = (odd <= allowed) | trend
    return regular if regular.sum() >= 2 else np.ones_like(regular)


def knocked(beside_1x: Floats, vectors: Complexes, width: int = 41) -> Flags:
    """True where there is far more beside 1x than in the rows around, and enough to matter."""
    if len(beside_1x) < 8:
        return np.zeros(len(beside_1x), dtype=bool)
    usual = running_median(beside_1x, width) if len(beside_1x) > 3 * width else np.median(beside_1x)
    flags: Flags = (
        beside_1x > 4 * usual + 0.02 * np.minimum(np.abs(vectors), np.median(np.abs(vectors))) ** 2
    )
    return flags


def far_outside(vectors: Complexes) -> Flags:
    """True for vectors far outside the cloud that the others form."""
    outside = np.zeros(len(vectors), dtype=bool)
    for _ in range(3 if len(vectors) >= 8 else 0):
        inside = vectors[~outside]
        centre = complex(np.median(inside.real), np.median(inside.imag))
        distance = np.abs(vectors - centre)
        # Normal noise passes 4.5 median distances once in a million turns.
        outside = distance > max(4.5 * float(np.median(distance[~outside])), 0.1 * abs(centre))
    return outside
