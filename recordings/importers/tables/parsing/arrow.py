"""Spotless text as columns, by Arrow's fast parser."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from processing.signals import Floats, Samples

_NEWLINE, _BLANK = b"\n "


def parsed(piece: bytes, separator: str, mark: str, kinds: Mapping[int, str]) -> dict[int, Any]:
    """Arrow's arrays for some positions; none if the text does not fit.

    ``kinds`` says what each position must hold: "numbers", "nothing" or "anything".
    """
    import pyarrow
    from pyarrow import csv

    types = {
        "numbers": pyarrow.float64(),
        "nothing": pyarrow.null(),
        "anything": pyarrow.dictionary(pyarrow.int32(), pyarrow.binary()),
    }
    columns = {f"f{position}": types[kind] for position, kind in kinds.items()}
    try:
        table = csv.read_csv(
            pyarrow.py_buffer(piece),
            csv.ReadOptions(
                autogenerate_column_names=True, use_threads=False, block_size=len(piece) + 1
            ),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(
                column_types=columns,
                include_columns=list(columns),
                null_values=[""],
                decimal_point=mark,
            ),
            memory_pool=pyarrow.system_memory_pool(),
        )
    except pyarrow.ArrowException:
        return {}
    return dict(zip(kinds, map(_in_one_chunk, table.columns), strict=True))


def _in_one_chunk(column: Any) -> Any:
    if column.num_chunks == 1:
        return column.chunk(0)
    return column.combine_chunks()


def is_filled(array: Any) -> Samples:
    """Which cells of an array with some empty cells are not empty."""
    bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return bits[array.offset :][: len(array)].astype(bool)


def as_floats(array: Any) -> Floats:
    """An array of numbers. Arrow's own conversion would import pandas, if installed."""
    values = np.frombuffer(array.buffers()[1], float, len(array), 8 * array.offset)
    if not array.null_count:
        return values
    return np.where(is_filled(array), values, np.nan)


def is_blank(array: Any) -> bool:
    """Whether all cells in an array of "anything" are empty."""
    return bool(len(array.dictionary) == 1 and not array.dictionary[0].as_py())


def choices_of(array: Any) -> Samples:
    """For an array of "anything": each cell's place in the array's dictionary."""
    return np.frombuffer(array.indices.buffers()[1], np.int32, len(array), 4 * array.offset)


def squeezed(piece: bytes) -> bytes:
    """One blank between cells, and none at either end of a line."""
    text = np.frombuffer(piece.replace(b"\t", b" "), np.uint8)
    blank = text == _BLANK
    after_gap = np.concatenate(([True], (blank | (text == _NEWLINE))[:-1]))
    return bytes(text[~(blank & after_gap)]).replace(b" \n", b"\n")
