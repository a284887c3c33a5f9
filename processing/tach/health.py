"""What the pulses of a recording say about its tach."""

import numpy as np

from processing.errors import Caution, InputError
from processing.signals import Flags, Floats
from processing.tach.pulses import ON_EVERY_TURN, PulseTally

_LEAST_TURNS = 3  # they give two vectors, the fewest that show any scatter
_LEAST_SAMPLES_PER_TURN = 4  # the window passes up to 2x, which must not exceed half the rate
_FEW_PULSES = 8  # so few are too few for a share to mean much
_LEAST_EXPLAINED = 0.4  # of the pulses; a beat that explains fewer may be chance
_MOST_MISSING = 0.35  # of the turns; at 0.5 the true speed would be half of that found
_JITTER = 0.03  # of a turn, some 10 degrees; no rotor's speed goes up and down so fast
_COARSE = 7.7  # samples a turn: under it, a 0/1 tach's marks are out by over 23 degrees
_NARROW = 20  # samples a turn: under it, a mark of usual width can fall between two samples
_FASTER = "Raise the sample rate to 20 samples a turn or more"
_ADVICE = "Check the tach's aim, and that the rotor has one mark and no other shiny spot"


def require_crossed(level: float | None, tally: PulseTally) -> None:
    """Refuse a given level at which the tach shows no pulses."""
    if level is not None and tally.pulses == 0:
        raise InputError(
            f"the tach shows no evenly spaced pulses at the level {level:g}",
            "Give a level halfway up the pulse, in the tach's own unit; rotorlab info shows its "
            "range. Or leave the level out",
        )


def require_usable(marks: Floats, tally: PulseTally) -> None:
    """Refuse a tach from which no angle can be trusted."""
    if tally.pulses == 0:
        raise InputError(
            "the tach shows no train of three or more evenly spaced pulses",
            "Check that the rotor was turning, that the tach is powered and sees just one mark, "
            "and that the right channel is taken as the tach (--tach). The sample rate must be "
            "high enough to show each pulse",
        )
    if (
        (tally.pulses > _FEW_PULSES and tally.turns + tally.extra < _LEAST_EXPLAINED * tally.pulses)
        or tally.missing > _MOST_MISSING * tally.turns
        or tally.turns_with_extra > ON_EVERY_TURN * tally.turns
    ):
        raise InputError(
            f"the tach's {tally.pulses} pulses are too irregular to tell which marks the turn",
            _advice(marks, tally),
        )
    if len(marks) < _LEAST_TURNS - 1:
        raise InputError(
            f"the recording holds fewer than {_LEAST_TURNS} whole, evenly timed turns in a row",
            "Record for at least 20 turns",
        )
    per_turn = float(np.median(marks[:, 2] - marks[:, 0])) / 2
    if per_turn < _LEAST_SAMPLES_PER_TURN:
        raise InputError(
            f"a turn lasts only {per_turn:.1f} samples",
            f"{_FASTER}, and check that the tach channel is the right one",
        )


def _samples_per_turn(marks: Floats) -> float:
    return float(np.mean(marks[:, 2] - marks[:, 0])) / 2


def _advice(marks: Floats, tally: PulseTally) -> str:
    """What to do about false or missing pulses. The cause may be the sample rate."""
    per_turn = _samples_per_turn(marks) if len(marks) else tally.shortest
    if per_turn >= _NARROW:
        return _ADVICE
    return f"The sample rate is too low: a turn has only {per_turn:.0f} samples. {_FASTER}"


def tach_warnings(
    marks: Floats, tally: PulseTally, regular: Flags, two_valued: bool
) -> list[Caution]:
    """The warnings for a tach that needed repair, or that jitters."""
    irregular_stretches = int(np.sum(np.diff(regular.astype(int), prepend=1) < 0))
    faults = {
        "extra pulses rejected": tally.extra,
        "missing pulses bridged": tally.missing,
        "irregular pulses passed over": tally.skipped,
        "breaks in the beat": tally.breaks + irregular_stretches,
        "turns with the wrong number of teeth": tally.miscounted,
    }
    warnings = []
    if found := [f"{fault}: {count}" for fault, count in faults.items() if count]:
        message = f"The tach needed repair ({'; '.join(found)}). {_advice(marks, tally)}."
        warnings.append(Caution("tach-repaired", message))
    periods = np.diff(marks, axis=1)
    skew = (periods[:, 1] - periods[:, 0]) / periods[:, 0]
    rounding = 1.5 if two_valued else 1.0  # samples: the most that this figure has without a fault
    jitter = float(np.median(np.abs(np.diff(skew)) / 2 - rounding / periods[1:, 0]))
    if two_valued and (per_turn := _samples_per_turn(marks)) < _COARSE:
        message = (
            f"The sample rate is too low for a 0/1 tach: a turn has only {per_turn:.1f} samples. "
            f"Each mark is known only to {360 / per_turn:.0f} degrees. {_FASTER}."
        )
        warnings.append(Caution("unstable", message))
    elif jitter > _JITTER:
        message = (
            f"Each turn differs from the last by about {jitter:.0%} in length, as if the tach saw "
            f"more than one mark or jittered badly. {_ADVICE}."
        )
        warnings.append(Caution("unstable", message))
    return warnings
