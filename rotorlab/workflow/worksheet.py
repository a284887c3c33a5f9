"""The balancing procedure on a rig, for any front end: ask for the step, fit it, spin."""

import math
from contextlib import closing
from dataclasses import replace
from typing import Any

from balancing.methods import solve
from balancing.model.job import Job, Run, Weight, balancing_runs, in_planes
from balancing.model.rotor import Plane, Rotor, Tolerance
from balancing.model.solution import Solution
from balancing.procedure.steps import RUN_DOWNS, Step, next_step, trim_step
from daq.control.spin import OnStatus, Spin, in_background
from daq.cycle import Cycle
from daq.limits import Halted
from daq.machine import Machine, Specimen
from processing.errors import InputError
from processing.meter import Meter
from processing.sweeps.rundown import peak_speeds
from processing.vectors import Reading
from recordings.hdf5.store import JobWriter
from recordings.sourced_job import require_edge_of_influence
from rotorlab.rigs.opening import Rig

_SLOW_ROLL_TURNS = 20
_SAME_MODE = 0.08  # of a speed


def new_job(specimen: Specimen, name: str, rpm: float | None) -> Job:
    """An empty job for the rotor that a simulated rig carries."""
    planes = tuple(
        Plane(str(n), radius=specimen.radius, z=z) for n, z in enumerate(specimen.planes, 1)
    )
    rotor = Rotor(name=name, mass=specimen.mass, rpm=rpm, bearings=specimen.bearings)
    return Job(planes, rotor=rotor, tolerance=Tolerance(grade=specimen.grade))


def require_tach_choice(rig: Rig) -> None:
    """A rig must name its tach, or say that it has none."""
    if rig.header.tach is None:
        raise InputError(
            "the rig does not say which channel is its tach",
            'Give --tach, or [tach] in a rig file; "none" is for a cradle',
        )


def require_fit_for(rig: Rig, job: Job) -> None:
    """Refuse a job that the rig cannot run."""
    rig.require_rotor()
    require_tach_choice(rig)
    rig.controller.require_allowed(job.rotor.rpm or rig.machine.rpm)
    require_edge_of_influence(job, rig.header)
    if job.influence_simulated and not rig.simulator:
        raise InputError("the coefficients are a simulator's", "Make trial runs")
    if rig.practice_rotor and len(job.planes) != (count := len(rig.practice_rotor.specimen.planes)):
        raise InputError(
            f"the simulator has {count} planes",
            "Describe that rotor, or change the simulator's in a rig file",
        )


def recording_cycle(rig: Rig, seconds: float | None, rundown: bool) -> Cycle:
    """The cycle for a run outside any job. Where the drive is manual, it only listens."""
    if rig.controller.drive.manual:
        return Cycle("listen", seconds=seconds or math.inf)
    cycle = rig.machine.cycle(rig.machine.rpm)
    if rundown or (rig.machine.procedure == "cradle" and not seconds):
        return replace(cycle, kind="rundown")
    return replace(cycle, kind="steady", seconds=seconds or math.inf)


def _with_speeds(job: Job, meter: Meter) -> Job:
    """Read run-downs at their resonances. A trial may show one that the bare rotor did not."""
    found = meter.rundown()
    new = [
        speed
        for speed in peak_speeds(found)
        if all(abs(speed / known - 1) > _SAME_MODE for known in job.speeds)
    ]
    speeds = sorted([*job.speeds, *new]) or list(filter(None, [found.balancing_rpm]))
    return replace(job, speeds=tuple(speeds))


class Worksheet:
    """A job file and the procedure through it, with or without a rig.

    Every run and every solution is in the file before the operator hears of it.
    """

    def __init__(self, writer: JobWriter, machine: Machine, run_downs: int = RUN_DOWNS) -> None:
        self.writer, self.machine, self._run_downs = writer, machine, run_downs

    @property
    def job(self) -> Job:
        return self.writer.job

    @property
    def rpm(self) -> float | None:
        """The job's speed, else the rig's, else that of the first run that an operator made."""
        earlier = (run.rpm for run in balancing_runs(self.job).values() if run.rpm)
        return self.job.rotor.rpm or self.machine.rpm or next(earlier, None)

    def next_step(self) -> Step | None:
        """The run to make next, or None when the correction has been checked."""
        return next_step(
            self.job,
            cradle=self.machine.procedure == "cradle",
            slow_roll=bool(self.machine.slow_roll_rpm),
            run_downs=self._run_downs,
        )

    def trim_step(self) -> Step:
        """A further correction, and its check."""
        return trim_step(self.job)

    def enter(
        self,
        step: Step,
        fitted: tuple[Weight, ...],
        readings: tuple[Reading, ...] = (),
        rpm: float | None = None,
    ) -> None:
        """Add a run whose readings were typed. One without any only notes what is on the rotor."""
        run = Run(readings, fitted, purpose=step.purpose, cradle_plane=step.cradle_plane)
        self.writer.add_run(replace(run, rpm=rpm, excluded=not readings))

    def revise(self, number: int, **changes: Any) -> None:
        """Change what is known of a run. Its samples stay as they are."""
        runs = list(self.job.runs)
        runs[number - 1] = run = replace(runs[number - 1], **changes)
        if not run.excluded and not run.readings:
            raise InputError(f"run {number} has no reading, so it cannot count", "Repeat it")
        self.writer.update(replace(self.job, runs=tuple(runs)))

    def undo(self) -> int | None:
        """Exclude the last run that counts, and give its number."""
        runs = enumerate(self.job.runs, 1)
        number = max((n for n, run in runs if not run.excluded), default=None)
        if number:
            self.revise(number, excluded=True)
        return number

    def solve(self) -> Solution:
        """Solve the job as it stands, and store the answer."""
        solution = solve(self.job)
        self.writer.add_solution(solution)
        return solution


class Workflow(Worksheet):
    """The procedure on a rig."""

    def __init__(self, rig: Rig, writer: JobWriter, on_status: OnStatus | None = None) -> None:
        require_tach_choice(rig)
        super().__init__(writer, rig.machine)
        self.rig, self._on_status = rig, on_status
        # Speeds that the job names are the operator's choice, and stay.
        self._finds_speeds = not self.job.speeds or any(run.sweep for run in self.job.runs)

    def await_standstill(self) -> None:
        """Nobody may be asked to touch the rotor before this returns."""
        controller = self.rig.controller
        with closing(in_background(controller, controller.await_standstill())) as events:
            for status, _ in events:
                if self._on_status:
                    self._on_status(status, None)

    def spin(self, step: Step, fitted: tuple[Weight, ...]) -> Run:
        """Make one run of a step, with the weights that were really fitted.

        Call this only on the operator's word: it is what permits the start.
        """
        rig, job = self.rig, self.job
        machine, controller = rig.machine, rig.controller
        run = Run((), fitted, purpose=step.purpose, cradle_plane=step.cradle_plane)
        cycle = machine.cycle(self.rpm)
        if step.purpose == "slow-roll" and (slow := machine.slow_roll_rpm):
            cycle = replace(cycle, kind="steady", rpm=slow, seconds=60 * _SLOW_ROLL_TURNS / slow)
        elif machine.procedure == "rundown":
            run = replace(run, sweep="down")
        if rotor := rig.practice_rotor:
            own = rotor.specimen.radius
            levers = [(plane.radius or own) / own for plane in job.planes]
            rotor.fit((in_planes(job, fitted) * levers).tolist())
            if step.cradle_plane:
                rotor.mount([plane.name for plane in job.planes].index(step.cradle_plane))
        # A small reading need not be known better than the first one was.
        first = next(iter(balancing_runs(job).values()), None)
        references = [each.amplitude for each in first.readings] if first else []
        if first and not any(each.code == "weak-signal" for each in first.warnings):
            controller.tach_vouched = True  # it showed a 1x, which the balanced rotor may not
        spin = Spin(
            controller,
            cycle,
            target=machine.target,
            references=references,
            on_status=self._on_status,
        )
        finding = run.sweep and self._finds_speeds and step.purpose in ("initial", "trial")
        controller.permit_start()
        try:
            return self.writer.record(
                run,
                spin,
                spin.meter,
                lambda: controller.measured,
                _with_speeds if finding else None,
            )
        except Halted:  # whatever made the operator stop may have spoiled the reading
            if len(self.job.runs) > len(job.runs) and not controller.measured:
                kept = tuple(w for w in self.job.runs[-1].warnings if w.code != "recovered")
                self.revise(len(self.job.runs), excluded=True, warnings=kept)
            raise
