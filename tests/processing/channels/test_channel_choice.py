import numpy as np
import pytest

from processing import ArraySource, Channel, Header, InputError, measure, with_tach
from tests.signals import shaft_angle, sloped_tach, square_tach, vibration

ANGLE = shaft_angle(seconds=1)
X, PULSES = vibration(ANGLE), square_tach(ANGLE)


def source(**signals):
    return ArraySource(
        Header(10_000, tuple(map(Channel, signals))), np.stack(list(signals.values()))
    )


@pytest.mark.parametrize(
    "signals",
    [
        {"a": X, "Keyphasor": np.sin(ANGLE), "b": PULSES},
        {"a": X, "b": PULSES, "c": X},
        {"attached": X, "b": -sloped_tach(ANGLE)},
        {"a": PULSES, "trigger": PULSES, "c": X},
    ],
)
def test_the_tach_is_found_by_name_then_by_shape(signals):
    assert with_tach(source(**signals)).header.tach.channel == 1


def test_two_pulse_trains_are_listed():
    with pytest.raises(InputError, match=r"2 \(b\), 3 \(c\).*--tach"):
        with_tach(source(a=X, b=PULSES, c=PULSES))


def test_no_pulse_train_is_refused():
    with pytest.raises(InputError, match="no channel"):
        with_tach(source(a=X, b=2 * X))


def test_a_name_goes_before_a_number():
    both = source(**{"2": X, "1": PULSES})
    assert with_tach(both, "1").header.tach.channel == 1
    assert with_tach(both, 1).header.tach.channel == 0


@pytest.mark.parametrize("channels", [["tach"], [3], ["x", 1], []])
def test_impossible_channels_are_refused(channels):
    with pytest.raises(InputError):
        measure(source(x=X, tach=PULSES), channels)
