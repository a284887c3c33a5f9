"""A stretch of a source, without reading what comes before it."""

from collections.abc import Iterator
from dataclasses import dataclass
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
