import logging

import pytest

from rotorlab import log


@pytest.fixture
def log_file(tmp_path, monkeypatch):
    log.end_log()
    monkeypatch.setattr(log, "user_data_path", lambda name, **_: tmp_path / "data" / name)
    yield tmp_path / "data" / "rotorlab" / "rotorlab.log"
    log.end_log()


def text_of(path):
    log.end_log()
    return path.read_text(encoding="utf-8")


def test_every_state_of_a_run_is_logged_in_order(rotorlab, log_file):
    rotorlab("record", "--seconds", 0.2, "-o", "a.h5")
    lines = text_of(log_file).splitlines()
    states = [line.partition(" -> ")[2] for line in lines if "state: " in line]
    assert states == ["spin up", "settle", "measure", "brake", "standstill"]
    assert [sum(f"INFO {word}" in line for line in lines) for word in ("start", "stop")] == [1, 1]


def test_an_error_of_the_rig_says_where_the_log_is(rotorlab, log_file):
    outcome = rotorlab("record", "--rig", "serial:nowhere", "-o", "a.h5")
    assert (outcome.status, outcome.err.rstrip().endswith(str(log_file))) == (3, True)
    assert "nowhere cannot be opened" in text_of(log_file)


def test_a_crash_is_logged_with_its_traceback(rotorlab, log_file, monkeypatch):
    monkeypatch.setattr("daq.control.governor.Governor.settle", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rotorlab("record", "-o", "a.h5")
    text = text_of(log_file)
    assert text.index("INFO stop") < text.index("Traceback") < text.index("ZeroDivisionError")


def test_the_log_rotates(log_file, monkeypatch):
    monkeypatch.setattr(log, "_FILE_BYTES", 1000)
    log.start_log()
    for number in range(500):
        logging.getLogger("rotorlab.rig").info("line %d", number)
    assert "line 499" in text_of(log_file)
    assert [each.stat().st_size <= 1000 for each in log_file.parent.iterdir()] == [True] * 5


def test_a_rig_works_where_no_log_can_be_written(rotorlab, log_file):
    log_file.parents[1].write_text("a file in the folder's place")
    assert rotorlab("record", "--seconds", 0.2, "-o", "a.h5").status == 0
    assert "No log could" in rotorlab("record", "--rig", "serial:nowhere", "-o", "b.h5").err
