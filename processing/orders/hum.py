"""Mains hum: where its lines lie, and how to take them out.

Each line is found by projection onto a tone, and is subtracted if it is clearly there. What
counts as hum depends on whether there is a tach, and neither rule can do the other's work:

- With a tach, the rotor's own part is known to be slow in the per-turn vectors. So one tone is
  fitted over seconds, which parts it from a 1x that is only a hertz away.
- Without one, hum is known only by its steady amplitude. Its phase is followed every half second.
  A fitted tone would leave a drifting line behind, and could take a part of the peak with it.
"""

import numpy as np

from processing.orders.demodulation import window_gain
from processing.orders.turns import Turns
from processing.rounding import TINY
from processing.signals import Complexes, Floats
from processing.units import MAINS_DRIFT, MAINS_HZ

_HIGHEST_LINE = 0.45  # of the sample rate: clear of the line's own alias
_LEAST_PIECES = 4  # of half a second; fewer cannot show that an amplitude is steady
_LOW_PERCENTILE = 20  # a line may be weak in this share of the pieces, as where 1x beats with it
_STEADY = 0.75  # that percentile over the median; noise alone gives 0.57

_LEAST_LEAK = 0.002  # window gain; under it, hum five times the 1x moves a vector by under 1 %
_COHERENT = 8.0  # seconds over which the mains frequency is taken to hold
_LEAST_ROWS = 12  # to fewer, some tone always fits
_MOST_ROWS = 4000  # in one fit, which bounds the memory of the search
_SWEEPING = 0.1  # range of the speed, beyond which the rotor's part is no constant
# The share of a tone's power that must outlast the removal of the rotor's part. Differences
# weaken every slow tone, so a sweep asks for less.
_DISTINCT_STEADY, _DISTINCT_SWEEPING = 0.7, 0.02
_MOST_POWER = 4  # amplitude^2 over the variance beside 1x: a pure tone has 2, the rest is margin
_NEAR_1X = 1.3  # times the gain^2: lifts that limit where most of the tone goes into 1x
_COARSE_STEP = 0.25  # cycles per fit, so that no tone falls between two tries
_FINER = (4, 32, 256)  # divisors of that step; each search spans the last one's step
_FINE_TRIES = np.arange(-6, 7)
_WORTH_REFINING, _CLEAR = 0.1, 0.15  # shares of the power explained; refining gains a little
_CHANCE = 20  # over the rows; a tone fitted to noise explains about 1 / rows


def mains_lines(harmonics: int = 3) -> list[float]:
    """The first few harmonics of 50 Hz, and then those of 60 Hz."""
    return [harmonic * mains for mains in MAINS_HZ for harmonic in range(1, harmonics + 1)]


def is_mains(hertz: float, resolution: float = 0.0) -> bool:
    """Whether a line may be the mains frequency, or twice that. Both are in Hz."""
    lines = mains_lines(harmonics=2)
    return any(abs(hertz - each) < MAINS_DRIFT * each / MAINS_HZ[0] + resolution for each in lines)


def samples_without_hum(signal: Floats, rate: float) -> Floats:
    """A signal less each mains line that is there all along. ``rate`` is in Hz."""
    size = round(rate / 2)  # whole cycles of either mains
    count = len(signal) // size
    index = np.arange(len(signal))
    for line in mains_lines():
        if count < _LEAST_PIECES or line > _HIGHEST_LINE * rate:
            continue
        speed = 2 * np.pi * line / rate
        parts = signal[: count * size].reshape(count, size) @ np.exp(-1j * speed * index[:size])
        parts *= 2 / size * np.exp(-1j * speed * size * np.arange(count))
        low, usual = np.percentile(np.abs(parts), [_LOW_PERCENTILE, 50])
        if low > _STEADY * usual:
            phase = np.interp(index, size * (np.arange(count) + 0.5), np.unwrap(np.angle(parts)))
            signal = signal - usual * np.cos(speed * index + phase)
    return signal


def vectors_without_hum(turns: Turns) -> Complexes:
    """The vectors (row, channel) less any mains line that clearly runs through them.

    Hum within an order of 1x leaks into each turn's vector, and turns there at the difference
    frequency. The rotor's own vector changes slowly, which tells the two apart.
    """
    clock, speed = turns.times[:, 1], 2 / np.ptp(turns.times, axis=1)
    cleaned = turns.vectors.copy()
    for line in mains_lines(harmonics=2):
        near = np.flatnonzero(np.abs(window_gain(line / speed - 1)) > _LEAST_LEAK)
        if len(near) < _LEAST_ROWS:
            continue
        seconds = clock[near[-1]] - clock[near[0]]
        count = max(round(seconds / _COHERENT), 1 + len(near) // _MOST_ROWS)
        for rows in np.array_split(near, count):
            if len(rows) >= _LEAST_ROWS:
                time = clock[rows] - clock[rows[0]]
                cleaned[rows] -= _line_in(
                    time, speed[rows], cleaned[rows], turns.beside_1x[rows], line
                )
    return cleaned


def _line_in(
    time: Floats, speed: Floats, vectors: Complexes, beside_1x: Floats, line: float
) -> Complexes:
    """The part of the vectors that a tone near ``line`` Hz explains; zero where that is little."""
    sweeping = np.ptp(speed) > _SWEEPING * speed[0]

    def fast_part(series: Complexes) -> Complexes:
        """What is left of each row's series without the rotor's own, slow, part."""
        return np.asarray(np.diff(series, 2) if sweeping else series - series.mean(1)[:, None])

    fast = fast_part(vectors.T).T
    power = np.sum(np.abs(fast) ** 2, axis=0) + TINY
    gain = window_gain(line / speed - 1)
    least_size = (_DISTINCT_SWEEPING if sweeping else _DISTINCT_STEADY) * gain @ gain

    def best_of(frequencies: Floats) -> tuple[float, Complexes, Floats]:
        """The best frequency, its tone, and the share of each channel's power that it explains."""
        waves = gain * np.exp(-2j * np.pi * np.outer(frequencies, time))
        apart = fast_part(waves)
        size = np.sum(np.abs(apart) ** 2, axis=1)[:, None]
        # A line that stays close to 1x cannot be told from it.
        sizes = np.where(size > least_size, apart.conj() @ fast / np.maximum(size, TINY), 0)
        # Nor can there be more hum than there is signal beside 1x, unless it is itself near 1x.
        implied = np.abs(sizes) ** 2 * np.mean(1 - _NEAR_1X * gain**2)
        sizes = np.where(implied < _MOST_POWER * beside_1x.mean(axis=0), sizes, 0)
        explained = np.abs(sizes) ** 2 * size / power
        best = int(explained.sum(axis=1).argmax())
        return float(frequencies[best]), np.outer(waves[best], sizes[best]), explained[best]

    step = min(_COARSE_STEP / time[-1], MAINS_DRIFT)
    offsets = np.arange(-MAINS_DRIFT, MAINS_DRIFT + step / 2, step)
    frequency, fitted, explained = best_of(line + offsets * line / MAINS_HZ[0])
    if explained.max() < _WORTH_REFINING:
        return np.zeros_like(vectors)
    for divisor in _FINER:
        frequency, fitted, explained = best_of(frequency + step / divisor * _FINE_TRIES)
    return np.where(explained > max(_CLEAR, _CHANCE / len(time)), fitted, 0)
