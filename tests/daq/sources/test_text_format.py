"""The guess at a serial rig's columns, without a port."""

import numpy as np
import pytest

from daq.sources.text_format import LineSplitter, guess_columns, usual_shape

RATE, BURST = 1250, 1e9
ROW = np.arange(600)
SENSOR = np.round(512 + 200 * np.cos(2 * np.pi * 24.7 * ROW / RATE))


def guessed(name, values, line_rate=RATE):
    text = "".join(f"{name}:{a:.12g} x:{b:g}\n" for a, b in zip(values, SENSOR, strict=False))
    lines = LineSplitter(decimal_comma=False).feed(f"ready\n{text}".encode())
    first, sensor = guess_columns(lines, usual_shape(lines, "", None)[0], line_rate)
    assert sensor == "x"
    return first


@pytest.mark.parametrize("line_rate", [RATE, BURST])
@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("stamp", ROW / RATE, "time_s"),
        ("stamp", 800 * ROW // 1000, "time_ms"),
        ("stamp", 800 * ROW, "time_us"),
        ("t_ns", 800_000 * ROW, "time_ns"),
        ("t_msec", 40 * ROW, "time_ms"),
        ("micros", (800 * ROW - 200_000) % 2**32, "time_us"),
        ("delta_t_us", 796 + 8 * (ROW % 2), "interval_us"),
    ],
)
def test_clocks_and_their_units(name, values, expected, line_rate):
    assert guessed(name, values, line_rate) == expected


def test_a_counter_of_lines_is_skipped():
    assert guessed("n", ROW, BURST) == "-"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("theta", 2 * ROW % 360),
        ("pos", (60_000 + 900 * ROW[:60]) % 2**16),
        ("temp", 20 + ROW // 30),
        ("t", (ROW % 250 < 50) * 1),
        ("y", np.cos(0.05 * (ROW[:50] - 48))),
    ],
)
def test_a_signal_that_mostly_rises_is_no_clock(name, values):
    assert guessed(name, values) == name
