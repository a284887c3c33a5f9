"""From the pulses of a tach that gives more or fewer than one a turn, to one mark per turn."""

import math

import numpy as np

from processing.rounding import ROUNDING
from processing.signals import Floats, Tach, gives_phase


def exact_pulses_per_turn(tach: Tach) -> float:
    """The tach's ratio, with a typed 0.333 taken as a third."""
    return 1 / round(1 / tach.pulses_per_turn) if gives_phase(tach) else tach.pulses_per_turn


class Gearing:
    """Turns rows of (before, pulse, after) into rows of (before, mark, after), a turn apart.

    The pulses are counted from the first of each unbroken chain. So after a break, the marks may
    stand at another place on the rotor.
    """

    def __init__(self, pulses_per_turn: float) -> None:
        self._ratio = pulses_per_turn
        self._last_pulse = math.nan
        self._pulses = self._turns = 0  # in this chain so far
        self._marks: Floats = np.empty(0)

    @property
    def earliest(self) -> float:
        """The first sample that a later row can reach back to."""
        return float(self._marks[0]) if len(self._marks) else math.inf

    def feed(self, rows: Floats) -> Floats:
        found = [np.empty((0, 3))]
        breaks = np.flatnonzero(rows[1:, 0] != rows[:-1, 1]) + 1
        for chain in np.split(rows, breaks) if len(rows) else ():
            if chain[0, 0] != self._last_pulse:
                self.restart()
            marks = np.concatenate((self._marks, self._marks_along(chain)))
            found.append(np.column_stack((marks[:-2], marks[1:-1], marks[2:])))
            self._marks, self._last_pulse = marks[-2:], chain[-1, 1]
        return np.concatenate(found)

    def restart(self) -> None:
        self._pulses = self._turns = 0
        self._marks, self._last_pulse = np.empty(0), math.nan

    def _marks_along(self, chain: Floats) -> Floats:
        """Each mark lies on the parabola through the nearest pulse and its two neighbours."""
        first = self._pulses + 1  # the number of the first row's middle pulse
        self._pulses += len(chain)
        end = math.ceil((self._pulses + 0.5) / self._ratio)
        places, self._turns = self._ratio * np.arange(self._turns, end), end
        nearest = np.clip(np.round(places).astype(int), first, self._pulses)
        before, pulse, after = chain[nearest - first].T
        x = places - nearest
        marks: Floats = pulse + x * (after - before) / 2 + x**2 * (after - 2 * pulse + before) / 2
        return marks


class PulseDivider:
    """The same for the motor's checks, which cannot wait to see whether a pulse is a true one.

    ``lag`` is the number of turns by which a mark may be told late.
    """

    def __init__(self, pulses_per_turn: float) -> None:
        self._ratio = pulses_per_turn
        self.lag = 0.0 if float(pulses_per_turn).is_integer() else 1 / pulses_per_turn
        self._count = self._turns = 0
        self._last: Floats = np.empty(0)

    def feed(self, pulses: Floats) -> Floats:
        if self._ratio == 1 or not len(pulses):
            return pulses
        known = np.concatenate((self._last, pulses))
        self._count, self._last = self._count + len(pulses), pulses[-1:]
        end = math.floor((self._count - 1) / self._ratio + ROUNDING) + 1
        places, self._turns = self._ratio * np.arange(self._turns, end), end
        return np.asarray(
            np.interp(places, np.arange(self._count - len(known), self._count), known)
        )
