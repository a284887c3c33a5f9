"""Faults in any order. ``ROTORLAB_SEQUENCES=500`` tries more of them."""

import os
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from daq.cycle import State
from daq.limits import Halted
from processing import RigError
from tests.fault_bench.model import GS2, GS4, MAX_RPM, OWN_REGISTERS, SET_POINT, VFD_B, Machine
from tests.fault_bench.virtual import virtual

pytestmark = pytest.mark.slow

LONGEST_OVERSPEED = 1.5  # seconds over max_rpm before a stop is on its way
# Few times, so that faults coincide. A sound run starts at 0.7 s, and measures from 6 s to 8 s.
SOME_TIME = st.sampled_from([0.7, 1.5, 3, 5, 6.5, 7.5, 9])


class Mishaps(RuleBasedStateMachine):
    """Rules plan faults for later, and let time pass in a run or at rest."""

    def __init__(self):
        super().__init__()
        self.stack, self.rig = ExitStack(), None
        self.permits, self.speeds, self.over_since, self.unanswered = [], [], None, 0.0

    @initialize(
        drive=st.sampled_from(["firmware", GS4, GS2, VFD_B, OWN_REGISTERS]),
        scale=st.sampled_from([1, 1, 1, 1.15, 1.5, 2]),
        coast_seconds=st.sampled_from([2, 6]),
    )
    def build(self, drive, scale, coast_seconds):
        self.machine = Machine(drive, scale=scale, coast_seconds=coast_seconds)
        self.machine.on_step.append(self.observe)
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.rig = self.stack.enter_context(virtual(self.machine, folder))

    def teardown(self):
        """One more start, so that faults that were planned last have their run too."""
        with self.stack:
            if self.rig:
                self.start(reset=True)
                self.each_start_has_a_permit_of_its_own()
                self.overspeed_brings_a_stop()

    def observe(self):
        machine = self.machine
        self.speeds.append((machine.time, machine.rpm, machine.powered))
        stop_is_last = max(machine.stops, default=0) >= max(machine.starts, default=0)
        if machine.rpm <= MAX_RPM or stop_is_last or not machine.powered:
            self.over_since = None
        else:
            self.over_since = self.over_since or machine.time
            self.unanswered = max(self.unanswered, machine.time - self.over_since)

    @rule(
        later=SOME_TIME,
        kind=st.sampled_from(["any", "RUN", "STOP", "read", "frequency", "set-point"]),
        way=st.sampled_from(["request", "answer"]),
        count=st.sampled_from([1, 1, 2, 3, 12]),
    )
    def lose_frames(self, later, kind, way, count):
        self.machine.after(later, lambda: self.machine.lose.extend([(kind, way)] * count))

    @rule(later=SOME_TIME, seconds=st.sampled_from([0.08, 0.3, 0.45, 0.7, 3]))
    def stall(self, later, seconds):
        self.machine.after(later, lambda: setattr(self.rig.host, "stall", seconds))

    @rule(
        later=SOME_TIME,
        key=st.sampled_from(["keypad_stop", "keypad_stop", "keypad_run"]),
        unseen_for=st.sampled_from([1, 0, 2]),
    )
    def press(self, later, key, unseen_for):
        self.machine.after(later, getattr(self.machine, key))
        self.lose_frames(later, "any", "answer", unseen_for)

    @rule(later=SOME_TIME, seconds=st.floats(0.2, 8))
    def drive_fault(self, later, seconds):
        self.machine.after(later, fault=7)
        self.machine.after(later + seconds, fault=0)

    @rule(
        later=SOME_TIME,
        seconds=st.floats(0.2, 30),
        error=st.sampled_from(["dead", "hum", "double", "halved"]),
    )
    def tach_error(self, later, seconds, error):
        self.machine.after(later, tach=error)
        self.machine.after(later + seconds, tach="sound")

    @rule(above=st.floats(100, 1900))
    def tach_halves_above_a_speed(self, above):
        self.machine.halved_above = above

    @rule(later=SOME_TIME, fault=st.sampled_from(["stuck", "ignores_stop"]))
    def refuse_to_stop(self, later, fault):
        self.machine.after(later, **{fault: True})
        self.machine.after(later + 12, **{fault: False})

    @rule(later=SOME_TIME)
    def halt(self, later):
        self.machine.after(later, self.rig.controller.halt)

    @rule(seconds=st.floats(0.1, 5))
    def wait(self, seconds):
        self.rig.watch(seconds)

    @rule()
    def start_without_a_permit(self):
        with pytest.raises(RigError):
            next(self.rig.controller.run(self.rig.rig.machine.cycle(SET_POINT)))

    @rule(reset=st.sampled_from([True, True, True, False]))
    def start(self, reset):
        controller, machine, measuring = self.rig.controller, self.machine, []
        with suppress(RigError):
            if reset:
                controller.release()
                controller.reset()

        def note(status, _):
            if status.state is State.MEASURE:
                measuring.append(machine.time)

        began, run = machine.time, None
        with suppress(Halted):
            run = self.rig.run(2, on_status=note)
        self.permits.append((began, machine.time))
        if run and not run.excluded:
            self.check_reading(run, measuring[0], measuring[-1])

    def check_reading(self, run, first, last):
        """The last moments may pass unjudged, since no report comes at once."""
        true = np.array([each[1:] for each in self.speeds if first <= each[0] <= last - 0.5])
        assert true[:, 1].all()
        assert true[:, 0].max() <= MAX_RPM
        assert run.rpm == pytest.approx(true[:, 0].mean(), rel=0.03)
        size = self.machine.one_x * (run.rpm / SET_POINT) ** 2
        assert run.readings[0].amplitude == pytest.approx(size, rel=0.05)

    @invariant()
    def each_start_has_a_permit_of_its_own(self):
        starts = self.machine.starts
        within = [sum(began <= each <= ended for each in starts) for began, ended in self.permits]
        assert (max(within, default=0) <= 1, sum(within) >= len(starts)) == (True, True)

    @invariant()
    def overspeed_brings_a_stop(self):
        assert self.unanswered < LONGEST_OVERSPEED


TestMishaps = Mishaps.TestCase
TestMishaps.settings = settings(
    max_examples=int(os.environ.get("ROTORLAB_SEQUENCES", 60)),
    stateful_step_count=8,
    phases=[Phase.generate],  # shrinking would take many minutes
    suppress_health_check=list(HealthCheck),
)
