import time
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from daq.control.controller import Controller
from daq.control.spin import Spin
from daq.cycle import Cycle, State
from daq.device import Device
from daq.drives.drive import Drive, ManualDrive
from daq.limits import Halted, Limits, Trip
from daq.simulator.rig import SimulatedRig
from processing import InputError, RigError

STEADY = Cycle("steady", 1490, seconds=2, settle_seconds=1)
RUN_DOWN = replace(STEADY, kind="rundown")


class Bench(Device, Drive):
    """The simulated rig, with a switch for each fault, and a log of what the drive was told."""

    real_time = False

    def __init__(self, slip=1.0, **settings):
        self.rig = SimulatedRig("soft", **settings)
        self.header, self.slip = self.rig.header, slip
        self.fault, self.seconds, self.orders = None, 0.0, []
        self.controller = Controller(
            self, DriveOf(self), Limits(max_rpm=1700, max_vibration=(100, 100))
        )

    def read(self):
        block = self.rig.advance(256)
        self.seconds += 0.05
        self.guard_open = self.fault == "guard"
        samples = block.samples.copy()
        if self.fault == "overspeed":
            samples[2] = 1280 * (np.arange(block.start, block.end) % 160 < 20)
        if self.fault == "vibration":
            samples[1] = 1500 * np.sin(np.arange(256) / 9)
        if self.fault == "lost-tach":
            samples[2] = 0
        if self.fault == "lost-data":
            raise RigError("the port is gone", "Plug it in")
        if self.fault == "gaps":
            return [replace(block, samples=samples[:, 200:], start=block.start + 200, lost=200)]
        return [] if self.fault == "silence" else [replace(block, samples=samples)]

    def stop(self):
        pass

    @property
    def driven(self):
        return bool(self.orders) and self.orders[-1][1] > 0

    def events(self, cycle):
        self.controller.permit_start()
        return closing(self.controller.run(cycle))


class DriveOf(Drive):
    def __init__(self, bench):
        self.bench = bench

    def run(self, rpm, coast):
        self.bench.orders.append((self.bench.seconds, rpm))
        self.bench.rig.drive.run(rpm * self.bench.slip, coast)

    def set_speed(self, rpm):
        if self.bench.driven:
            self.bench.orders.append((self.bench.seconds, rpm))
            self.bench.rig.drive.set_speed(rpm * self.bench.slip)

    def stop(self):
        self.bench.orders.append((self.bench.seconds, 0))
        self.bench.rig.drive.stop()

    def poll(self):
        if self.bench.fault == "drive-link":
            raise RigError("the drive does not answer", "Check its cable")


def states_of(bench, cycle):
    with bench.events(cycle) as events:
        return list(dict.fromkeys(status.state for status, _ in events))


def test_the_states_of_both_cycles():
    bench = Bench()
    assert states_of(bench, STEADY) == [
        "idle",
        "spin up",
        "settle",
        "measure",
        "brake",
        "standstill",
    ]
    assert states_of(bench, RUN_DOWN) == ["standstill", "spin up", "settle", "coast"]
    assert (bench.controller.state, bench.rig.drive.rpm, bench.driven) == ("standstill", 0, False)


FAULTS = ["overspeed", "vibration", "lost-tach", "lost-data", "gaps", "guard", "drive-link"]
TURNING = [State.SPIN_UP, State.SETTLE, State.MEASURE, State.COAST, State.BRAKE]


@pytest.mark.parametrize("state", TURNING)
@pytest.mark.parametrize("fault", FAULTS)
def test_every_trip_from_every_turning_state(fault, state):
    bench, began = Bench(), None
    with (
        pytest.raises(Trip) as tripped,
        bench.events(RUN_DOWN if state is State.COAST else STEADY) as events,
    ):
        for status, _ in events:
            if status.state is state and status.seconds > (4.2 if state is State.SPIN_UP else 0.3):
                bench.fault, began = fault, began or bench.seconds
            if status.state is State.TRIPPED:  # or else the stop would seem to have failed
                bench.fault = None
    assert tripped.value.code == fault.replace("gaps", "lost-data")
    stopped = min(when for when, rpm in bench.orders if when >= began and not rpm)
    assert stopped - began <= 0.2501
    assert (bench.controller.state, bench.driven) == ("tripped", False)


@pytest.mark.parametrize("state", [State.IDLE, State.STANDSTILL, State.TRIPPED])
@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_in_every_resting_state(fault, state):
    """A silent tach and an open guard are as they should be at rest; they only prevent a run."""
    bench = Bench()
    if state is not State.IDLE:
        states_of(bench, STEADY)
    if state is State.TRIPPED:
        with pytest.raises(Trip):
            bench.controller.trip_on_overrun()
    bench.fault, bench.orders = fault, []
    if fault in ("lost-tach", "guard"):
        list(bench.controller.await_standstill())
        assert bench.controller.state == ("tripped" if state is State.TRIPPED else "standstill")
    else:
        with pytest.raises(Trip):
            list(bench.controller.await_standstill())
        assert bench.controller.state == "tripped"
    assert all(rpm == 0 for _, rpm in bench.orders)
    with pytest.raises(RigError):
        states_of(bench, STEADY)
    assert not bench.driven
    assert fault == "lost-tach" or all(rpm == 0 for _, rpm in bench.orders)


def test_frequent_small_gaps_do_not_hide_a_turning_rotor():
    bench = Bench()
    bench.controller = Controller(bench, ManualDrive(), Limits())
    bench.rig.drive.run(600)
    bench.rig.advance(5120 * 6)
    read = bench.read
    bench.read = lambda: [
        replace(each, samples=each.samples[:, 2:], start=each.start + 2, lost=2) for each in read()
    ]
    statuses = [status for status, _ in islice(bench.controller.await_standstill(), 100)]
    assert len(statuses) == 100
    assert statuses[-1].rpm == pytest.approx(600, rel=0.02)


def test_silence_trips_by_the_wall_clock():
    bench = Bench()
    with pytest.raises(Trip, match="stopped sending"), bench.events(STEADY) as events:
        for status, _ in events:
            bench.fault = "silence" if status.state is State.MEASURE else None
    assert not bench.driven


def test_a_trip_latches_until_it_is_reset():
    bench = Bench()
    bench.fault = "vibration"
    with pytest.raises(Trip):
        states_of(bench, STEADY)
    bench.fault = None
    with pytest.raises(RigError, match="still tripped"):
        states_of(bench, STEADY)
    bench.controller.reset()
    assert "measure" in states_of(bench, STEADY)


def test_no_start_without_the_operators_word_and_one_start_per_word():
    bench = Bench()
    with pytest.raises(RigError, match="operator"):
        bench.controller.run(STEADY)
    assert not bench.orders
    states_of(bench, STEADY)
    with pytest.raises(RigError, match="operator"):
        bench.controller.run(STEADY)


def test_a_rotor_that_still_coasts_is_not_started():
    bench = Bench()
    bench.rig.drive.run(1000)
    bench.rig.advance(5120 * 4)
    bench.rig.drive.stop()
    with pytest.raises(RigError, match="before the start"):
        states_of(bench, STEADY)
    assert all(rpm == 0 for _, rpm in bench.orders)


@pytest.mark.parametrize("rpm", [1701, 0, -5, float("nan"), None])
def test_a_set_point_outside_the_limit_is_refused_not_clamped(rpm):
    bench = Bench()
    with pytest.raises(InputError):
        states_of(bench, replace(STEADY, rpm=rpm))
    assert not bench.orders


@pytest.mark.parametrize("threaded", [False, True])
@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_any_way_out_stops_the_drive(error, threaded):
    def fail(status, _):
        if status.state is State.SETTLE:
            raise error

    bench = Bench()
    bench.real_time = threaded
    bench.controller.permit_start()
    with pytest.raises(error):
        list(Spin(bench.controller, replace(STEADY, seconds=1e9), on_status=fail).blocks())
    assert not bench.driven
    assert bench.controller.state == "coast"


def test_a_stalled_reader_does_not_hold_up_a_trip():
    bench = Bench()
    bench.real_time = True
    bench.controller.permit_start()
    blocks = Spin(bench.controller, replace(STEADY, seconds=1e9)).blocks()
    next(blocks)
    bench.fault = "guard"
    deadline = time.monotonic() + 20
    while bench.driven and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not bench.driven
    with pytest.raises(Trip):
        list(blocks)


@pytest.mark.parametrize(("noise", "least", "most"), [(0.1, 4, 4.6), (1.5, 6, 25), (10, 30, 30)])
def test_it_measures_until_the_target_or_the_time_limit(noise, least, most):
    bench = Bench(noise=noise)
    bench.controller.limits = Limits(max_rpm=1700)
    bench.controller.permit_start()
    spin = Spin(bench.controller, replace(STEADY, seconds=30), target=0.02)
    seconds = list(spin.blocks())[-1].end / 5120
    assert least <= seconds <= most
    assert all(each.u95 < 0.021 * each.amplitude for each in spin.meter.steady().readings) == (
        seconds < 30
    )


def test_a_drive_that_slips_is_trimmed_to_the_set_point():
    bench = Bench(slip=0.9)
    bench.controller.permit_start()
    spin = Spin(bench.controller, STEADY)
    list(spin.blocks())
    assert spin.meter.steady().rpm == pytest.approx(1490, rel=0.01)


def test_a_speed_that_is_never_reached_is_given_up():
    bench = Bench(slip=0.5)
    with pytest.raises(RigError, match="did not reach"):
        states_of(bench, STEADY)
    assert not bench.driven


def test_a_manual_drive_follows_the_operator():
    bench = Bench()
    controller = Controller(bench, ManualDrive(), Limits())
    controller.permit_start()
    seen = []
    for status, _ in controller.run(replace(STEADY, rpm=None)):
        if status.seconds > 20 and status.state is State.SPIN_UP and not bench.rig.drive.rpm:
            bench.rig.drive.run(1234)
        if status.seconds > 5 and status.state is State.COAST:
            bench.rig.drive.stop()
        seen += [status.rpm] * (status.state is State.MEASURE)
    assert np.mean(seen) == pytest.approx(1234, rel=0.01)
    assert (controller.state, bench.rig.drive.rpm) == ("standstill", 0)


@pytest.mark.parametrize("state", [State.IDLE, State.SPIN_UP, State.SETTLE, State.MEASURE])
def test_a_halt_stops_the_drive_at_once_and_is_no_trip(state):
    bench = Bench()
    with bench.events(STEADY) as events, pytest.raises(Halted):
        for status, _ in events:
            if status.state is state:
                bench.controller.halt()
                halted = len(bench.orders)
                assert not bench.driven
    assert not any(rpm for _, rpm in bench.orders[halted:])
    with bench.events(STEADY) as events, pytest.raises(Halted):
        next(events)
    bench.controller.release()
    list(bench.controller.await_standstill())
    with bench.events(STEADY) as events:
        assert list(events)[-1][0].state is State.STANDSTILL


@pytest.mark.parametrize(("fault", "state"), [(None, State.STANDSTILL), ("lost-tach", State.IDLE)])
def test_a_watch_believes_only_a_tach_that_followed_the_rotor_down(fault, state):
    bench = Bench()
    with closing(Controller(bench, ManualDrive(), Limits()).watch()) as events:
        assert [*islice(events, 80)][-1][0].state is State.IDLE
        bench.rig.drive.run(1000)  # somebody else's hand on the switch
        assert [*islice(events, 100)][-1][0].rpm == pytest.approx(1000, rel=0.02)
        bench.fault = fault
        bench.rig.drive.stop()
        last = [*islice(events, 300)][-1][0]
    assert (last.state, last.rpm) == (state, 0)


def test_a_watch_trips_on_vibration_only_while_the_rotor_turns():
    bench = Bench()
    bench.fault = "vibration"
    with closing(bench.controller.watch()) as events:
        assert len([*islice(events, 40)]) == 40
        bench.rig.drive.run(1000)
        with pytest.raises(Trip, match="vibration"):
            list(islice(events, 200))
