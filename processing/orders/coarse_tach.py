"""Turns that are timed by a 0/1 tach with only a few samples to a turn.

Such a tach is known only to a sample, which is 45 degrees at eight samples a turn. The rotor turns
far more evenly than that, so a curve through many marks is nearer to the truth than each of them.
"""

from dataclasses import replace

import numpy as np

from processing.orders.turns import Turns, chains_of, joined
from processing.rounding import TINY
from processing.signals import Complexes, Floats

# A 0/1 tach has 90 % of its marks within 0.05 of midway between samples. A sloped one has 10 %.
_MOSTLY, _MIDWAY = 0.9, 0.05
_COARSE = 24  # samples a turn; with more, the marks' error shortens a vector by under 0.3 %
_HALF_WIDTH = 12  # marks on each side of the curve: more average better, but follow drift less
_SPREAD = 0.15  # samples^2: an error that is even over a sample has 1/12, and chance adds some
_MOST_SHIFT = 0.5  # samples: the true edge lies between the two samples
# The share of each of a row's three marks in its vector's angle: the mean of the parabola's
# weights under the Hann window.
_OUTER = 1 / 6 - 1 / np.pi**2


def is_two_valued(marks: Floats) -> bool:
    """Whether these rows of marks come from a signal that is either 0 or 1."""
    return bool(np.mean(np.abs(marks[:, 1] % 1 - 0.5) < _MIDWAY) >= _MOSTLY)


def sample_angle(marks: Floats) -> float:
    """The radians in one sample, if the tach is a coarse 0/1 one; else 0."""
    if not len(marks) or not is_two_valued(marks):
        return 0.0
    per_turn = float(np.mean(np.diff(marks)))
    return 2 * np.pi / per_turn if per_turn <= _COARSE else 0.0


def straightened(vectors: Complexes, angle: float) -> Complexes:
    """The vectors, less as much of their spread in angle as a sample of this ``angle`` explains.

    If the speed is nearly locked to the sample clock, the marks' error changes too slowly for a
    curve to take it out. It would shorten the mean vector, and look like a loose part.
    """
    if not angle:
        return vectors
    apart = np.angle(vectors * vectors.mean().conjugate())
    # Noise moves a vector as much along itself as across.
    spread, noise = np.var(apart), np.var(np.abs(vectors)) / (np.mean(np.abs(vectors)) ** 2 + TINY)
    if not noise < spread < noise + _SPREAD * angle**2:
        return vectors
    return np.asarray(vectors * np.exp(-1j * apart * (1 - np.sqrt(noise / spread))))


def retimed(turns: Turns) -> Turns:
    """The turns, with each vector turned as if its marks lay on a smooth curve."""
    if not sample_angle(turns.marks):
        return turns
    return joined([_retimed(chain) for chain in chains_of(turns)])


def _retimed(chain: Turns) -> Turns:
    marks = np.append(chain.marks[:, 0], chain.marks[-1, 1:])
    width = min(2 * _HALF_WIDTH + 1, len(marks))
    if width <= 3:  # a parabola passes through any three
        return chain
    powers = np.vander(np.linspace(-1, 1, width), 3)
    onto_parabola = powers @ np.linalg.pinv(powers)
    first = np.clip(np.arange(len(marks)) - width // 2, 0, len(marks) - width)
    around = marks[first[:, None] + np.arange(width)] - marks[:, None]
    shifts = np.sum(onto_parabola[np.arange(len(marks)) - first] * around, axis=1)
    shifts = np.clip(shifts, -_MOST_SHIFT, _MOST_SHIFT)
    shifts = np.column_stack((shifts[:-2], shifts[1:-1], shifts[2:]))

    per_turn = (chain.marks[:, 2] - chain.marks[:, 0]) / 2
    angles = 2 * np.pi * (shifts @ (_OUTER, 1 - 2 * _OUTER, _OUTER)) / per_turn
    orders = np.arange(1, chain.orders.shape[1] + 1)
    seconds_per_sample = (chain.times[:, 2] - chain.times[:, 0]) / (2 * per_turn)
    return replace(
        chain,
        times=chain.times + shifts * seconds_per_sample[:, None],
        orders=chain.orders * np.exp(-1j * np.outer(angles, orders))[:, :, None],
    )
