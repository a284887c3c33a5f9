"""The live signals, taken up by the thread that shows them."""

from collections import deque

from processing.signals import Block, Header, shifted
from processing.spectra.envelope import Envelope
from processing.spectra.scope import Scope


class LiveSignals:
    """The latest signals of a rig, for display.

    ``scope`` and ``outline`` begin again, at time 0, with each connection and each cycle.
    Only a rig without a tach has an ``outline``, which covers the first ``seconds``.
    """

    def __init__(self, signals: deque[Header | Block]) -> None:
        self.scope: Scope | None = None
        self.outline: Envelope | None = None
        self._signals = signals
        self._origin: int | None = None

    def take(self, seconds: float) -> None:
        for _ in range(len(self._signals)):
            item = self._signals.popleft()
            if isinstance(item, Header):
                self.scope, self._origin = Scope(item), None
                untimed = item.tach is not None and item.tach.kind == "none"
                self.outline = Envelope(item, round(seconds * item.rate)) if untimed else None
            elif self.scope:
                self._origin = item.start if self._origin is None else self._origin
                self.scope.feed(shifted(item, -self._origin))
                if self.outline:
                    self.outline.feed(shifted(item, self.scope.end - item.end))
