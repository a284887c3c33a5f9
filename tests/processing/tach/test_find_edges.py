"""The one edge finder, as the tach and the lab use it."""

import numpy as np
import pytest

from processing.lab.records.marks import crossings
from processing.tach.levels import Levels, Trigger, transitions

# A twitch that stays in the band, then a rise that crosses 0.5 at 3.5 and again at 5.5.
NOISY = np.array([0, 0.6, 0, 0.4, 0.6, 0.4, 0.6, 1, 0])


def test_a_noisy_rise_lies_midway_between_its_first_and_last_crossing():
    rises, falls = transitions(NOISY, Levels(0, 1, 0, 1, Trigger()))
    assert (rises.tolist(), falls.tolist()) == ([pytest.approx(4.5)], [8])


def test_on_an_uneven_clock_that_is_midway_in_time():
    at = np.array([0, 1, 2, 3, 4, 5, 15, 16, 17.0])
    assert crossings(at, NOISY, 0.5, 0.15) == pytest.approx([(3.5 + 10) / 2])


def test_a_lost_sample_spoils_only_its_own_rise():
    rises, _ = transitions(np.array([0, 1, 0, np.nan, 1]), Levels(0, 1, 0, 1, Trigger()))
    assert rises == pytest.approx([0.5, np.nan], nan_ok=True)
