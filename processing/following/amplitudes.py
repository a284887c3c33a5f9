"""The reading of a steady run without a tach, with the warnings on its speed."""

from dataclasses import replace

import numpy as np

from processing.errors import Caution
from processing.following.alignment import Aligned, together
from processing.following.likely import LikelySpeeds
from processing.orders.steady import Measurement, average_turns
from processing.signals import Channel
from processing.tach.pulses import PulseTally

_MOST_BLADES, _ON_SPEED = 12, 0.02  # with more blades, any line would be near some order
_STATE_IT = "Give the rotor's true speed with --rpm, or with rpm in the job file"


def average_pieces(
    pieces: list[Aligned], tally: PulseTally | None, channels: list[Channel]
) -> Measurement:
    """The amplitudes over all the pieces in which the rotor runs."""
    turns, fit = together(_running(pieces))
    found = average_turns(turns, tally, channels, fit)
    return replace(found, warnings=(*_choice_warnings(pieces), *found.warnings))


def _running(pieces: list[Aligned]) -> list[Aligned]:
    """The pieces, less those without the line that stands far out of the noise in the others."""
    seen = [each for each in pieces if each.choice]
    if not seen or len(seen) == len(pieces):
        return pieces
    level = np.median([np.linalg.norm(each.turns.vectors.mean(axis=0)) for each in seen])
    return [
        each
        for each in pieces
        if each.choice or np.linalg.norm(np.abs(each.turns.vectors).mean(axis=0)) > level / 2
    ]


def _choice_warnings(pieces: list[Aligned]) -> list[Caution]:
    choices = [each.choice for each in pieces if each.choice]
    doubtful = [each for each in choices if each.rival_rpm]
    if 2 * len(doubtful) > len(choices):
        message = (
            f"The rotor may turn at {doubtful[0].rpm:.0f} or at {doubtful[0].rival_rpm:.0f} rpm. "
            f"The line at the first speed was taken as its 1x. {_STATE_IT}. If you did, "
            "switch the other machine off, or use a tach."
        )
        return [Caution("ambiguous", message)]
    if choices and all(each.at_mains for each in choices):
        message = (
            f"The line at {choices[0].rpm:.0f} rpm has the mains frequency, so it may be hum. "
            "Check that it is gone when the rotor stands still, or use a tach."
        )
        return [Caution("unstable", message)]
    return []


def no_line_warnings(stated_rpm: float, likely: LikelySpeeds) -> list[Caution]:
    """The warning that nothing shows a rotor at the stated speed. Its blades would show one."""
    for rpm in likely.rpm:
        order = round(rpm / stated_rpm)
        if 1 <= order <= _MOST_BLADES and abs(rpm / order / stated_rpm - 1) < _ON_SPEED:
            return []
    message = (
        f"No line of a rotor stands out near {stated_rpm:.0f} rpm. It may be balanced very well, "
        "or it may not have turned at that speed. Check the speed, or record for longer."
    )
    if likely.rpm:
        message += f" The likely speeds are {likely}."
    return [Caution("ambiguous", message)]


def guess_warning(likely: LikelySpeeds) -> Caution:
    """The warning that the speed was not given."""
    message = (
        f"No speed is given, so {likely.rpm[0]:.0f} rpm was taken as 1x. The likely speeds are "
        f"{likely}. {_STATE_IT}."
    )
    return Caution("ambiguous", message)
