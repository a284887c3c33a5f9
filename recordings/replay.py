"""Playing a file: its extent, some of its channels, and small steps through it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from processing.signals import Block, Header, Source, cut
from processing.stretches import blocks_from


def extent(source: Source, length: int) -> int:
    """The index after the last of ``length`` samples. Gaps make it the larger."""
    return max((block.end for block in blocks_from(source, length - 1)), default=0)


@dataclass(frozen=True)
class Picked:
    """The ``rows`` of another source's blocks, under a header of its own."""

    header: Header
    rows: list[int]
    source: Source

    def blocks(self) -> Iterator[Block]:
        return self.blocks_from(0)

    def blocks_from(self, first: int) -> Iterator[Block]:
        for block in blocks_from(self.source, first):
            yield replace(block, samples=block.samples[self.rows])


class Reel:
    """Reads a recording in small steps. It keeps the last block, and no file stays open."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._held: Block | None = None

    def read(self, first: int, end: int) -> list[Block]:
        found = []
        while first < end:
            held = self._held
            if held is None or not held.start - held.lost <= first < held.end:
                held = self._held = next(blocks_from(self._source, first), None)
            if held is None or held.start >= end:
                break
            found.append(cut(held, first, end))
            first = held.end
        return found
