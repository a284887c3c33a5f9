"""Tach edges from a sampled signal, as it streams in."""

from dataclasses import replace

import numpy as np

from processing.signals import Floats, Polarity, Samples
from processing.tach.learning import learn_levels, levels_of_whole
from processing.tach.levels import (
    BOUNCE_MEMORY,
    Levels,
    Trigger,
    debounce,
    facing,
    pulses_in,
    transitions,
)
from processing.tach.lobes import polarity_of

_LEARN_SECONDS, _LEARN_SAMPLES = 0.25, 64  # a frame, at least; longer would delay the first edge
_LEARN_FRAMES = 64  # so the slowest tach has five pulses in 16 s
_REVIEW_SECONDS, _REVIEW_SAMPLES = 2.0, 512  # at least; shorter would hold too few pulses
_QUICK_LOOK = 16  # this part of a frame, at its end, is usually enough to show that all is well
_RANGE_MOVED, _LEVELS_MOVED = 0.25, 0.2  # of the swing; at 0.35 a pulse would miss the band
_HEIGHT_MOVED = 0.05  # the same for a lobe, whose edge then moves by some 2 % of its width
_PLAIN_HEIGHT_MOVED = 0.12  # for two lobes on one edge, which is steep and hardly moves
_FOLLOWED_PULSES = 7  # in the stretch that gives a lobe's height: five, and some to spare
_SAME_EDGE = 0.02  # of a turn, by which new levels may move the marks
_SCAN = 1 << 22  # samples at a time, which bounds the memory
_NONE: Floats = np.empty(0)


class EdgeDetector:
    """Finds edges with a threshold and hysteresis that it sets by itself.

    Samples are held back until they show a pulse train. From then on edges come out at once, and
    the levels are learned again if the signal outgrows them or falls silent. Levels change only
    at fixed sample counts, which is why the size of the blocks changes no edge. The lobe that is
    chosen first is kept, however the pulse's height changes with the speed.
    """

    def __init__(self, rate: float, trigger: Trigger) -> None:
        self.levels: Levels | None = None
        self._rate = rate
        self._asked = trigger
        self.trigger = trigger  # as it was settled by the first pulses
        self.polarity: Polarity | None = None
        self._learn_size = max(_LEARN_SAMPLES, round(_LEARN_SECONDS * rate))
        self._review_size = max(_REVIEW_SAMPLES, round(_REVIEW_SECONDS * rate))
        self.restart(0)

    def restart(self, index: int) -> None:
        """Go on at sample ``index``, after a gap. The levels are kept."""
        self._index = index
        self._frame: list[Samples] = []
        self._filled = 0
        self._held: list[Samples] = []
        self._frames_seen = 0
        self._tail: Samples = np.empty(0, dtype=np.float32)
        self._rises = self._falls = _NONE

    @property
    def threshold(self) -> float | None:
        """The level that an edge crosses, in the signal's own sign."""
        if self.levels is None:
            return None
        return self.levels.threshold * (1 if self.levels.trigger.edge == "rising" else -1)

    @property
    def undecided(self) -> int:
        """The first sample at which an edge may yet be reported."""
        if self.levels is None:
            return self._index - self._filled - self._learn_size * len(self._held)
        return self._index - len(self._tail)

    def feed(self, samples: Samples) -> Floats:
        """The edges that these samples complete, as fractional sample indices."""
        samples = samples.astype(np.result_type(samples, np.float32), copy=False)
        found, done, scanned = [_NONE], 0, 0
        while done < len(samples):
            levels = self.levels
            size = self._review_size if levels and not levels.grows else self._learn_size
            piece = samples[done : done + size - self._filled]
            self._frame.append(piece)
            self._filled += len(piece)
            done += len(piece)
            frame = None
            if self._filled == size:
                frame, self._frame, self._filled = self._frame, [], 0
            if levels is None:
                self._index, scanned = self._index + len(piece), done
                found.append(self._learn(np.concatenate(frame)) if frame else _NONE)
                continue
            fresh = self._review(frame, levels) if frame else None
            if fresh or done == len(samples) or done - scanned >= _SCAN:
                self._index += done - scanned
                found.append(self._scan(samples[scanned:done], levels))
                scanned = done
            if fresh:
                self.levels, self._tail = fresh, self._tail[-1:]
        return np.concatenate(found)

    def flush(self) -> Floats:
        """At a gap or the end: the edges of a stretch too short to have shown its levels."""
        if self.levels or not (self._held or self._frame):
            return _NONE
        signal = np.concatenate(self._held + self._frame)
        return self._begin(levels_of_whole(signal, self._rate, self._asked), signal)

    def _learn(self, frame: Samples) -> Floats:
        self._held = [*self._held, frame][-_LEARN_FRAMES:]
        self._frames_seen += 1
        # Longer stretches are tried less often, so that waiting for the rotor costs little.
        count = 1
        while count <= len(self._held) and self._frames_seen % max(1, count // 2) == 0:
            levels = learn_levels(np.concatenate(self._held[-count:]), self._rate, self._asked)
            if levels:
                signal, self._held = np.concatenate(self._held), []
                return self._begin(levels, signal)
            count *= 2
        return _NONE

    def _begin(self, levels: Levels | None, signal: Samples) -> Floats:
        if levels is None:
            return _NONE
        self.levels, self.trigger = levels, levels.trigger
        self.polarity = polarity_of(signal, pulses_in(signal, levels), levels.pointed)
        return self._scan(signal, levels)

    def _review(self, pieces: list[Samples], levels: Levels) -> Levels | None:
        """New levels, if the signal in a frame has left the old ones and still shows pulses."""
        if levels.grows:
            return self._follow(np.concatenate(pieces), levels)
        look = self._review_size // _QUICK_LOOK
        end = pieces[-1] if len(pieces[-1]) >= look else np.concatenate(pieces)
        if _range_moved(end[-look:], levels) <= _RANGE_MOVED:
            return None
        frame = np.concatenate(pieces)
        if _range_moved(frame, levels) <= _RANGE_MOVED:
            return None
        fresh = self._same_feature(frame, levels)
        if fresh is None:
            return None
        moved = max(abs(fresh.low - levels.low), abs(fresh.high - levels.high))
        return fresh if moved > _LEVELS_MOVED * levels.swing else None

    def _follow(self, frame: Samples, levels: Levels) -> Levels | None:
        """The levels of the latest few pulses, if their height has changed."""
        self._held = [*self._held, frame][-_LEARN_FRAMES:]
        least = _HEIGHT_MOVED if levels.on_lobe else _PLAIN_HEIGHT_MOVED
        if _range_moved(frame, levels) <= least:
            self._held = [frame]
            return None
        count, signal = 1, frame
        while count < len(self._held) and len(pulses_in(signal, levels)) < _FOLLOWED_PULSES:
            count += 1 + count // 2
            signal = np.concatenate(self._held[-count:])
        self._held = self._held[-2 * count :]
        fresh = self._same_feature(signal, levels)
        if fresh and abs(fresh.threshold - levels.threshold) > least * levels.swing / 2:
            return fresh
        return None

    def _same_feature(self, signal: Samples, levels: Levels) -> Levels | None:
        """New levels that keep the zero where it is."""
        on_a_lobe = "plain" not in (self._asked.lobe, self.trigger.lobe)
        if on_a_lobe and (held := learn_levels(signal, self._rate, self.trigger)):
            return held
        # An ordinary pulse changes its shape with the speed, if the input is AC-coupled.
        fresh = learn_levels(signal, self._rate, replace(self.trigger, lobe="plain"))
        if fresh is None or self.trigger.lobe in ("plain", fresh.trigger.lobe):
            return fresh
        old, new = pulses_in(signal, levels), pulses_in(signal, fresh)
        if len(old) > 1:
            apart = np.median(np.abs(old[:_FOLLOWED_PULSES, None] - new).min(axis=1))
            if apart <= _SAME_EDGE * np.median(np.diff(old)) + 1:
                return fresh
        return learn_levels(signal, self._rate, self.trigger)

    def _scan(self, piece: Samples, levels: Levels) -> Floats:
        piece = facing(piece, levels.trigger.edge)
        # Only an edge that is under way needs the last piece's samples; this spares a copy.
        tail = self._tail
        apart = len(tail) == 1 and (
            max(tail[0], piece[0]) < levels.arm or min(tail[0], piece[0]) > levels.fire
        )
        signal = piece if apart or not len(tail) else np.concatenate((tail, piece))
        origin = self._index - len(signal)
        rises, falls = transitions(signal, levels)

        # An edge may be under way: keep all since the last sample outside the hysteresis band.
        self._tail = signal[-1:]
        if levels.arm <= signal[-1] <= levels.fire:
            outside = np.flatnonzero((signal < levels.arm) | (signal > levels.fire))
            if len(outside) and len(signal) - outside[-1] <= self._review_size:
                self._tail = signal[outside[-1] :]
        if not len(rises) and not len(falls):
            return _NONE

        known = self._rises[-1] if len(self._rises) else -np.inf
        rises = np.concatenate((self._rises, rises + origin))
        falls = np.concatenate((self._falls, falls + origin))
        self._rises, self._falls = rises[-BOUNCE_MEMORY - 1 :], falls[-BOUNCE_MEMORY - 2 :]
        edges = debounce(rises, falls)
        return edges[edges > known]


def _range_moved(signal: Samples, levels: Levels) -> float:
    """By what share of the swing an extreme of the signal differs from that of the levels."""
    low, high = np.sort(facing(np.array([signal.min(), signal.max()]), levels.trigger.edge))
    return float(max(abs(low - levels.low), abs(high - levels.high)) / levels.swing)
