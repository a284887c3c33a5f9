"""Turns whose vectors are turned to point one way, since their phase means nothing."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.following.choice import SURELY_NEAR, Choice, choose
from processing.following.lines import Band, Line
from processing.orders.hum import is_mains
from processing.orders.steady import PhaseFit
from processing.orders.turns import Turns, chains_of, joined
from processing.signals import Complexes, Floats

LEAST_ROWS = 8  # fewer do not show a line's frequency
MOST_ROWS = 1024  # that are fitted together: the work grows faster than their number
_FAR = 0.06  # from the stated speed: more than a motor slips
_SLIP = 0.04  # by which a belt's true ratio may differ from the stated one
# A line that drifts can have this much energy, in units of the noise, and still not be found.
_HIDDEN = 25.0


@dataclass(frozen=True)
class Aligned:
    """A stretch of turns, and what was fitted to align them. Without a line, ``choice`` is None."""

    turns: Turns
    fit: PhaseFit
    choice: Choice | None = None


@dataclass(frozen=True)
class Found:
    """The 1x in a band, and the other lines there.

    If the line has no energy, its phase is that of 2x or 3x; or, without ``choice``, the nominal.
    """

    band: Band
    line: Line
    others: list[Line]
    choice: Choice | None

    def fit(self) -> PhaseFit:
        """Noise helps to shape the phase, in each channel by that channel's share of the line."""
        shares = self.line.energy / (self.line.energy.sum() or 1)
        return PhaseFit(1 + shares * (self.line.curves - 1), 0.0 if self.choice else 2 * _HIDDEN)


def one_x_in(orders: Complexes, turns: Floats, rpm: float, reach: float) -> Found:
    """The 1x in vectors (row, order, channel) that are taken at these nominal ``turns``."""
    forwards = orders.conj()  # lag falls while a line runs ahead
    band = Band(forwards[:, 0], turns, reach)
    lines = band.lines()
    choice = choose(band, lines, forwards[:, 1:], rpm) if lines else None
    # A balanced rotor may show no 1x at all. Its other orders still show how it turns.
    shaft = None
    if choice is None or (abs(choice.rpm / rpm - 1) > _FAR and not choice.has_harmonics):
        shaft = _shaft_by_orders(forwards, turns, rpm)
    if choice is None:
        nominal = Line(np.zeros(len(turns)), 1, np.zeros(orders.shape[2]))
        return Found(band, shaft.line if shaft else nominal, [], shaft)
    if shaft:  # taking that for the rotor could call it balanced, so the line stays the reading
        choice = replace(choice, rival_rpm=shaft.rpm)
    return Found(band, choice.line, [each for each in lines if each is not choice.line], choice)


def _shaft_by_orders(forwards: Complexes, turns: Floats, rpm: float) -> Choice | None:
    """A shaft very near to the stated speed, as a higher order shows it."""
    for order in range(2, forwards.shape[1] + 1):
        band = Band(forwards[:, order - 1], turns, order * SURELY_NEAR)
        for line in band.lines():
            offset = float(band.offsets(line).mean()) / order
            if abs(offset) < SURELY_NEAR and not is_mains(order * (1 + offset) * rpm / 60):
                return Choice(Line(line.phase / order, 1, 0 * line.energy), (1 + offset) * rpm)
    return None


def without_neighbours(turns: Turns, found: Found, places: Floats) -> Turns:
    """Turns that follow the 1x line, less the other lines. ``places`` are their nominal turns."""
    if not found.others:
        return turns
    band, columns = found.band, []
    for line in (found.line, *found.others):
        against_1x = np.interp(places, band.turns, line.phase - found.line.phase)
        for size in (band.shapes(line) * np.exp(-1j * line.phase)[:, None]).real.T:
            columns.append(np.interp(places, band.turns, size) * np.exp(-1j * against_1x))
    design, own = np.column_stack(columns), band.shapes(found.line).shape[1]
    sizes = np.linalg.lstsq(design, turns.vectors, rcond=0.05)[0]
    orders = turns.orders.copy()
    orders[:, 0] -= design[:, own:] @ sizes[own:]
    return replace(turns, orders=orders)


def pointing_forwards(turns: Turns) -> Turns:
    """The turns, with the mean vector of each order and channel turned to 0 degrees."""
    return replace(turns, orders=turns.orders * np.exp(-1j * np.angle(turns.orders.mean(axis=0))))


def aligned_by_tach(turns: Turns, pulses_per_turn: float) -> list[Aligned]:
    """The turns of a tach that gives no phase.

    Blades and teeth turn with the rotor. A belt slips, so there the 1x line must be followed.
    """
    pieces = []
    for chain in chains_of(turns):
        count = len(chain.marks)
        if float(pulses_per_turn).is_integer() or count < LEAST_ROWS:
            fit = PhaseFit(np.ones(turns.orders.shape[2]))
            pieces.append(Aligned(pointing_forwards(chain), fit))
            continue
        for rows in np.array_split(np.arange(count), math.ceil(count / MOST_ROWS)):
            pieces.append(_following_the_slip(chain[rows]))
    return pieces


def _following_the_slip(turns: Turns) -> Aligned:
    places = np.arange(len(turns.marks), dtype=float)
    found = one_x_in(turns.orders, places, float(turns.rpm.mean()), _SLIP)
    back = np.exp(1j * np.outer(found.line.phase, np.arange(1, turns.orders.shape[1] + 1)))
    turns = without_neighbours(
        replace(turns, orders=turns.orders * back[:, :, None]), found, places
    )
    if found.choice:  # the rotor's turns are shorter by the share by which its line is faster
        middle, faster = turns.times[:, 1:2], 1 + found.band.offsets(found.line).mean()
        turns = replace(turns, times=middle + (turns.times - middle) / faster)
    return Aligned(pointing_forwards(turns), found.fit(), found.choice)


def together(pieces: list[Aligned]) -> tuple[Turns, PhaseFit]:
    """All the pieces' turns, and all that was fitted to them."""
    free = np.sum([each.fit.free for each in pieces], axis=0)
    fit = PhaseFit(free, sum(each.fit.hidden for each in pieces), len(pieces))
    return joined([each.turns for each in pieces]), fit
