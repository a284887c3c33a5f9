"""The lines in a narrow band, each with its phase through time.

The input is a complex value for each turn of a nominal speed. A line at that speed stands still in
it, and a faster one turns forwards. Each line has a nearly steady amplitude and a smooth phase:

1. Its ridge is traced through spectrograms with long and with short frames.
2. Its phase is fitted with as many smooth curves as the noise justifies.
3. It is taken out, and the next line is searched for.
4. All lines are fitted together, which parts a weak line from a strong one beside it.

Energies are in units of the noise: a steady line of amplitude ``A`` in ``n`` values has ``n A^2``.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.orders.demodulation import window_gain
from processing.rounding import TINY
from processing.signals import Complexes, Floats

_MOST_LINES = 4  # more in so narrow a band are sidebands
_NOISE_BAND = 0.3  # cycles a turn on each side; beyond it, the window has weakened the noise
_NOISE_QUANTILE = 0.35  # of the spectrum: under the lines, even if they fill half of it
_LEAST_NOISE = 0.01  # of the RMS: with less, the model's own small errors would pass for lines
_SHORTEST_FRAME, _FRAME_RATIO = 12, 2.5  # turns; from one length of frame to the next
_BINS_PER_LINE, _HOPS = 4, 3  # of a frame's resolution; frames that begin within one frame
_STEPS = np.arange(-6, 7)  # bins by which a ridge may move from frame to frame
_STEP_COST = 0.03  # times the square of that, and the energy per frame: keeps a ridge straight
_CURVES = (2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48, 64, 90)  # the numbers that are tried
_TURNS_PER_CURVE = 4  # at least
_CURVE_COST = 2.5  # a ridge through pure noise gains up to 2 for each curve
_RANGE_COST = 80  # times its range of speed: such a ridge roams the band, and a rotor does not
_FINE_COST = 1.0  # once a line is known to be there, a curve need only beat chance, which is 0.5
_BEAT = 2  # times the energy in a line's changes of size, which a beat has as well as in its phase
_SPARE = 4  # further curves in which that is sought: the fastest few show only half of a beat
_CHANCE = 7  # over the logarithm of the number of places: noise passes in 1 of 1000 searches
_ROAMS = 0.12  # range of speed: a weaker line that moves more is noise, and could steal from 1x
_APART = 0.8  # cycles that one line must gain on another, to be a line of its own
_IN_STEP = 0.5  # share of the time over which that is judged
_ROUNDS = 5  # of the joint fit; each leaves about the square of the last one's error


@dataclass(frozen=True)
class Line:
    """One line.

    Attributes:
        phase: Radians by which it is ahead of the nominal shaft, at each value.
        curves: The number of smooth curves that make up that phase.
        energy: In each channel.
    """

    phase: Floats
    curves: int
    energy: Floats


class Band:
    """Values as (row, channel), at places that are whole ``turns`` apart. There may be gaps.

    Lines are searched for within ``reach`` cycles a turn on each side.
    """

    def __init__(self, values: Complexes, turns: Floats, reach: float) -> None:
        self.turns, self._reach = turns, reach
        self._slots = np.round(turns - turns[0]).astype(int)
        self._values = values / np.sqrt(self._noise(values))
        self._count = len(values)
        most = min(max(self._count // _TURNS_PER_CURVE, _CURVES[0]), _CURVES[-1])
        along = (turns - turns[0]) / np.ptp(turns)
        waves = np.cos(np.pi * np.outer(along, np.arange(2, most + _SPARE)))
        curves = np.hstack((np.vander(2 * along - 1, 4, increasing=True), waves))
        self._most_curves, self._basis = most, np.linalg.qr(curves[:, : most + _SPARE])[0]
        self._places = max(2 * reach * float(np.ptp(turns)), 1.0)  # that a steady line may have

    def lines(self) -> list[Line]:
        """The lines that stand out of the noise."""
        channels = self._values.shape[1]
        least = math.log(self._places) + _CHANCE + (channels - 1) + math.sqrt(2 * (channels - 1))
        found: list[Line] = []
        rest, passed_over = self._values, 0
        while True:
            line, worth = self._strongest(rest)
            if worth < least or len(found) == _MOST_LINES:
                break
            if found and np.ptp(self.offsets(line)) > _ROAMS:
                break
            if any(self._is_part_of(line, each) for each in found):
                rest = rest - self._fitted([line], rest)[1][0]
                if (passed_over := passed_over + 1) < _MOST_LINES:
                    continue
                break
            found, waves = self._fitted([*found, line], self._values)
            rest = self._values - waves.sum(axis=0)
        if len(found) > 1:  # each was traced beside those that had not been found yet
            for index in range(len(found)):
                own = self._values - waves.sum(axis=0) + waves[index]
                found[index] = self._strongest(own)[0]
                found, waves = self._fitted(found, self._values)
            distinct = [
                line
                for index, line in enumerate(found)
                if not any(self._is_part_of(line, each) for each in found[:index])
            ]
            if len(distinct) < len(found):  # two have come to share one line
                found, waves = self._fitted(distinct, self._values)
        for index, each in enumerate(found):
            own = self._values - waves.sum(axis=0) + waves[index]
            found[index] = self._refined(own, each)
        found = self._fitted(found, self._values)[0] if found else []
        return [each for each in found if each.energy.sum() > least]

    def offsets(self, line: Line) -> Floats:
        """By what share a line is faster than the nominal speed, at each value."""
        offsets: Floats = np.gradient(line.phase, self.turns) / (2 * np.pi)
        return offsets

    def _is_part_of(self, line: Line, other: Line) -> bool:
        """Whether a line keeps in step with another, and so is no line of its own.

        It need do so only for most of the time: in a run-up or a coast, both may go astray.
        """
        ahead = np.sort(line.phase - other.phase)
        count = int(_IN_STEP * len(ahead))
        return bool(np.min(ahead[count:] - ahead[:-count]) < _IN_STEP * _APART * 2 * np.pi)

    def _on_grid(self, values: Complexes) -> Complexes:
        grid = np.zeros((self._slots[-1] + 1, values.shape[1]), dtype=complex)
        grid[self._slots] = values
        return grid

    def _noise(self, values: Complexes) -> Floats:
        """For each channel, ``n`` times the variance that noise gives to a mean of ``n`` values."""
        window = np.hanning(self._slots[-1] + 3)[1:-1]
        power = np.abs(np.fft.fft(self._on_grid(values) * window[:, None], axis=0)) ** 2
        offsets = np.fft.fftfreq(len(window))
        near = np.abs(offsets) <= _NOISE_BAND
        power = power[near] / window_gain(offsets[near])[:, None] ** 2
        # The quantile q of a noise power is -ln(1 - q) times its mean.
        noise = np.quantile(power, _NOISE_QUANTILE, axis=0) / -math.log(1 - _NOISE_QUANTILE)
        noise /= window[self._slots] @ window[self._slots]
        least = _LEAST_NOISE**2 * np.mean(np.abs(values) ** 2, axis=0) + TINY
        return np.asarray(np.maximum(noise, least))

    def _strongest(self, values: Complexes) -> tuple[Line, float]:
        """The line of most worth: its energy, less what its curves could gain by chance."""
        grid, tried = self._on_grid(values), list[tuple[Line, float]]()
        frame = len(grid)
        while frame >= _SHORTEST_FRAME or not tried:
            phase = self._traced(grid, frame)
            most = 2 + _BINS_PER_LINE * len(grid) / frame
            tried.append(self._smoothed(values, phase, most, _CURVE_COST))
            frame = int(frame / _FRAME_RATIO)
        return max(tried, key=lambda each: each[1])

    def _traced(self, grid: Complexes, frame: int) -> Floats:
        """The phase along the ridge of a spectrogram whose frames have so many turns."""
        count = math.ceil(_HOPS * (len(grid) - frame) / frame) + 1
        starts = np.linspace(0, len(grid) - frame, count).astype(int)
        window = np.hanning(frame + 2)[1:-1]
        frames = grid[starts[:, None] + np.arange(frame)] * window[:, None]
        size = _BINS_PER_LINE * frame
        bins = np.arange(-int(self._reach * size), int(self._reach * size) + 1)
        power = np.sum(np.abs(np.fft.fft(frames, size, axis=1)[:, bins]) ** 2, axis=2)
        offsets = np.interp(np.arange(len(grid)), starts + frame / 2, bins[_ridge(power)] / size)
        phase = 2 * np.pi * np.cumsum(offsets)

        # The ridge is only roughly right. What is left of the phase changes slowly.
        kernel = np.hanning(frame // 2 + 3)[1:-1]
        left = grid * np.exp(-1j * phase)[:, None]
        smooth = np.array([np.convolve(each, kernel, "same") for each in left.T]).T
        shape = np.linalg.eigh(smooth.conj().T @ smooth)[1][:, -1]
        return np.asarray(phase[self._slots] + np.unwrap(np.angle(smooth[self._slots] @ shape)))

    def _smoothed(
        self, values: Complexes, phase: Floats, most: float, cost: float
    ) -> tuple[Line, float]:
        """The line with the number of curves that is worth the most, and that worth."""
        counts = np.array([n for n in _CURVES if n <= min(max(most, 2), self._most_curves)])
        basis = self._basis[:, : counts[-1] + _SPARE]
        numbers = np.arange(basis.shape[1])[:, None]
        kept = numbers < counts
        phases = basis @ (kept * (basis.T @ phase)[:, None])  # (row, number of curves)
        for _ in range(2):
            turned = np.exp(-1j * phases)
            sizes = turned.T @ values / self._count
            energy = self._count * np.abs(sizes) ** 2
            # The channels as one, scaled so that the line is 1: its phase error is imaginary.
            power = np.sum(np.abs(sizes) ** 2, axis=1) + TINY
            parts = basis.T @ ((values @ sizes.conj().T) * turned / power)
            phases = phases + basis @ (kept * parts.imag)
        # Noise alone gives each curve an energy of 1/2 there.
        in_size = parts.real * ((numbers > 0) & (numbers < counts + _SPARE))
        swell = np.maximum(power * np.sum(in_size**2, axis=0) - counts - _SPARE, 0)
        ranges = np.ptp(np.gradient(phases, self.turns, axis=0), axis=0) / (2 * np.pi)
        worth = energy.sum(axis=1) - cost * (counts - _CURVES[0]) - _RANGE_COST * ranges
        worth -= _BEAT * swell
        best = int(worth.argmax())
        return Line(phases[:, best], int(counts[best]), energy[best]), float(worth[best])

    def _refined(self, values: Complexes, line: Line) -> Line:
        """The line with a few more curves, if they are worth having."""
        finer = self._smoothed(values, line.phase, 2 * line.curves, _FINE_COST)[0]
        return finer if finer.curves > line.curves else line

    def shapes(self, line: Line) -> Complexes:
        """The two waves that make up a line, since its size changes with its speed."""
        offsets = self.offsets(line)
        change = offsets - offsets.mean()
        wave: Complexes = np.exp(1j * line.phase)
        # A change of speed that is far under the resolution is only the fit's noise.
        if np.ptp(change) * np.ptp(self.turns) < 1:
            return wave[:, None]
        return np.column_stack((wave, wave * change / np.abs(change).max()))

    def _fitted(self, lines: list[Line], values: Complexes) -> tuple[list[Line], Complexes]:
        """The lines after a joint fit, and their values as (line, row, channel)."""
        for _ in range(_ROUNDS):
            waves = self._waves(lines, values)
            errors = values - waves.sum(axis=0)
            bases = [self._basis[:, : each.curves] for each in lines]
            overlap = np.einsum("lrc,krc->lkr", waves.conj(), waves).real
            normal = np.block(
                [
                    [one.T @ (overlap[i, k, :, None] * other) for k, other in enumerate(bases)]
                    for i, one in enumerate(bases)
                ]
            )
            pulls = np.einsum("lrc,rc->lr", waves.conj(), errors).imag
            pull = np.concatenate(
                [basis.T @ each for basis, each in zip(bases, pulls, strict=True)]
            )
            # Where two lines cross, their phases can trade places. The extra term prevents that.
            normal += np.diag(_LEAST_NOISE * np.diag(normal) + TINY)
            ends = np.cumsum([each.curves for each in lines])
            steps = np.split(np.linalg.solve(normal, pull), ends[:-1])
            lines = [
                replace(each, phase=each.phase + basis @ step)
                for each, basis, step in zip(lines, bases, steps, strict=True)
            ]
        waves = self._waves(lines, values)
        energies = np.sum(np.abs(waves) ** 2, axis=1)
        return [replace(each, energy=e) for each, e in zip(lines, energies, strict=True)], waves

    def _waves(self, lines: list[Line], values: Complexes) -> Complexes:
        shapes = [self.shapes(each) for each in lines]
        sizes = np.linalg.lstsq(np.hstack(shapes), values, rcond=_LEAST_NOISE)[0]
        parts = np.split(sizes, np.cumsum([each.shape[1] for each in shapes])[:-1])
        return np.array([each @ part for each, part in zip(shapes, parts, strict=True)])


def _ridge(power: Floats) -> list[int]:
    """The bin in each frame, on the path that gathers the most power in small steps (Viterbi)."""
    costs = _STEP_COST * _STEPS**2 * float(power.max(axis=1).mean()) / _BINS_PER_LINE
    sources = np.clip(np.arange(power.shape[1])[:, None] + _STEPS, 0, power.shape[1] - 1)
    total, came_from = power[0], []
    for row in power[1:]:
        choices = total[sources] - costs
        came_from.append(choices.argmax(axis=1))
        total = choices.max(axis=1) + row
    path = [int(total.argmax())]
    for step in reversed(came_from):
        path.append(int(sources[path[-1], step[path[-1]]]))
    return path[::-1]
