"""Reading the next block of a file while the last one is being analysed."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from processing.signals import Block, Header, Source


@dataclass(frozen=True)
class ReadAhead:
    """A source whose blocks are fetched in a thread of their own, one ahead of their reader."""

    source: Source

    @property
    def header(self) -> Header:
        return self.source.header

    def blocks(self) -> Iterator[Block]:
        blocks = self.source.blocks()
        try:
            with ThreadPoolExecutor(1) as reader:
                coming = reader.submit(next, blocks, None)
                while block := coming.result():
                    coming = reader.submit(next, blocks, None)
                    yield block
        finally:
            if isinstance(blocks, Generator):  # which closes its file
                blocks.close()
