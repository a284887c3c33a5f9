"""Chosen stretches of a stream, cut out as it goes by."""

from collections.abc import Iterable, Iterator

from processing.orders.turns import History
from processing.signals import Block, Samples


class FrameCutter:
    """Cuts frames out of a stream.

    ``spans`` are (first sample, end), earliest first. One that a gap runs through is skipped.
    """

    def __init__(self, spans: Iterable[tuple[int, int]]) -> None:
        self._spans = enumerate(spans)
        self._next = next(self._spans, None)
        self._history = History()

    def feed(self, block: Block) -> Iterator[tuple[int, Samples]]:
        """Each frame that this block completes, with the number of its span."""
        blocks = self._history.blocks
        if blocks and block.start != blocks[-1].end:
            blocks.clear()
        blocks.append(block)
        while self._next and self._next[1][1] <= block.end:
            number, (start, end) = self._next
            if start >= blocks[0].start:
                yield number, self._history.take(start, end)[0]
            self._next = next(self._spans, None)
        self._history.forget(self._next[1][0] if self._next else block.end)

    def leftover(self) -> Samples | None:
        """The samples in hand that no frame has used up."""
        blocks = self._history.blocks
        return self._history.take(blocks[0].start, blocks[-1].end)[0] if blocks else None
