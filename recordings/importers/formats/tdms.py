"""NI's TDMS. Channels of one group, rate, start and length make a recording."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.channels.time_columns import SECONDS_IN
from processing.errors import Caution, InputError
from processing.extras import import_extra
from recordings.importers.formats.foreign import Tables, reading, with_notes
from recordings.importers.tables.cells import known_unit, name_and_unit
from recordings.importers.tables.notes import counted, left_out, quoted
from recordings.importers.tables.settings import spectrum_error
from recordings.importers.tables.table import Column, Stated, Table, table_of

_CUT_SHORT = "The file ends in the middle of a segment; what is whole was read."
_LENGTH_TOLERANCE = 0.01  # channels that were logged together may stop a few samples apart
_LONGEST_STEP = 1e9  # s; a larger one is damage


def is_tdms(head: bytes) -> bool:
    """Whether a file's first bytes are those of a TDMS file or of its index."""
    return head[:4] in (b"TDSm", b"TDSh")


@contextmanager
def tdms_tables(path: Path) -> Iterator[Tables]:
    """The recordings in a TDMS file."""
    library = import_extra("nptdms", "tdms")
    library.log.log_manager.set_level(logging.CRITICAL)  # it would write to standard error
    with path.open("rb") as file, reading("TDMS file"):
        if file.read(4) == b"TDSh":
            raise InputError("it is only the index of a TDMS file", "Open the .tdms file beside it")
        file.seek(0)
        with library.TdmsFile.open(file) as opened:
            cut = opened.file_status.incomplete_final_segment
            found = [each for group in opened.groups() for each in _recordings(group, cut)]
            if not found:
                raise InputError(
                    "it holds no channel of samples", "Check that it was written to its end"
                )
            used = {channel.path for channels in found for channel in channels}
            unused = [
                quoted(f"{group.name}/{channel.name}")
                for group in opened.groups()
                for channel in group.channels()
                if channel.path not in used
            ]
            tables: Tables = [partial(_table, channels, cut) for channels in found]
            yield with_notes(tables, left_out("as part of no recording", unused))


def _recordings(group: Any, cut: bool) -> list[list[Any]]:
    """A group's channels of samples, in lists that were recorded together."""
    found: list[list[Any]] = []
    for channel in group.channels():
        if len(channel) > 1 and channel.dtype.kind in "biufM":
            if match := next((each for each in found if _together(each[0], channel, cut)), None):
                match.append(channel)
            else:
                found.append([channel])
    return found


def _together(one: Any, other: Any, cut: bool) -> bool:
    first, second = one.properties, other.properties
    late = float(first.get("wf_start_offset", 0) - second.get("wf_start_offset", 0))
    if "wf_start_time" in first and "wf_start_time" in second:
        late += (first["wf_start_time"] - second["wf_start_time"]) / np.timedelta64(1, "s")
    return bool(
        first.get("wf_increment") == second.get("wf_increment")
        and abs(late) < first.get("wf_increment", np.inf)
        and (cut or abs(len(one) - len(other)) <= _LENGTH_TOLERANCE * len(one))
    )


class _Samples:
    """A channel's first ``length`` values; its timestamps, as seconds from the first."""

    def __init__(self, channel: Any, length: int) -> None:
        self._channel, self._length = channel, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice) -> Any:
        values = self._channel[span]
        if values.dtype.kind == "M":
            return (values - self._channel[0]) / np.timedelta64(1, "s")
        return values


def _table(channels: list[Any], cut: bool) -> Table:
    properties, columns = channels[0].properties, []
    unit = known_unit(str(properties.get("wf_xunit_string") or "s"))
    if unit == "Hz":
        raise spectrum_error()
    for position, channel in enumerate(channels):
        name, symbol = name_and_unit(channel.name)
        if stated := str(channel.properties.get("unit_string", "")).strip():
            name, symbol = channel.name, known_unit(stated) or stated
        columns.append(Column(position, name, symbol, clock=channel.dtype.kind == "M"))
    step = float(properties.get("wf_increment", 0)) * SECONDS_IN.get(unit or "", 0)
    # LabVIEW writes a step of 1 for data that have no timing at all.
    timed = 0 < step < _LONGEST_STEP and step != 1
    only_signals = timed and not any(column.clock for column in columns)
    length = min(map(len, channels))
    arrays: list[Any] = [_Samples(channel, length) for channel in channels]
    table = table_of(columns, arrays, Stated(step if timed else None, only_signals=only_signals))
    longer = [
        f"{counted(len(channel) - length, 'sample')} of {quoted(channel.name)}"
        for channel in channels
        if len(channel) > length
    ]
    table.notes += left_out("after the end of the shortest channel", longer)
    if cut:
        table.warnings = (Caution("recovered", _CUT_SHORT),)
    return table
