"""NI's TDMS. Channels of one group, rate, start and length make a recording."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import Caution, InputError
from processing.extras import import_extra
from processing.time_columns import SECONDS_IN
from recordings.importers.formats.foreign import Tables, reading
from recordings.importers.tables.cells import known_unit, name_and_unit
from recordings.importers.tables.settings import spectrum_error
from recordings.importers.tables.table import Column, Stated, Table, table_of

_CUT_SHORT = Caution(
    "recovered", "The file ends in the middle of a segment; what is whole was read."
)


def is_tdms(head: bytes) -> bool:
    return head[:4] in (b"TDSm", b"TDSh")


@contextmanager
def tdms_tables(path: Path) -> Iterator[Tables]:
    library = import_extra("nptdms", "tdms")
    library.log.log_manager.set_level(logging.CRITICAL)  # it would write to standard error
    with path.open("rb") as file, reading("TDMS file"):
        if file.read(4) == b"TDSh":
            raise InputError("it is only the index of a TDMS file", "Open the .tdms file beside it")
        file.seek(0)
        with library.TdmsFile.open(file) as opened:
            cut = opened.file_status.incomplete_final_segment
            groups: list[list[Any]] = []
            for group in opened.groups():
                first = len(groups)
                for channel in group.channels():
                    if len(channel) > 1 and channel.dtype.kind in "biufM":
                        own = next((g for g in groups[first:] if _together(g[0], channel, cut)), [])
                        groups += [] if own else [own]
                        own.append(channel)
            if not groups:
                raise InputError(
                    "it holds no channel of samples", "Check that it was written to its end"
                )
            yield [partial(_table, channels, cut) for channels in groups]


def _together(one: Any, other: Any, cut: bool) -> bool:
    own, its = one.properties, other.properties
    late = float(own.get("wf_start_offset", 0) - its.get("wf_start_offset", 0))
    if "wf_start_time" in own and "wf_start_time" in its:
        late += (own["wf_start_time"] - its["wf_start_time"]) / np.timedelta64(1, "s")
    return bool(
        own.get("wf_increment") == its.get("wf_increment")
        and abs(late) < own.get("wf_increment", np.inf)
        and (cut or abs(len(one) - len(other)) <= 0.01 * len(one))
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
        name, own = name_and_unit(channel.name)
        stated = str(channel.properties.get("unit_string", "")).strip()
        name = channel.name if stated else name
        is_clock = channel.dtype.kind == "M"
        columns.append(Column(position, name, known_unit(stated) or stated or own, is_clock))
    step = float(properties.get("wf_increment", 0)) * SECONDS_IN.get(unit or "", 0)
    # LabVIEW writes a step of 1 for data that have no timing at all.
    timed = 0 < step < 1e9 and step != 1
    only_signals = timed and not any(column.clock for column in columns)
    length = min(map(len, channels))
    arrays: list[Any] = [_Samples(channel, length) for channel in channels]
    table = table_of(columns, arrays, Stated(step if timed else None, only_signals=only_signals))
    table.warnings = (_CUT_SHORT,) * cut
    return table
