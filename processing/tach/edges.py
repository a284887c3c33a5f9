"""Tach edges from a sampled signal, as it streams in."""

import numpy as np

from processing.signals import Edge, Floats, Samples
from processing.tach.levels import (
    BOUNCE_MEMORY,
    Levels,
    debounce,
    learn_levels,
    levels_of_whole,
    transitions,
)

_LEARN_SECONDS, _LEARN_SAMPLES = 0.25, 64  # a frame, at least; longer would delay the first edge
_LEARN_FRAMES = 64  # so the slowest tach has five pulses in 16 s
_REVIEW_SECONDS, _REVIEW_SAMPLES = 2.0, 512  # at least; shorter would hold too few pulses
_QUICK_LOOK = 16  # this part of a frame, at its end, is usually enough to show that all is well
_RANGE_MOVED, _LEVELS_MOVED = 0.25, 0.2  # of the swing; at 0.35 a pulse would miss the band
_SCAN = 1 << 22  # samples at a time, which bounds the memory
_NONE: Floats = np.empty(0)


class EdgeDetector:
    """Finds edges with a threshold and hysteresis that it sets by itself.

    Samples are held back until they show a pulse train. From then on edges come out at once, and
    the levels are learned again if the signal outgrows them or falls silent. Levels change only
    at fixed sample counts, which is why the size of the blocks changes no edge.
    """

    def __init__(self, rate: float, edge: Edge = "rising") -> None:
        self.levels: Levels | None = None
        self._rate = rate
        self._falling = edge == "falling"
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
        return -self.levels.threshold if self._falling else self.levels.threshold

    @property
    def undecided(self) -> int:
        """The first sample at which an edge may yet be reported."""
        if self.levels is None:
            return self._index - self._filled - self._learn_size * len(self._held)
        return self._index - len(self._tail)

    def feed(self, samples: Samples) -> Floats:
        """The edges that these samples complete, as fractional sample indices."""
        samples = samples.astype(np.result_type(samples, np.float32), copy=False)
        samples = -samples if self._falling else samples
        found, done, scanned = [_NONE], 0, 0
        while done < len(samples):
            levels = self.levels
            size = self._review_size if levels else self._learn_size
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
        self.levels = levels_of_whole(signal, self._rate)
        return self._scan(signal, self.levels) if self.levels else _NONE

    def _learn(self, frame: Samples) -> Floats:
        self._held = [*self._held, frame][-_LEARN_FRAMES:]
        self._frames_seen += 1
        # Longer stretches are tried less often, so that waiting for the rotor costs little.
        count = 1
        while count <= len(self._held) and self._frames_seen % max(1, count // 2) == 0:
            self.levels = learn_levels(np.concatenate(self._held[-count:]), self._rate)
            if self.levels:
                signal, self._held = np.concatenate(self._held), []
                return self._scan(signal, self.levels)
            count *= 2
        return _NONE

    def _review(self, pieces: list[Samples], levels: Levels) -> Levels | None:
        """New levels, if the signal in a frame has left the old ones and still shows pulses."""

        def has_moved(low: float, high: float, share: float) -> bool:
            return max(abs(low - levels.bottom), abs(high - levels.top)) > share * levels.swing

        frame = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        for part in (frame[-len(frame) // _QUICK_LOOK :], frame):
            if not has_moved(part.min(), part.max(), _RANGE_MOVED):
                return None
        fresh = learn_levels(frame, self._rate)
        return fresh if fresh and has_moved(fresh.bottom, fresh.top, _LEVELS_MOVED) else None

    def _scan(self, piece: Samples, levels: Levels) -> Floats:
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
