"""A recording being played: its playhead, and the analysis of a stretch beside it."""

import threading
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass

from processing.signals import Block
from processing.spectra.envelope import Envelope
from processing.spectra.inspection import Inspection, inspect, read_steady
from processing.spectra.scope import MEMORY, Scope
from processing.stretches import Stretch
from recordings.playback import Playable
from recordings.replay import Reel
from rotorlab.threads import run_in_thread

_LEAD = 3.0  # seconds that are read at the very start, for there to be something to show


@dataclass
class Analysis:
    """The analysis of samples ``first`` to ``end``. ``done`` is the share that has been read."""

    first: int
    end: int
    result: Future[Inspection]
    dropped: threading.Event
    done: float = 0.0


class Player:
    """A recording with a playhead, at ``position`` s. ``outline`` fills as it is analysed."""

    def __init__(self, playable: Playable) -> None:
        self.playable, self.header = playable, playable.source.header
        self.duration = playable.length / self.header.rate
        self.playing, self.speed = False, 1.0
        self.outline = Envelope(self.header, playable.length)
        self._reel = Reel(playable.source)
        self.seek(0)
        self.whole = self.analysis = self._started(0, playable.length)

    def seek(self, seconds: float) -> None:
        self.scope, self._fed = Scope(self.header), self._index(seconds - MEMORY - _LEAD)
        self._move_to(seconds)

    def advance(self, seconds: float) -> None:
        """Let so much time pass."""
        if self.playing:
            self._move_to(self.position + seconds * self.speed)
            self.playing = self.position < self.duration

    def analyse(self, start: float, end: float) -> None:
        first, last = self._index(start), self._index(end)
        if self.analysis is not self.whole:
            self.analysis.dropped.set()
        is_whole = (first, last) == (0, self.playable.length)
        self.analysis = self.whole if is_whole else self._started(first, max(last, first + 1))

    def close(self) -> None:
        self.whole.dropped.set()
        self.analysis.dropped.set()

    def _index(self, seconds: float) -> int:
        return min(max(round(seconds * self.header.rate), 0), self.playable.length)

    def _move_to(self, seconds: float) -> None:
        self.position = min(max(seconds, 0.0), self.duration)
        end = self._index(max(self.position, _LEAD))
        for block in self._reel.read(self._fed, end):
            self.scope.feed(block)
        if self._fed < end == self.playable.length:
            self.scope.finish()
        self._fed = max(end, self._fed)

    def _started(self, first: int, end: int) -> Analysis:
        playable, dropped = self.playable, threading.Event()
        is_whole = (first, end) == (0, playable.length)
        analysis = Analysis(first, end, Future(), dropped)

        def on_block(block: Block) -> None:
            if dropped.is_set():
                raise CancelledError
            if is_whole:
                self.outline.feed(block)
            analysis.done = block.end / (end - first)

        source = playable.source if is_whole else Stretch(playable.source, first, end)
        read = playable.read_whole if is_whole else read_steady
        analysis.result = run_in_thread(lambda: inspect(source, end - first, on_block, read))
        return analysis
