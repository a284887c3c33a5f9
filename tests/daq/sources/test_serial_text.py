"""What home-built balancers send, through a real pty."""

from contextlib import closing

import numpy as np
import pytest
import serial

from daq.sources.port import Port
from processing import RigError, measure, polar
from recordings import open_recording
from tests.bench import ROOT, sending
from tests.signals import codes, degrees_apart, shaft_angle, square_tach

pytestmark = pytest.mark.real_time

RATE = 1250
ANGLE = shaft_angle(RATE, 12, hz=24.7)
VECTOR = polar(200, 116)
ROWS = list(
    zip(
        range(len(ANGLE)),
        np.round(512 + 200 * np.cos(ANGLE - np.radians(116))).astype(int).tolist(),
        square_tach(ANGLE, 0.2).astype(int).tolist(),
        (np.degrees(ANGLE) % 360).tolist(),
        strict=True,
    )
)


def recorded(rotorlab, tmp_path, lines, table="", per_second=RATE, start=b"", status=0):
    with sending(lines, per_second, start) as port:
        (tmp_path / "rig.toml").write_text(f'source = "serial:{port}"\n[serial]\n{table}')
        rig = "rig.toml" if table else f"serial:{port}"
        outcome = rotorlab("record", "--rig", rig, "--seconds", 2.5, "-o", "run.h5")
    assert outcome.status == status, outcome.err
    return measure(open_recording(tmp_path / "run.h5"))


def is_right(result, degrees=0.7, speed=1e-3):
    assert result.rpm == pytest.approx(1482, rel=speed)
    assert result.readings[0].amplitude == pytest.approx(200, rel=0.01)
    assert degrees_apart(result.readings[0].phase, 116) < degrees


PLAIN = {
    "microseconds through their wrap": lambda n, x, bit, _: (
        f"{(2**32 - 2_000_000 + 800 * n) % 2**32},{x},{bit}\r\n"
    ),
    "milliseconds": lambda n, x, bit, _: f"{800 * n // 1000}\t{x}\t{bit}\n",
    "seconds": lambda n, x, bit, _: f"{n / RATE:.4f} {x} {5 * bit}\n",
    "no time": lambda n, x, bit, _: f"{x};{bit}\n",
    "labels and prose": lambda n, x, bit, _: (
        f"t_us:{800 * n} A0:{x} tach:{bit}\n" + "Speed is 1 2 3 rpm or so\n" * (n % 300 == 0)
    ),
}


@pytest.mark.parametrize("form", PLAIN)
def test_plain_formats_are_guessed(form, rotorlab, tmp_path):
    result = recorded(rotorlab, tmp_path, [PLAIN[form](*row) for row in ROWS])
    is_right(result, speed=0.05 if form == "no time" else 1e-3)
    assert not result.warnings


def test_an_interval_column_and_decimal_commas(rotorlab, tmp_path):
    lines = [f"{x},0;{bit};{796 + 8 * (n % 2)}\n" for n, x, bit, _ in ROWS]
    is_right(
        recorded(
            rotorlab,
            tmp_path,
            lines,
            'columns = ["x", "tach", "interval_us"]\ndecimal_comma = true',
        )
    )


def test_value_and_angle_from_an_encoder(rotorlab, tmp_path):
    table = f'columns = ["x", "angle_deg"]\nrate = {RATE}\n[tach]\ninput = "angle_deg"'
    is_right(
        recorded(rotorlab, tmp_path, [f"{x};{angle:.1f}\n" for _, x, _, angle in ROWS], table), 0.1
    )


@pytest.mark.parametrize(("unit", "degrees"), [("us", 0.1), ("ms", 1.5)])
def test_tagged_lines_after_a_start_letter(unit, degrees, rotorlab, tmp_path):
    per_unit, lines = {"us": 1, "ms": 1000}[unit], ["Balancer v2 ready\n"]
    for n, x, _, angle in ROWS:
        if angle < 360 * 24.7 / RATE:
            lines[-1] += f"T,{int(800 * n - angle / 360 / 24.7 * 1e6) // per_unit}\n"
        lines.append(f"S,{800 * n // per_unit},{x},{x}\n")
    example = (ROOT / "examples/rigs/serial-text.toml").read_text().split("[serial]")[1]
    table = example.replace("61.4", "1").replace("time_us", f"time_{unit}")
    is_right(recorded(rotorlab, tmp_path, lines, table, start=b"r"), degrees)


@pytest.mark.parametrize("form", ["microseconds through their wrap", "no time"])
def test_a_garbled_line_is_a_gap(form, rotorlab, tmp_path):
    lines = [PLAIN[form](*row) for row in ROWS]
    lines[2200] = lines[2200].replace(",", "").replace(";", "")
    assert codes(recorded(rotorlab, tmp_path, lines)) == {"gap"}
    assert rotorlab("info", "run.h5", "--json").json["lost"] == 1


def test_an_unplug_keeps_what_came(rotorlab, tmp_path):
    lines = [PLAIN["seconds"](*row) for row in ROWS[: round(2.2 * RATE)]]
    is_right(recorded(rotorlab, tmp_path, lines, status=3))
    outcome = rotorlab("info", "run.h5", "--json")
    assert outcome.codes == {"recovered"}
    assert outcome.json["duration"] > 1.5


def test_faults_of_the_port_are_named(rotorlab, tmp_path):
    outcome = rotorlab("record", "--rig", "serial:/dev/absent", "-o", "run.h5")
    assert (outcome.status, "rotorlab devices" in outcome.err) == (3, True)
    with sending(["Hello there\n"] * 9999, 100) as port:
        (tmp_path / "rig.toml").write_text(f'source = "serial:{port}"\nserial.wait_seconds = 0.5')
        outcome = rotorlab("record", "--rig", "rig.toml", "-o", "run.h5")
    assert (outcome.status, "Hello there" in outcome.err) == (3, True)
    assert not (tmp_path / "run.h5").exists()


def test_a_write_that_is_late_is_no_unplug_but_a_blocked_port_is_a_fault(monkeypatch):
    def late(*_):
        raise serial.SerialTimeoutException

    with sending([""] * 9999, 1) as name, closing(Port(name, 115_200)) as port:
        monkeypatch.setattr(serial.Serial, "write", late)
        for _ in range(9):
            port.write(b"x")
        with pytest.raises(RigError, match="takes no data"):
            port.write(b"x")
