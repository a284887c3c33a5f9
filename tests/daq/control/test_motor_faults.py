"""Each fault of drive, tach and input, and its harmless look-alikes, on the virtual clock."""

import pytest

from daq.control.checks.stop import AfterStop
from daq.cycle import State
from daq.limits import Alarm, Halted
from processing import InputError, RigError
from tests.fault_bench.model import GS2, GS4, LAG, MAX_RPM, OWN_REGISTERS, SET_POINT, VFD_B, Machine
from tests.fault_bench.virtual import virtual

pytestmark = pytest.mark.slow

INVERTERS = [GS4, GS2, VFD_B, OWN_REGISTERS]
DRIVES = ["firmware", *INVERTERS]
NO_TACH = '\n[tach]\ninput = "none"'


def once(state, action, seconds=0.0):
    """A listener that does something once, so long after a state was entered."""
    todo = [action]

    def listen(status, _):
        if todo and status.state is state and status.seconds >= seconds:
            todo.pop()()

    return listen


def tripped(rig, run, code, words=""):
    assert (rig.error.code, words in rig.error.cause) == (code, True), rig.error
    assert (run.excluded, run.readings, run.trip) == (True, (), rig.error.cause)
    return True


def sound(rig, run, machine, rpm=SET_POINT):
    assert rig.error is None
    assert (run.excluded, run.rpm) == (False, pytest.approx(rpm, rel=0.012))
    assert (len(machine.starts), machine.rpm, rig.controller.state) == (1, 0, State.STANDSTILL)
    return True


@pytest.mark.parametrize("drive", DRIVES)
def test_a_sound_run_gives_the_true_vector(drive, tmp_path):
    machine = Machine(drive)
    with virtual(machine, tmp_path) as rig:
        run = rig.run()
    assert sound(rig, run, machine)
    assert (run.readings[0].amplitude, run.readings[0].phase) == pytest.approx((2, LAG), rel=0.02)


LOOK_ALIKES = {
    "heavy": {"acceleration": 25, "coast_seconds": 400},
    "light": {"acceleration": 3000, "coast_seconds": 0.8},
    "stiff": {"breakaway": 550},
    "weak": {"slip": 0.18},
    "fast": {"scale": 1.2},
    "wandering": {"wander": 0.004},
    "missed pulses": {"dropouts": 0.02},
    "lost frames": {"lost_share": 0.02},
    "balanced, with a strong 2x": {"one_x": 0.03, "two_x": 1.0, "three_x": 0},
    "balanced, with hum at 2x": {"one_x": 0, "two_x": 0, "three_x": 0, "hum": 2.0},
    "three blades": {"one_x": 0.1, "two_x": 0, "three_x": 3.0},
    "noisy": {"one_x": 0.3, "noise": 1.5},
}


@pytest.mark.parametrize("drive", ["firmware", GS4])
@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_an_odd_but_sound_machine_does_not_trip(name, drive, tmp_path):
    machine = Machine(drive, **LOOK_ALIKES[name])

    def hurry():  # a minute of slow coasting shows enough
        machine.acceleration, machine.coast_seconds = 1500, 2

    with virtual(machine, tmp_path) as rig:
        run = rig.run(on_status=once(State.BRAKE, hurry, 20))
    assert sound(rig, run, machine)


@pytest.mark.parametrize("rpm", [60, 200, MAX_RPM * 0.98])
def test_slow_and_fast_set_points_are_reached(rpm, tmp_path):
    machine = Machine(GS4, wander=0.001, acceleration=rpm / 8)
    with virtual(machine, tmp_path) as rig:
        assert sound(rig, rig.run(1200 / min(rpm, 400), rpm=rpm), machine, rpm)


@pytest.mark.parametrize("quirk", [{"reads_blocks": False}, {"output_decimals": 1}])
def test_the_output_frequency_is_read_however_the_drive_gives_it(quirk, tmp_path):
    machine, seen = Machine(GS4, **quirk), []
    with virtual(machine, tmp_path) as rig:
        look = once(State.MEASURE, lambda: seen.append(rig.controller.drive.report.output_rpm))
        assert sound(rig, rig.run(on_status=look), machine)
    assert seen == [pytest.approx(SET_POINT / 0.97, rel=0.01)]


# Drives report back


@pytest.mark.parametrize("state", [State.SPIN_UP, State.SETTLE, State.MEASURE])
@pytest.mark.parametrize("drive", INVERTERS)
def test_a_stop_at_the_keypad_trips_and_lost_frames_never_undo_it(drive, state, tmp_path):
    machine = Machine(drive)

    def stop_by_hand():
        machine.keypad_stop()
        for later in (0.1, 0.6, 2, 5):
            machine.after(later, lambda: machine.lose.append(("any", "answer")))

    with virtual(machine, tmp_path) as rig:
        run = rig.run(on_status=once(state, stop_by_hand, 1.5 if state is State.SPIN_UP else 0.1))
        error = rig.error
        rig.watch(6)
    assert (machine.frames.count("RUN"), machine.rpm, run.excluded) == (1, 0, True)
    assert error.code in (["drive"] if drive in (GS4, GS2) else ["drive", "speed", "lost-tach"])


def test_a_stop_at_the_keypad_trips_without_a_tach(tmp_path):
    machine = Machine(GS4)
    with virtual(machine, tmp_path, machine.rig_file("a", "b") + NO_TACH) as rig:
        run = rig.run(kind="rundown", on_status=once(State.SPIN_UP, machine.keypad_stop, 3))
    assert tripped(rig, run, "drive", "not by rotorlab")
    assert (machine.frames.count("RUN"), rig.controller.after_stop) == (1, AfterStop.DRIVE_OFF)


@pytest.mark.parametrize("way", ["request", "answer"])
@pytest.mark.parametrize("frame", ["RUN", "STOP", "frequency", "setting", "read"])
@pytest.mark.parametrize("drive", [GS2, OWN_REGISTERS])
def test_one_lost_frame_of_any_kind_does_no_harm(drive, frame, way, tmp_path):
    machine = Machine(drive, lose=[(frame, way)])
    with virtual(machine, tmp_path) as rig:
        rig.run(kind="rundown", on_status=once(State.COAST, lambda: machine.lose.clear()))
    assert (rig.error, len(machine.starts), machine.rpm) == (None, 1, 0)
    assert machine.frames.count("RUN") == (2 if (frame, way) == ("RUN", "request") else 1)
    assert machine.registers[0x0100] == (drive == GS2)


def test_a_run_whose_answer_was_lost_is_not_sent_again_after_a_stop_by_hand(tmp_path):
    machine = Machine(GS4, lose=[("RUN", "answer")], acceleration=1e5)
    machine.on_step.append(lambda: machine.running and machine.keypad_stop())
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "drive", "did not start")
    assert machine.frames.count("RUN") == 1


def test_a_stop_method_that_is_not_taken_is_refused(tmp_path):
    machine = Machine(GS2)
    machine.on_step.append(lambda: machine.registers.update({0x0100: 0}))
    with virtual(machine, tmp_path) as rig:
        rig.run(kind="rundown")
    assert ("ramp or coast" in rig.error.cause, machine.starts) == (True, [])


@pytest.mark.parametrize(
    ("drive", "code", "words"), [(GS4, "drive", "fault code 7"), (OWN_REGISTERS, "speed", "went")]
)
def test_a_fault_under_a_heavy_rotor_is_no_reading(drive, code, words, tmp_path):
    machine = Machine(drive, coast_seconds=120)
    with virtual(machine, tmp_path) as rig:
        run = rig.run(5, on_status=once(State.MEASURE, lambda: machine.after(0, fault=7), 0.5))
    assert tripped(rig, run, code, words)
    assert rig.controller.after_stop is AfterStop.SLOWING


@pytest.mark.parametrize(
    ("setting", "words"), [({"from_link": False}, "P4.00"), ({"fault": 12}, "fault code 12")]
)
def test_a_drive_that_is_not_fit_is_never_started(setting, words, tmp_path):
    machine = Machine(GS4, **setting)
    with virtual(machine, tmp_path) as rig:
        rig.run()
    assert (words in str(rig.error), "RUN" in machine.frames) == (True, False)


def test_a_drive_that_runs_unasked_is_stopped_and_trips(tmp_path):
    machine = Machine(GS4)
    with virtual(machine, tmp_path) as rig:
        rig.run()
        machine.after(1, machine.keypad_run)
        rig.watch(5)
        assert ("no start was given" in rig.error.cause, machine.running) == (True, False)
        rig.run()
        assert "still tripped" in rig.error.cause
        rig.controller.reset()
        rig.run()
    assert (rig.error, len(machine.starts)) == (None, 2)


@pytest.mark.parametrize("drive", DRIVES)
def test_a_pulled_cable_trips_and_the_time_out_stops_the_motor(drive, tmp_path):
    machine = Machine(drive)
    with virtual(machine, tmp_path) as rig:
        run = rig.run(on_status=once(State.MEASURE, lambda: machine.after(0, cable_out=True)))
        assert tripped(rig, run, "drive-link")
        machine.cable_out = False
        for _ in range(50):
            rig.host.sleep(0.04)
    assert (len(machine.starts), machine.powered) == (1, False)


# A stop is verified


@pytest.mark.parametrize("coast_seconds", [2, 300])
@pytest.mark.parametrize("drive", DRIVES)
def test_a_motor_that_runs_on_raises_the_alarm(drive, coast_seconds, tmp_path):
    machine, alarms = Machine(drive, coast_seconds=coast_seconds, wander=0.004), []
    with virtual(machine, tmp_path) as rig:
        rig.controller.on_alarm = lambda _: alarms.append(machine.time)
        run = rig.run(on_status=once(State.MEASURE, machine.jam))
        assert isinstance(rig.error, Alarm)
        assert "EMERGENCY STOP" in rig.error.remedy
        assert "no-stop" in run.trip
        stopped = next(each for each in machine.stops if each > machine.starts[0])
        assert [3 < when - stopped < 7 for when in alarms] == [True]
        rig.watch(2)
        with pytest.raises(RigError, match="still turns"):
            rig.controller.reset()
        machine.stuck, machine.coast_seconds = False, 1
        rig.watch(6)
        rig.controller.reset()
        assert (rig.controller.alarm, rig.controller.trip) == (None, None)


@pytest.mark.parametrize("tach", ["", NO_TACH])
@pytest.mark.parametrize("drive", [GS4, VFD_B])
def test_a_stop_that_is_ignored_is_repeated_and_then_the_time_out_fires(drive, tach, tmp_path):
    machine = Machine(drive, ignores_stop=True)
    with virtual(machine, tmp_path, machine.rig_file("a", "b") + tach) as rig:
        rig.run(kind="rundown")
        assert isinstance(rig.error, Alarm)
        assert sum(each > machine.starts[0] for each in machine.stops) > 3
        rig.watch(3)
    assert (machine.running, machine.rpm, len(machine.starts)) == (False, 0, 1)


@pytest.mark.parametrize("state", [State.SPIN_UP, State.MEASURE])
@pytest.mark.parametrize("stuck", [False, True])
def test_a_halt_is_verified_too(stuck, state, tmp_path):
    machine = Machine(coast_seconds=100)

    def halt():
        machine.stuck = stuck
        rig.controller.halt()

    with virtual(machine, tmp_path) as rig:
        try:
            rig.run(on_status=once(state, halt, 0.3))
        except Halted:
            assert not stuck
    assert rig.controller.after_stop is (AfterStop.RUNS_ON if stuck else AfterStop.SLOWING)


def test_a_driver_that_sticks_at_a_lower_speed_raises_the_alarm(tmp_path):
    machine = Machine()

    def stick():
        machine.stuck, machine._held = True, 600

    with virtual(machine, tmp_path) as rig:
        rig.run(on_status=once(State.BRAKE, stick, 0.3))
    assert "shows 58" in rig.error.cause


@pytest.mark.parametrize("tach", ["none", "dead", "flaky"])
@pytest.mark.parametrize("stuck", [False, True])
def test_the_vibration_shows_a_failed_stop_where_the_tach_cannot(stuck, tach, tmp_path):
    machine = Machine(coast_seconds=200, slip=0)
    failing = {"dead": {"tach": "dead"}, "flaky": {"dropouts": 0.5}}.get(tach, {})
    text = machine.rig_file("a", machine="coast_seconds = 12") + NO_TACH * (tach == "none")
    with virtual(machine, tmp_path, text) as rig:
        rig.run(9, on_status=once(State.MEASURE, lambda: machine.after(1, stuck=stuck, **failing)))
    assert isinstance(rig.error, Alarm) == stuck
    assert rig.controller.after_stop is (AfterStop.RUNS_ON if stuck else AfterStop.SLOWING)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("drive", "rpm"), [("firmware", 1500), ("manual", 1500), (GS2, 500)])
def test_a_tach_that_fails_after_the_stop_is_no_standstill(drive, rpm, seed, tmp_path):
    machine = Machine(drive, seed, coast_seconds=60, acceleration=400, slip=0, hand_rpm=rpm)

    def fade():
        machine.hand_rpm, machine.acceleration, machine.dropouts = 0, 20, 0.5
        machine.after(0.03 * seed, tach="dead")

    with virtual(machine, tmp_path) as rig:
        slowing = State.COAST if drive == "manual" else State.BRAKE
        rig.run(0.5, rpm=rpm, on_status=once(slowing, fade))
    assert (machine.rpm > rpm / 2, rig.controller.state is State.STANDSTILL) == (True, False)


@pytest.mark.parametrize("coast_seconds", [60, 3600])
def test_a_halt_is_not_done_when_the_rotor_only_falls_to_a_lower_speed(coast_seconds, tmp_path):
    machine = Machine()

    def halt():
        machine.stuck, machine._held = True, 1200
        machine.duty = 0
        rig.controller.halt()

    with virtual(machine, tmp_path, machine=f"coast_seconds = {coast_seconds}") as rig:
        rig.run(on_status=once(State.MEASURE, halt))
    assert isinstance(rig.error, Alarm)


@pytest.mark.parametrize("at_rpm", [300, 450, 600, 750, 900])
def test_a_pulse_that_is_missed_in_the_last_turns_is_no_trip(at_rpm, tmp_path):
    machine = Machine(GS4, acceleration=1800, slip=0)

    def miss_one():
        if not machine.running and 0 < machine.rpm < at_rpm:
            machine.tach = "dead"
            machine.on_step[:] = [lambda last=int(machine.turns): recover(last)]

    def recover(last):
        machine.tach = "sound" if int(machine.turns) > last else "dead"

    with virtual(machine, tmp_path) as rig:
        rig.run(1, on_status=once(State.BRAKE, lambda: machine.on_step.append(miss_one)))
    assert rig.error is None


def test_a_rotor_that_rocks_over_its_mark_raises_nothing(tmp_path):
    machine = Machine(coast_seconds=6)

    def rock():
        if machine.starts and machine.time < 25 and not machine.powered:
            machine.rpm = max(machine.rpm, 50)

    machine.on_step.append(rock)
    with virtual(machine, tmp_path) as rig:
        assert (rig.run().excluded, rig.error) == (False, None)


def test_a_drive_that_refuses_commands_is_no_alarm(tmp_path):
    machine = Machine(GS4)
    del machine.registers[0x2000]
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "drive-link", "refuses register 0x2000")


def test_a_rotor_that_is_spun_by_hand_raises_nothing(tmp_path):
    machine = Machine(coast_seconds=40)
    for when in range(1, 12, 2):
        machine.after(when, rpm=250)
    machine.after(14, rpm=600)
    with virtual(machine, tmp_path) as rig:
        rig.watch(30)
    assert rig.error is None


# The speed is cross-checked


@pytest.mark.parametrize("above", [0, 300, 700, 1200, 1800])
@pytest.mark.parametrize("scale", [1.5, 2.06])
@pytest.mark.parametrize("drive", ["firmware", GS4])
def test_a_halved_tach_and_a_wrong_scale_do_not_run_the_rotor_away(drive, scale, above, tmp_path):
    machine = Machine(drive, scale=scale, halved_above=above)
    with virtual(machine, tmp_path) as rig:
        run = rig.run()
    assert tripped(rig, run, "overspeed" if rig.error.code == "overspeed" else "speed")
    assert machine.top_rpm < 1.1 * MAX_RPM


@pytest.mark.parametrize("error", ["halved", "double"])
@pytest.mark.parametrize("drive", ["firmware", GS4, "manual"])
def test_a_tach_that_jumps_in_a_measurement_gives_no_reading(drive, error, tmp_path):
    machine = Machine(drive, hand_rpm=900, slip=0)
    with virtual(machine, tmp_path) as rig:
        run = rig.run(rpm=900, on_status=once(State.MEASURE, lambda: machine.after(1, tach=error)))
    assert tripped(rig, run, "speed", "no rotor can")


def test_a_tach_that_halves_while_rotorlab_only_listens_gives_no_reading(tmp_path):
    machine = Machine("manual", hand_rpm=1500)
    machine.after(3, tach="halved")
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(10, kind="listen"), "speed", "no rotor can")


def test_a_halved_tach_is_found_by_the_set_point_on_a_balanced_rotor(tmp_path):
    machine = Machine(GS4, tach="halved", one_x=0, two_x=0, three_x=0)
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "speed", "did not reach 1500 rpm: the tach stays at 7")
    assert machine.time < 20
    assert machine.top_rpm < SET_POINT


def test_a_halved_tach_is_found_by_the_vibration_under_a_manual_drive(tmp_path):
    machine = Machine("manual", tach="halved")
    machine.after(1, hand_rpm=1800)
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(rpm=None), "speed", "the vibration shows 17")
    assert "STOP THE MOTOR" in rig.error.remedy


def test_a_tach_that_recovers_as_the_rotor_slows_voids_the_reading(tmp_path):
    machine = Machine(scale=2.06, halved_above=0, one_x=0, two_x=0, three_x=0, coast_seconds=20)
    with virtual(machine, tmp_path) as rig:
        recover = once(State.BRAKE, lambda: machine.after(0, halved_above=1500))
        assert tripped(rig, rig.run(rpm=900, on_status=recover), "speed", "jumped up")


def test_a_doubtful_speed_is_never_trimmed_upwards(tmp_path):
    """The noise hides too much for a trip."""
    machine = Machine(scale=1.9, tach="halved", one_x=0.3, two_x=0, three_x=0, noise=0.5)
    with virtual(machine, tmp_path) as rig:
        rig.run(rpm=900)
    assert machine.top_rpm == pytest.approx(900 * 1.9 * 0.97, rel=0.015)


def test_a_tach_on_a_slower_shaft_is_not_trimmed_up_to_the_set_point(tmp_path):
    machine = Machine(tach_ratio=0.82)
    with virtual(machine, tmp_path) as rig:
        rig.run()
    assert machine.top_rpm < SET_POINT


def test_an_earlier_run_vouches_for_the_tach_of_a_perfectly_balanced_rotor(tmp_path):
    machine = Machine(two_x=1.0, three_x=0, noise=0.01)
    with virtual(machine, tmp_path) as rig:
        rig.run()
        machine.one_x = 0
        assert (rig.run().excluded, rig.error) == (False, None)


@pytest.mark.parametrize("drive", ["firmware", GS4])
def test_a_dead_tach_gets_only_a_gentle_start(drive, tmp_path):
    machine = Machine(drive, tach="dead")
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "lost-tach")
    assert 0 < machine.top_rpm <= 0.4 * SET_POINT


@pytest.mark.parametrize("from_the_start", [False, True])
def test_hum_on_the_tach_is_not_taken_for_the_set_point(from_the_start, tmp_path):
    machine = Machine(tach="hum" if from_the_start else "dead")
    text = machine.rig_file("a").replace(f"max_rpm = {MAX_RPM}", "max_rpm = 3600")
    with virtual(machine, tmp_path, text) as rig:
        hum = once(State.SPIN_UP, lambda: machine.after(0, tach="hum"))
        run = rig.run(rpm=3000, on_status=hum)
    assert (run.excluded, "interference" in str(rig.error)) == (True, True)
    assert machine.top_rpm <= (0 if from_the_start else 0.4 * 3000)


def test_a_stiff_motor_is_told_how_to_start_and_then_does(tmp_path):
    machine = Machine(breakaway=800)
    with virtual(machine, tmp_path) as rig:
        rig.run()
    assert "start_rpm" in rig.error.remedy
    machine = Machine(breakaway=800)
    with virtual(machine, tmp_path, limits="start_rpm = 1000") as rig:
        assert sound(rig, rig.run(), machine)


def test_a_wrong_rpm_per_hz_trips_at_the_gentle_speed(tmp_path):
    machine = Machine(GS4, scale=2)
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "speed", "the drive puts out")
    assert machine.top_rpm < SET_POINT


# Limits can fire


def test_a_limit_beyond_the_inputs_range_is_refused(tmp_path):
    with (
        pytest.raises(InputError, match=r"only up to 8\.33 g.* 12 g"),
        virtual(Machine(), tmp_path, limits="max_vibration = 12"),
    ):
        pass


@pytest.mark.parametrize("size", [10, 73])
def test_sustained_clipping_trips(size, tmp_path):
    machine = Machine(one_x=size)
    with virtual(machine, tmp_path) as rig:
        assert tripped(rig, rig.run(), "clipping", "A0")


def test_clipping_for_a_moment_is_no_trip(tmp_path):
    machine = Machine()

    def resonance():
        machine.one_x = 200
        machine.after(0.6, one_x=2)

    with virtual(machine, tmp_path) as rig:
        assert sound(rig, rig.run(on_status=once(State.SPIN_UP, resonance, 1.5)), machine)
