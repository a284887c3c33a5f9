"""A table's column as a candidate for its time: what its heading and its numbers allow."""

import numpy as np

from processing.channels import time_columns
from processing.channels.time_columns import SECONDS_IN, ColumnClues, mean_step
from processing.signals import Floats
from recordings.importers.tables.cells import known_unit
from recordings.importers.tables.stamps import spoiled
from recordings.importers.tables.table import Column, Table

RATE_BAND = (0.8, 1.2)  # a given rate is nominal, and the units lie 1000 times apart
# Headings that are a unit of time, but as often a displacement, a minimum or a serial number.
_DOUBTFUL_UNITS = ("s", "\N{CYRILLIC SMALL LETTER ES}", "min", "мин", "sn", "seg")
_DOUBTFUL_NAMES = (*_DOUBTFUL_UNITS, "t", "delta")  # also a temperature, or a deflection
_UNIT_RATIOS = (1.0, 1e3, 1e-3, 1e6, 1e-6, 1e9, 1e-9, 60.0, 1 / 60)  # between two clocks
_MIN_AGREEING = 0.9  # share of the rows in which an interval fits; gaps may spoil the rest
_PACE_TOLERANCE = 0.02  # of the duration; two clocks drift apart far less


class Candidate(ColumnClues):
    """A column, with the clues from its first page of rows."""

    def __init__(self, table: Table, column: Column) -> None:
        unit = "s" if column.clock else column.unit or known_unit(column.name) or ""
        values = table.read(0, column)
        if np.count_nonzero(values[1:] > values[:-1]) > len(values) / 2:  # it may be a clock
            values[spoiled(values, column, True, len(table.pages) == 1)] = np.nan
        super().__init__(column.name, unit, values, column.clock)
        self.column, self.number = column, table.columns.index(column) + 1
        self.is_bare_symbol = self.name.casefold() in _DOUBTFUL_UNITS and not column.unit
        if self.is_bare_symbol and not (self.rises or column.clock):
            self.unit, self.named_as_time = "", False

    @property
    def is_surely_time(self) -> bool:
        """Whether its heading can only mean a time. "s" or "speed_rad_s" need more evidence."""
        name = self.name.casefold()
        if self.is_time_of_day:
            return True
        if name in _DOUBTFUL_NAMES:
            return self.column.unit in SECONDS_IN
        if self.unit not in SECONDS_IN and known_unit(self.unit):
            return False
        is_named = time_columns.names_an_axis(name) or self.named_as_interval
        return is_named or known_unit(name) in SECONDS_IN

    @property
    def is_named_interval(self) -> bool:
        return (self.named_as_time or self.named_as_interval) and self.holds_intervals

    @property
    def is_row_counter(self) -> bool:
        return self.counts_rows and (self.number == 1 or self.named_as_index)

    @property
    def elapsed(self) -> Floats:
        """How far it has risen in each row, without any wrapping round."""
        elapsed = np.full(len(self.values), np.nan)
        if len(self.known):
            elapsed[np.isfinite(self.values)] = np.append(0, np.cumsum(self.steps))
        return elapsed

    def keeps_pace_with(self, time: "Candidate") -> bool:
        """Whether it is the same time, perhaps in another unit."""
        both = np.isfinite(self.values) & np.isfinite(time.values)
        own, other = self.elapsed[both], time.elapsed[both]
        if not len(own):
            return False
        ticks = time_columns.usual_step(own), time_columns.usual_step(other)
        for ratio in _UNIT_RATIOS:
            # Either clock may be coarse, but one tick is never longer than the recording.
            tick = min(max(ratio * ticks[0], ticks[1]), np.ptp(other))
            if np.ptp(ratio * own - other) < tick + _PACE_TOLERANCE * np.ptp(other):
                return bool(ratio * np.ptp(own) > np.ptp(other) / 2)
        return False

    def lasts(self, steps: Floats | float) -> bool:
        """Whether nearly all its values are these steps, perhaps in another unit."""
        low, high = RATE_BAND
        for ratio in _UNIT_RATIOS:
            values = ratio * self.values[1:]
            if np.mean((low * steps < values) & (values < high * steps)) > _MIN_AGREEING:
                return True
        return False

    def holds_steps_of(self, time: "Candidate") -> bool:
        """Whether it repeats the steps of a time: row by row, or their mean if they are coarse."""
        return self.lasts(np.diff(time.elapsed)) or self.lasts(mean_step(time.steps))
