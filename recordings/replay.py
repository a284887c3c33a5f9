"""Any part of a recording, without reading what comes before it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

from processing.signals import Block, Header, Relabelled, Source, cut, shifted


@runtime_checkable
class Seekable(Protocol):
    """A source that would otherwise have to read its way to a place."""

    def blocks_from(self, first: int) -> Iterator[Block]:
        """Its usual blocks, from the one that holds this sample."""


def blocks_from(source: Source, first: int) -> Iterator[Block]:
    """A source's blocks, from the one that holds this sample."""
    while isinstance(source, Relabelled):
        source = source.source
    blocks = source.blocks_from(first) if isinstance(source, Seekable) else source.blocks()
    return (block for block in blocks if block.end > first)


def extent(source: Source, length: int) -> int:
    """The index after the last of ``length`` samples. Gaps make it the larger."""
    return max((block.end for block in blocks_from(source, length - 1)), default=0)


@dataclass(frozen=True)
class Stretch:
    """The samples from ``first`` to just before ``end``, as a source that counts from 0."""

    source: Source
    first: int
    end: int

    @property
    def header(self) -> Header:
        return self.source.header

    def blocks(self) -> Iterator[Block]:
        for block in blocks_from(self.source, self.first):
            if block.start >= self.end:
                return
            yield shifted(cut(block, self.first, self.end), -self.first)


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
