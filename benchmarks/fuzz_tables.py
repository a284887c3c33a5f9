"""Fuzz the table reader under coverage guidance. It needs: pip install atheris

python -m benchmarks.fuzz_tables -max_total_time=300 [FOLDER OF SMALL TABLES]
"""

import sys
import warnings
from contextlib import suppress

import atheris
import numpy as np

with atheris.instrument_imports(include=["recordings"]):
    from processing import InputError
    from recordings.importers.tables import rows
    from recordings.importers.tables.reader import table_in
    from recordings.importers.tables.source import TableSource
    from recordings.importers.tables.timing import TimeOptions

OPTIONS = (TimeOptions(), TimeOptions(rate=1000), TimeOptions(time_unit="us"))


def read(data: bytes, by_arrow: bool) -> list[tuple[int, list[list[float]]]] | None:
    """Each block's start and samples, or None for a refusal."""
    rows._WORTH_ARROW = 0 if by_arrow else 1 << 30
    with suppress(InputError):
        table = table_in(iter([data.replace(b"\r", b"")]), "cp1252")
        source = TableSource(table, OPTIONS[len(data) % len(OPTIONS)])
        blocks = list(source.blocks())
        assert sum(block.end - block.start for block in blocks) == source.length
        for before, block in zip([None, *blocks], blocks, strict=False):
            assert block.start == (before.end if before else 0) + block.lost
            assert np.isfinite(block.samples).all()
        return [(block.start, block.samples.tolist()) for block in blocks]
    return None


def one_input(data: bytes) -> None:
    """Any text is read or refused, and the fast parser and the careful one agree on it."""
    assert read(data, by_arrow=True) == read(data, by_arrow=False)


if __name__ == "__main__":
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
