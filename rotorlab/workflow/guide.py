"""Where the operator stands in a job, and the moves from there.

fit -> ready -> running -> review -> fit ... -> verdict
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

from balancing.methods import solve
from balancing.model.job import Job, Weight, in_planes, on_rotor
from balancing.model.purposes import with_purposes
from balancing.model.solution import Correction, Solution
from balancing.parallelogram import Parallelogram, parallelograms
from balancing.procedure.fitting import changes, to_fit
from balancing.procedure.steps import Step, step_of
from processing.errors import InputError
from processing.vectors import Reading
from rotorlab.workflow.worksheet import Worksheet


class Stage(Enum):
    FIT = auto()
    READY = auto()
    RUNNING = auto()
    REVIEW = auto()
    STUCK = auto()
    VERDICT = auto()


@dataclass(frozen=True, eq=False)
class JobState:
    """``fitted`` is all that is to be on the rotor in ``step``, and ``aims`` what that corrects.

    A step is ``chosen`` if the operator asked for it, and so may take it back.
    ``problem`` says why the runs give no answer. If the last run was ``just_measured``, the live
    signals are still its own. A run that was ``stopped`` gave no reading.
    """

    path: Path
    job: Job
    stage: Stage
    step: Step | None = None
    fitted: tuple[Weight, ...] = ()
    aims: tuple[Correction, ...] = ()
    chosen: bool = False
    solution: Solution | None = None
    constructions: tuple[Parallelogram, ...] = ()
    problem: str = ""
    just_measured: bool = False
    stopped: bool = False


class Guide:
    """Only the station's thread calls this. Any thread may read ``now``."""

    def __init__(self, worksheet: Worksheet) -> None:
        self.worksheet = worksheet
        self.now = JobState(worksheet.writer.path, worksheet.job, Stage.STUCK)
        self.advance()

    def advance(self) -> None:
        """Go to whatever the runs so far call for."""
        self.note_weights()
        job, solution = self.worksheet.job, None
        now = JobState(self.now.path, job, Stage.VERDICT, constructions=parallelograms(job))
        try:
            step = self.worksheet.next_step()
            if step is None or step.purpose == "check":
                solution = self.worksheet.solve()
        except InputError as error:
            self.now = replace(now, stage=Stage.STUCK, problem=str(error))
            return
        with suppress(InputError):  # the runs so far need give no answer yet
            solution = solution or solve(job)
        now = replace(now, solution=solution)
        self.now = self._at(now, step, chosen=False) if step else now

    def fit(self, weights: tuple[Weight, ...]) -> None:
        """The operator's word that these weights, and no others, are on the rotor."""
        in_planes(self.worksheet.job, weights)
        aims = self.now.aims if weights == self.now.fitted else ()
        self.now = replace(self.now, stage=Stage.READY, fitted=weights, aims=aims)

    def run(self, spin: Callable[[Step, tuple[Weight, ...]], object]) -> None:
        """Make the run. If it gives no reading, all is ready for another try."""
        ready = self.now
        assert ready.step is not None
        self.now = replace(ready, stage=Stage.RUNNING)
        try:
            spin(ready.step, ready.fitted)
        finally:
            job = self.worksheet.job
            made = len(job.runs) > len(ready.job.runs) and not job.runs[-1].excluded
            stage = Stage.REVIEW if made else Stage.READY
            self.now = replace(ready, job=job, stage=stage, just_measured=False, stopped=not made)
        if made and ready.step.repeats > 1 and not job.runs[-1].warnings:
            self.advance()
        if made and job.runs[-1].readings[0].u95 is not None:
            self.now = replace(self.now, just_measured=True)

    def enter(self, readings: tuple[Reading, ...], rpm: float | None) -> None:
        self.run(lambda step, fitted: self.worksheet.enter(step, fitted, readings, rpm))

    def trim(self) -> None:
        self.now = self._at(self.now, self.worksheet.trim_step(), chosen=True)

    def try_out(self, weights: tuple[Weight, ...]) -> None:
        """A check run with weights of the operator's own choice."""
        step = Step("check", weights, self.worksheet.job.runs[-1].cradle_plane)
        self.now = self._at(self.now, step, chosen=True)

    def repeat(self, number: int) -> None:
        self.note_weights()
        step = step_of(with_purposes(self.worksheet.job).runs[number - 1])
        self.now = self._at(self.now, step, chosen=True)

    def revise(self, number: int, **changed: object) -> None:
        self.note_weights()
        self.worksheet.revise(number, **changed)
        self.now = replace(self.now, fitted=on_rotor(self.worksheet.job))
        self.advance()

    def describe(self, job: Job) -> None:
        """The same runs, of a rotor that is described anew."""
        self.worksheet.writer.update(job)
        self.advance()

    def note_weights(self) -> None:
        """What was done to the rotor for a run that is not made must not be forgotten."""
        now = self.now
        if now.stage is Stage.READY and now.step:
            job = self.worksheet.job
            turned = job.runs and job.runs[-1].cradle_plane != now.step.cradle_plane
            if turned or now.fitted != on_rotor(job):
                self.worksheet.enter(now.step, now.fitted)

    def _at(self, now: JobState, step: Step, chosen: bool) -> JobState:
        job = self.worksheet.job
        fitted = to_fit(job, step)
        off, _, new = changes(job, fitted)
        untouched = job.runs and not (off or new) and job.runs[-1].cradle_plane == step.cradle_plane
        return replace(
            now,
            job=job,
            stage=Stage.READY if untouched else Stage.FIT,
            step=step,
            fitted=on_rotor(job) if untouched else fitted,
            aims=step.aims,
            chosen=chosen,
        )
