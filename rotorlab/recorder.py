"""Opening a rig from Python, and recording from it."""

import math
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Self

from processing.arguments import checked
from processing.errors import InputError, RigError
from processing.signals import Header, Source
from recordings import open_recording
from recordings.files import PathLike
from recordings.hdf5.store import NoReadingError
from rotorlab.rigs.interrupts import repeat_lost_interrupt, signals_as_interrupts
from rotorlab.rigs.opening import Overrides, connect_rig, rig_text
from rotorlab.saving import new_hdf5_path
from rotorlab.workflow.runs import recording_cycle, recording_file, run_cycle


class Recorder:
    """A rig that ``open_rig`` has opened. Use it in a ``with`` block, or call ``close``."""

    def __init__(self, given: str, overrides: Overrides) -> None:
        self._stack, self._open = ExitStack(), True
        self._rig = self._stack.enter_context(connect_rig(rig_text(given), given, overrides))

    @property
    def header(self) -> Header:
        """The rig's sample rate, channels and tach."""
        return self._rig.header

    @checked
    def record(
        self,
        path: PathLike,
        *,
        seconds: float | None = None,
        rpm: float | None = None,
        rundown: bool = False,
        start: bool = False,
        force: bool = False,
    ) -> Source:
        """Record one run into a new HDF5 file. However it ends, the drive is told to stop.

        Args:
            path: The new file. After Ctrl-C or a trip it holds what was recorded until then.
            seconds: The length of the recording, in s. By default, the rig's ``measure_seconds``.
            rpm: The set-point, in rpm. By default, the rig's.
            rundown: Record the coast from that speed to rest.
            start: True starts the motor, and says that the guard is closed and hands are clear.
                A rig with a drive needs it on every call. A manual rig only listens.
            force: Overwrite the file.

        Returns:
            The recording, for ``measure``.

        Raises:
            RigError: A fault or a trip. After a trip, put its cause right and open the rig again.
        """
        rig = self._rig
        if not self._open:
            raise RigError("the rig is closed", "Open it again")
        if seconds is not None and (rundown or not 0 < seconds < math.inf):
            remedy = "Give a length above 0; or none for a run-down, which lasts until standstill"
            raise InputError(f"a recording cannot last {seconds:g} s here", remedy)
        cycle = recording_cycle(rig, seconds, rundown)
        if rundown and cycle.kind == "listen":
            raise InputError("this rig has no drive to make a run-down", "Give seconds instead")
        if cycle.seconds == math.inf:
            cycle = replace(cycle, seconds=rig.machine.measure_seconds)
        if cycle.kind != "listen":
            if not start:
                remedy = "Close the guard, keep hands clear, and give start=True"
                raise InputError("this rig has a motor, and its start was not confirmed", remedy)
            cycle = replace(cycle, rpm=cycle.rpm if rpm is None else rpm)
        with (
            signals_as_interrupts(),
            recording_file(rig, cycle, new_hdf5_path(path, force), force) as writer,
            suppress(NoReadingError),  # the samples are saved, and measure will say what is wrong
        ):
            run_cycle(rig, cycle, writer, lambda *_: repeat_lost_interrupt())
        return open_recording(path)

    def close(self) -> None:
        """Let go of the rig's ports and devices."""
        self._open = False
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@checked
def open_rig(rig: PathLike, *, tach: str | None = None, rate: float | None = None) -> Recorder:
    """Open a rig. This starts no motor.

    Args:
        rig: A rig file, or a short form like ``"serial:COM3"`` or ``"sim:soft"``.
        tach: The tach's input, or ``"none"``, in place of the rig file's.
        rate: The sample rate in Hz, in place of the rig file's.
    """
    return Recorder(str(rig), Overrides(tach=tach, rate=rate))
