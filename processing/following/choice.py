"""Which of the lines near a stated speed is the rotor's 1x."""

import math
from dataclasses import dataclass

import numpy as np

from processing.following.lines import Band, Line
from processing.orders.hum import is_mains
from processing.signals import Complexes

# A line's score is the logarithm of its size, less a cost for its distance from the stated speed.
# A line 6 % away then needs nine times the size of a line that is 2 % away.
_NEAR, _DISTANCE_COST = 0.015, 1.2
_HARMONIC_GAIN = 1.5  # for a 2x or a 3x that keeps in step with it: a shaft has those
_IN_STEP = 15  # times what chance gives
_HUM_COST = 4.0  # for a line that stays at the mains frequency
_SIDEBAND = 0.35  # of a line's size; a weaker one within its range of speed is a part of it
_SIDEBAND_CYCLES = 3  # in the whole stretch, by which that range is widened
_CLEAR = 1.0  # by which the best score must lead: a factor of 2.7 in size
SURELY_NEAR = 0.03  # a line further off is not taken in silence beside a stronger one


@dataclass(frozen=True)
class Choice:
    """The line that is taken as 1x, and its speed.

    ``rival_rpm`` is the speed of another line that may be 1x. ``at_mains`` says that it may be hum.
    ``has_harmonics`` says that a 2x or a 3x keeps in step with it.
    """

    line: Line
    rpm: float
    rival_rpm: float | None = None
    at_mains: bool = False
    has_harmonics: bool = False


@dataclass(frozen=True)
class _Candidate:
    line: Line
    size: float
    offset: float
    lowest: float
    highest: float
    at_mains: bool
    has_harmonics: bool
    score: float


def choose(band: Band, lines: list[Line], harmonics: Complexes, rpm: float) -> Choice:
    """The likeliest line.

    Args:
        band: The values near 1x.
        lines: The lines in them.
        harmonics: The values near 2x, 3x, ... as (row, order, channel).
        rpm: The nominal speed.
    """
    everything = [_candidate(band, line, harmonics, rpm) for line in lines]
    margin = _SIDEBAND_CYCLES / float(np.ptp(band.turns))
    own = [
        each
        for each in everything
        if not any(_is_sideband(each, other, margin) for other in everything)
    ]
    best, *others = sorted(own, key=lambda each: -each.score)
    rivals = [
        each
        for each in others
        if best.score - each.score < _CLEAR
        or (each.size > best.size and abs(best.offset) > SURELY_NEAR and not each.at_mains)
    ]
    is_nearer = bool(rivals) and abs(rivals[0].offset) < abs(best.offset)
    if is_nearer and rivals[0].has_harmonics and not best.has_harmonics:
        best, rivals[0] = rivals[0], best  # the doubt stays, but this is the likelier rotor
    rival_rpm = rpm * (1 + rivals[0].offset) if rivals else None
    return Choice(best.line, rpm * (1 + best.offset), rival_rpm, best.at_mains, best.has_harmonics)


def _candidate(band: Band, line: Line, harmonics: Complexes, rpm: float) -> _Candidate:
    offsets = band.offsets(line)
    offset, (lowest, highest) = float(offsets.mean()), np.percentile(offsets, [10, 90]).tolist()
    size = math.sqrt(line.energy.sum())
    at_mains = all(is_mains(rpm * (1 + each) / 60) for each in (lowest, highest))
    score = math.log(size) - _DISTANCE_COST * math.log(1 + (offset / _NEAR) ** 2)
    orders = np.arange(2, 2 + harmonics.shape[1])
    in_step = np.abs(np.einsum("ro,roc->oc", np.exp(-1j * np.outer(line.phase, orders)), harmonics))
    has_harmonics = bool(np.any(in_step**2 > _IN_STEP * np.sum(np.abs(harmonics) ** 2, axis=0)))
    if at_mains:  # which has harmonics too
        score -= _HUM_COST
    elif has_harmonics:
        score += _HARMONIC_GAIN
    return _Candidate(line, size, offset, lowest, highest, at_mains, has_harmonics, score)


def _is_sideband(weak: _Candidate, strong: _Candidate, margin: float) -> bool:
    within = strong.lowest - margin < weak.offset < strong.highest + margin
    return within and weak.size < _SIDEBAND * strong.size and not strong.at_mains
