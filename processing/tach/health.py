"""What the pulses of a recording say about its tach."""

import numpy as np

from processing.errors import Caution, InputError
from processing.signals import Flags, Floats
from processing.tach.pulses import PulseTally

_LEAST_TURNS = 3
_LEAST_SAMPLES_PER_TURN = 4
_ADVICE = "Check the tach's aim, and that the rotor has one mark and no other shiny spot"


def require_usable(marks: Floats, tally: PulseTally) -> None:
    """Refuse a tach from which no angle can be trusted."""
    if tally.pulses == 0:
        raise InputError(
            "the tach shows no train of three or more evenly spaced pulses",
            "Check that the rotor was turning, that the tach is powered and sees just one mark, "
            "and that the right channel is taken as the tach (--tach)",
        )
    if (
        (tally.pulses > 8 and tally.turns + tally.extra < 0.4 * tally.pulses)
        or tally.missing > 0.35 * tally.turns
        or tally.turns_with_extra > 0.85 * tally.turns
    ):
        raise InputError(
            f"the tach's {tally.pulses} pulses are too irregular to tell which marks the turn",
            _ADVICE,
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
            "Sample at least 10 times a turn, and check that the tach channel is the right one",
        )


def tach_warnings(marks: Floats, tally: PulseTally, regular: Flags) -> list[Caution]:
    faults = {
        "extra pulses rejected": tally.extra,
        "missing pulses bridged": tally.missing,
        "irregular pulses passed over": tally.skipped,
        "breaks in the beat": tally.breaks + int(np.sum(np.diff(regular * 1, prepend=1) < 0)),
        "turns with the wrong number of teeth": tally.miscounted,
    }
    warnings = []
    if found := [f"{fault}: {count}" for fault, count in faults.items() if count]:
        message = f"The tach needed repair ({'; '.join(found)}). {_ADVICE}."
        warnings.append(Caution("tach-repaired", message))
    periods = np.diff(marks, axis=1)
    skew = (periods[:, 1] - periods[:, 0]) / periods[:, 0]
    jitter = float(np.median(np.abs(np.diff(skew)) / 2 - 1 / periods[1:, 0]))
    if jitter > 0.03:
        message = (
            f"Each turn differs from the last by about {jitter:.0%} in length, as if the tach saw "
            f"more than one mark or jittered badly. {_ADVICE}."
        )
        warnings.append(Caution("unstable", message))
    return warnings
