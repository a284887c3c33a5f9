"""The thread that owns the rig and the job file. A front end sends it orders, and looks at it."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from balancing.model.job import Job, Run, Weight
from balancing.model.rotor import Rotor
from balancing.procedure.steps import Step
from daq.control.spin import Spin
from daq.cycle import Cycle
from daq.limits import Alarm
from daq.machine import Machine
from processing.errors import InputError, RotorlabError, located
from processing.signals import Block, Header
from processing.vectors import Reading
from recordings.hdf5.part import part_path
from recordings.hdf5.store import JobWriter, NoReadingError, create_job, resume_job
from recordings.hdf5.stored_jobs import read_stored
from recordings.sourced_job import is_simulated, require_same_tach
from rotorlab.rigs.connection import RigConnection, RigStatus
from rotorlab.rigs.opening import rig_to_resume
from rotorlab.workflow.guide import Guide, JobState
from rotorlab.workflow.worksheet import Workflow, Worksheet, require_fit_for


class RigWorker:
    """No method keeps its caller waiting, but ``close``.

    ``signals`` fills with what the rig sends, and ``errors`` with whatever a task raised.
    """

    def __init__(self) -> None:
        self.signals: deque[Header | Block] = deque(maxlen=4000)
        self.errors: deque[Exception] = deque()
        self.connection = RigConnection(self.signals.append)
        self._guide: Guide | None = None
        self._job_file = ExitStack()
        self._tasks: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._given = self._done = 0
        self._thread = threading.Thread(target=self._work, name="rig worker", daemon=True)
        self._thread.start()

    @property
    def machine(self) -> RigStatus:
        return self.connection.now

    @property
    def alarm(self) -> Alarm | None:
        return self.connection.alarm

    @property
    def job_state(self) -> JobState | None:
        guide = self._guide
        return guide.now if guide else None

    @property
    def busy(self) -> bool:
        return self._done < self._given

    def stop(self) -> None:
        """Stop the drive now, ahead of every order that is waiting."""
        if rig := self.machine.rig:
            rig.controller.halt()

    def enough(self) -> None:
        if rig := self.machine.rig:
            rig.controller.enough()

    def close(self) -> None:
        """Stop the drive, save what was measured, and let go of the rig and the file."""
        self.stop()
        self._tasks.put(None)
        self._thread.join()

    def connect(self, text: str, label: str) -> None:
        """A job stays open only from one real rig to another, as when a port's name changes."""

        def work() -> None:
            texts = (self.machine.wanted, text)
            if texts[0] != text and any(not each or is_simulated(each) for each in texts):
                self._close_job()
                self.connection.reset()
            job = self._guide and read_stored(self._guide.now.path)
            self.connection.connect(rig_to_resume(job, text) if job else text, label)
            self._follow_rig()

        self._submit(work)

    def reconnect(self) -> None:
        self._submit(self.connection.reconnect, self._follow_rig)

    def confirm_rest(self) -> None:
        self._submit(self.connection.confirm_rest)

    def reset(self) -> None:
        self._submit(self.connection.reset)

    def begin(self, job: Job, path: Path, by_amplitude: bool = False) -> None:
        """Start a job file. Without a rig, ``by_amplitude`` says that readings have no phase."""

        def work() -> None:
            rig = self.machine.rig
            if rig:
                require_fit_for(rig, job)
                sensors = len(rig.header.sensors)
                if rig.machine.procedure == "steady" and len(job.planes) > sensors:
                    raise InputError(  # the job could never earn a pass
                        f"{sensors} sensor(s) cannot tell {len(job.planes)} planes apart",
                        "Take planes out, or add sensors",
                    )
            elif job.influence_simulated:
                raise InputError("the coefficients are a simulator's", "Make trial runs")
            elif self.machine.wanted:
                raise InputError(
                    "the rig is not connected", "Connect it, or choose to type readings"
                )
            self._open_job(create_job(path, job, rig.description if rig else ""), by_amplitude)

        self._submit(work)

    def resume(self, path: Path, rig: tuple[str, str] | None = None) -> None:
        """Go on with a job file: on its own rig, or on the one with this text and label."""

        def work() -> None:
            with located(str(path)):
                stored = read_stored(path)
                if not stored.job.planes:
                    raise InputError(
                        "it is a recording, not a balancing job", "Open it to replay it"
                    )
                text = rig_to_resume(stored, rig[0]) if rig else stored.rig
            if self._guide and self._guide.now.path.resolve() == path.resolve():
                self._close_job()
            # The file's lock comes first, so that another operator's rig is left alone.
            self._open_job(resume_job(path), by_amplitude=False)
            self.connection.reset()
            self.connection.connect(text, rig[1] if rig else "the job's rig")
            self._follow_rig()
            if stored.runs and (trip := stored.runs[-1].trip):
                self.connection.latch(f"Run {len(stored.runs)} ended with: {trip}.")

        self._submit(work)

    def guide(self, move: Callable[[Guide], object]) -> None:
        """Any move in the job that does not start the rotor."""
        self._submit(lambda: self._guide and move(self._guide))

    def enter(self, readings: tuple[Reading, ...], rpm: float | None) -> None:
        """Readings that were typed, for the run that is ready."""
        self._submit(self.connection.doubt_rest)
        self.guide(lambda guide: guide.enter(readings, rpm))

    def start_run(self) -> None:
        """The operator's word to start the run that is ready."""

        def spin(step: Step, fitted: tuple[Weight, ...]) -> None:
            assert self._guide is not None
            writer = self._guide.worksheet.writer
            if rig := self.machine.rig:
                require_fit_for(rig, writer.job)
                require_same_tach(read_stored(writer.path), rig.header)
            with self.connection.cycle() as rig:
                Workflow(rig, writer, self.connection.on_status).spin(step, fitted)

        self._release()
        self.guide(lambda guide: guide.run(spin))

    def start_free(self, cycle: Cycle, path: Path | None) -> None:
        """The operator's word to start a cycle outside the job; it is recorded if it has a path."""

        def work() -> None:
            with self.connection.cycle() as rig:
                controller = rig.controller
                spin = Spin(controller, cycle, on_status=self.connection.on_status)
                if cycle.kind != "listen":
                    controller.require_allowed(cycle.rpm)
                    controller.permit_start()
                if path is None:
                    deque(spin.blocks(), maxlen=0)
                    return
                job = Job(rotor=Rotor(name=rig.name, rpm=cycle.rpm))
                with create_job(path, job, rig.description) as writer, suppress(NoReadingError):
                    try:
                        writer.record(Run(()), spin, spin.meter, lambda: not controller.trip)
                    finally:
                        if not writer.job.runs and not part_path(path).exists():
                            path.unlink()

        self._release()
        self._submit(work)

    def _release(self) -> None:
        """This is done in the caller's thread, so that a stop just after it still counts."""
        if rig := self.machine.rig:
            rig.controller.release()

    def _submit(self, *steps: Callable[[], object]) -> None:
        for step in steps:
            self._given += 1
            self._tasks.put(step)

    def _open_job(self, opening: AbstractContextManager[JobWriter], by_amplitude: bool) -> None:
        with ExitStack() as stack:
            guide = Guide(self._worksheet(stack.enter_context(opening), by_amplitude))
            self._close_job()
            self._job_file, self._guide = stack.pop_all(), guide

    def _worksheet(self, writer: JobWriter, by_amplitude: bool) -> Worksheet:
        if rig := self.machine.rig:
            return Worksheet(writer, rig.machine)
        on_cradle = by_amplitude or any(run.cradle_plane for run in writer.job.runs)
        return Worksheet(writer, Machine(procedure="cradle" if on_cradle else "steady"), 1)

    def _follow_rig(self) -> None:
        """The procedure depends on the rig, so a job that is open takes up the new one."""
        if (guide := self._guide) and (self.machine.rig or not self.machine.wanted):
            writer = guide.worksheet.writer
            if (rig := self.machine.rig) and rig.description != read_stored(writer.path).rig:
                writer.set_rig(rig.description)
            worksheet = self._worksheet(writer, by_amplitude=False)
            if replace(worksheet.machine, rpm=None) != replace(guide.worksheet.machine, rpm=None):
                guide.worksheet = worksheet
                guide.advance()

    def _close_job(self) -> None:
        guide, self._guide = self._guide, None
        with self._job_file:
            if guide:
                guide.note_weights()

    def _work(self) -> None:
        try:
            while True:
                try:
                    task = self._tasks.get(block=self.machine.rig is None)
                except queue.Empty:
                    if not self._attempt(self.connection.watch):
                        self._attempt(lambda: self.connection.lose("it cannot be read"))
                    continue
                if task is None:
                    return
                self._attempt(task)
                self._done += 1
        finally:
            self._attempt(self.connection.close)
            self._attempt(self._close_job)

    def _attempt(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except Exception as error:  # even a fault of ours must leave the rotor stoppable
            if not isinstance(error, RotorlabError):
                self.stop()
            self.errors.append(error)
            return False
        return True
