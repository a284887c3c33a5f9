"""Following the rotor through a stream that has no tach.

The samples are first demodulated against a nominal shaft, which turns at the stated speed. The 1x
line in those vectors gives the true shaft's angle. That gives marks as a tach would, and the
samples are demodulated again against them. Only a piece of the stream is held at a time.
"""

import math
from dataclasses import dataclass

import numpy as np

from processing.following.alignment import (
    LEAST_ROWS,
    MOST_ROWS,
    Aligned,
    Found,
    one_x_in,
    pointing_forwards,
    without_neighbours,
)
from processing.following.running import running, steady_rows
from processing.orders.turns import LONGEST_TURN, Demodulator, History, Turns, joined
from processing.signals import Block, Complexes, Floats, Header, Tach, cut
from processing.units import RAD_PER_S, factor_of

REACH = 0.2  # share of the stated speed, on each side; further off, 1x could be taken for 2x
_ORDERS = 3  # 2x and 3x help to tell a shaft's line from another
_ROWS_PER_TURN = 4  # that are averaged into one, so that 2x, 3x and 4x do not fold onto 1x
LEAST_SAMPLES_PER_TURN = 4  # as for a tach
_PIECE_SAMPLES, _LEAST_PIECE_TURNS = 1 << 19, 128  # bounds the memory; still parts lines 2 % apart
_KNOTS_PER_TURN = 4  # of the nominal shaft's angle, which is straight between them
_COLUMN_TURNS = 16  # over which a speed column is averaged: it often moves in steps
_PASSES, _NEARLY_ALL = 3, 0.98  # the line is traced again, until that share of it is steady


@dataclass(frozen=True)
class _Stretch:
    """Samples without a gap, and the nominal shaft's ``turns`` at some of their ``indices``."""

    history: History
    indices: Floats
    turns: Floats

    def marks_at(self, turns: Floats) -> Floats:
        """The sample indices of rows of nominal turns; rows that it does not cover are left out."""
        inside = (turns[:, 0] >= self.turns[0]) & (turns[:, 2] <= self.turns[-1])
        return np.asarray(np.interp(turns[inside], self.turns, self.indices))


class Follower:
    """Gives the turns of ``channels`` without a tach. ``tach`` has the speed, or its channel."""

    def __init__(self, header: Header, tach: Tach, channels: tuple[int, ...], orders: int) -> None:
        self._header, self._tach = header, tach
        self._nominal = Demodulator(header, channels, _ORDERS)
        self._true = Demodulator(header, channels, orders)
        self._blocks: list[Block] = []
        self._turns_held = 0.0
        self._done: list[Aligned] = []
        self.top_rpm = 0.0

    def feed(self, block: Block) -> None:
        if block.end == block.start:
            return
        rpm = float(np.mean(self._rpm(block)))
        self.top_rpm = max(self.top_rpm, rpm)
        per_turn = self._header.rate * 60 / max(rpm, 60 / LONGEST_TURN)
        size = round(np.clip(_PIECE_SAMPLES / per_turn, _LEAST_PIECE_TURNS, MOST_ROWS) * per_turn)
        self._blocks.append(block)
        # Half a piece more is kept in hand, so that the last piece is never a short one.
        while self._blocks[-1].end - (start := self._blocks[0].start) > 1.5 * size:
            end = start + size
            self._done += self._aligned([cut(each, start, end) for each in self._blocks])
            self._blocks = [cut(each, end, each.end) for each in self._blocks if each.end > end]

    def pieces(self) -> list[Aligned]:
        """The turns so far."""
        return self._done + self._aligned(self._blocks)

    def _rpm(self, block: Block) -> Floats:
        """The nominal speed at each sample, or one value for all."""
        if self._tach.rpm_channel is None:
            return np.array([self._tach.rpm])
        channel = self._header.channels[self._tach.rpm_channel]
        speed = block.samples[self._tach.rpm_channel] * channel.scale + channel.offset
        return np.asarray(np.abs(np.nan_to_num(speed)) * rpm_per_unit(channel.unit), dtype=float)

    def _stretches(self, blocks: list[Block]) -> list[_Stretch]:
        blocks = [each for each in blocks if each.end > each.start]
        if not blocks:
            return []
        rate = self._header.rate
        indices = np.concatenate([np.arange(each.start, each.end) for each in blocks])
        rpm = np.concatenate([np.broadcast_to(self._rpm(b), b.end - b.start) for b in blocks])
        clocks = [each.times for each in blocks if each.times is not None]
        seconds = np.concatenate(clocks) if clocks else indices / rate
        step = max(int(rate * 60 / max(rpm.max(), 1) / _KNOTS_PER_TURN), 1)
        gaps = np.flatnonzero(np.diff(indices) > 1)
        knots = np.unique(
            np.concatenate((np.arange(0, len(rpm), step), gaps, gaps + 1, [-1])) % len(rpm)
        )
        rpm = _moving_mean(rpm[knots], _COLUMN_TURNS * _KNOTS_PER_TURN // 2)
        turns = np.append(0, np.cumsum((rpm[1:] + rpm[:-1]) / 120 * np.diff(seconds[knots])))

        histories = [History()]
        for block in blocks:
            if histories[-1].blocks and block.start != histories[-1].blocks[-1].end:
                histories.append(History())
            histories[-1].blocks.append(block)
        cuts = np.searchsorted(knots, gaps + 1)
        parts = zip(histories, np.split(indices[knots], cuts), np.split(turns, cuts), strict=True)
        return [_Stretch(history, places.astype(float), at) for history, places, at in parts]

    def _aligned(self, blocks: list[Block]) -> list[Aligned]:
        stretches = self._stretches(blocks)
        found = [rows for each in stretches if (rows := self._nominal_rows(each))]
        if not found:
            return []
        places, rpm, orders, beside_1x = (
            np.concatenate(column) for column in zip(*found, strict=True)
        )
        kept = running(orders[:, 0], beside_1x)
        for passes_left in reversed(range(_PASSES)):
            if kept.sum() < LEAST_ROWS:
                return []
            one_x = one_x_in(orders[kept], places[kept], float(rpm[kept].mean()), REACH)
            turns, at = self._true_turns(stretches, one_x)
            if len(at) < LEAST_ROWS // 2:
                return []
            settled = steady_rows(turns) if one_x.choice else slice(0, len(at))
            if not passes_left or len(at[settled]) >= _NEARLY_ALL * len(at):
                break
            kept &= (places >= at[settled][0]) & (places <= at[settled][-1])
        return [Aligned(turns[settled], one_x.fit(), one_x.choice)]

    def _nominal_rows(self, stretch: _Stretch) -> tuple[Floats, Floats, Complexes, Floats] | None:
        """For each whole nominal turn: its number, speed, vectors, and variance beside 1x."""
        parts = (np.arange(_ROWS_PER_TURN) - (_ROWS_PER_TURN - 1) / 2) / _ROWS_PER_TURN
        margin = 1 + parts[-1]
        whole = np.arange(math.ceil(stretch.turns[0] + margin), stretch.turns[-1] - margin)
        marks = np.interp(
            whole[:, None, None] + parts[:, None] + (-1, 0, 1), stretch.turns, stretch.indices
        )
        lengths = np.diff(marks).reshape(len(whole), 2 * _ROWS_PER_TURN)
        usable = np.all(
            (lengths >= LEAST_SAMPLES_PER_TURN) & (lengths < LONGEST_TURN * self._header.rate),
            axis=1,
        )
        if not usable.any():
            return None
        turns = joined(self._nominal.turns(stretch.history, marks[usable].reshape(-1, 3)))
        # A row that begins a part of a turn later shows each order that much earlier.
        later = np.exp(2j * np.pi * np.outer(parts, np.arange(1, _ORDERS + 1)))
        vectors = turns.orders.reshape(-1, _ROWS_PER_TURN, *turns.orders.shape[1:])
        rpm = turns.rpm.reshape(-1, _ROWS_PER_TURN).mean(axis=1)
        beside_1x = turns.beside_1x[::_ROWS_PER_TURN]
        return whole[usable], rpm, np.mean(vectors * later[:, :, None], axis=1), beside_1x

    def _true_turns(self, stretches: list[_Stretch], one_x: Found) -> tuple[Turns, Floats]:
        """The turns of the shaft that the 1x line shows, and the nominal turns at their marks."""
        nominal = one_x.band.turns
        true = np.maximum.accumulate(nominal + one_x.line.phase / (2 * np.pi))
        at = np.interp(np.arange(math.ceil(true[0]), true[-1]), true, nominal)
        # Where rows were left out for a gap or a knock, the line's phase is not known.
        after = np.clip(np.searchsorted(nominal, at), 1, len(nominal) - 1)
        known = nominal[after] - nominal[after - 1] < 1.5
        rows = np.column_stack((at[:-2], at[1:-1], at[2:]))[known[1:-1]]
        parts, places = [self._true.nothing()], [np.empty(0)]
        for each in stretches:
            for part in self._true.turns(each.history, each.marks_at(rows)):
                parts.append(part)
                places.append(np.interp(part.marks[:, 1], each.indices, each.turns))
        turns, at = joined(parts), np.concatenate(places)
        if len(at) < LEAST_ROWS // 2:
            return turns, at
        return pointing_forwards(without_neighbours(turns, one_x, at)), at


def rpm_per_unit(unit: str) -> float:
    """The rpm in one unit of a speed channel. Without a known unit it is in rpm."""
    if unit.casefold() in ("hz", "rps"):
        return 60.0
    return (factor_of(unit, "speed") or RAD_PER_S) / RAD_PER_S


def _moving_mean(values: Floats, half: int) -> Floats:
    """The mean of the values around each one. Near the ends it takes fewer, on both sides."""
    index, sums = np.arange(len(values)), np.append(0, np.cumsum(values))
    reach = np.minimum(half, np.minimum(index, index[::-1]))
    return np.asarray((sums[index + reach + 1] - sums[index - reach]) / (2 * reach + 1))
