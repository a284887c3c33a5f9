"""A terminal's duty while a rig is open: watch its motor, and say truly how it was left."""

import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial

from daq.control.checks.stop import AfterStop
from daq.control.controller import Controller
from daq.limits import Alarm
from rotorlab.log import start_log
from rotorlab.rigs.opening import Overrides, Rig, connect_rig
from ui.cli.rig.live import while_asking
from ui.cli.terminal import tell

_KEEP_CLEAR = "Keep clear until it stands still. If it does not stop, cut its power."
_AFTER_STOP = {
    AfterStop.SLOWING: f"The rotor slows, but IT STILL TURNS. {_KEEP_CLEAR}",
    AfterStop.DRIVE_OFF: f"The drive received the stop command. Look at the rotor. {_KEEP_CLEAR}",
    AfterStop.UNKNOWN: (
        "rotorlab cannot see the motor or the rotor. If it does not slow, press the emergency stop."
    ),
}
_WHITE_ON_RED, _PLAIN = "\033[1;97;41m", "\033[0m"


@contextmanager
def attended_rig(text: str, label: str, overrides: Overrides) -> Iterator[Rig]:
    """``connect_rig``, with the alarm on the terminal, and the motor watched during questions."""
    start_log()
    with connect_rig(text, label, overrides) as rig:
        controller = rig.controller
        controller.on_alarm = show_alarm
        if rig.simulator or controller.drive.manual:
            yield rig
            return
        if controller.drive.unverified:
            tell(f"Note: {controller.drive.unverified}")
        controller.on_stopping = partial(_say_stopping, controller)
        token = while_asking.set(partial(_watching, controller))
        try:
            yield rig
        finally:
            while_asking.reset(token)
            if words := _AFTER_STOP.get(controller.after_stop):
                with suppress(OSError):  # the terminal may be what went away
                    tell(words)


def _say_stopping(controller: Controller) -> None:
    with suppress(OSError):
        if sys.stderr.isatty():
            print(file=sys.stderr)  # to end the status line
        why = f" after a trip ({controller.trip.code})" if controller.trip else ""
        tell(f"The stop is sent{why}. Checking that the rotor slows. Keep clear.")


def show_alarm(_: Alarm) -> None:
    """This comes at once; the cause follows as the command's error, when the run is saved."""
    width = max(min(shutil.get_terminal_size().columns - 1, 79), 40)
    words = ("", "ALARM: THE MOTOR DOES NOT STOP", "PRESS THE EMERGENCY STOP NOW", "")
    lines = ["!" * width, *(f"!!{each:^{width - 4}}!!" for each in words), "!" * width]
    if sys.stderr.isatty():
        # A Windows console shows colours only if it was told to.
        colour = sys.platform != "win32"
        lines = [f"\a{_WHITE_ON_RED}{line}{_PLAIN}" if colour else f"\a{line}" for line in lines]
    with suppress(OSError):
        print("", *lines, sep="\n", file=sys.stderr, flush=True)


@contextmanager
def _watching(controller: Controller) -> Iterator[None]:
    """The operator may have a hand on the rotor while a question waits. A trip ends it."""
    answered = threading.Event()
    faults: list[Exception] = []
    asking = threading.get_ident()
    in_main_thread = threading.current_thread() is threading.main_thread()

    def watch() -> None:
        try:
            with closing(controller.watch()) as events:
                while not answered.is_set():
                    next(events)
        except Exception as error:
            faults.append(error)
            if sys.platform != "win32" and in_main_thread:
                signal.pthread_kill(asking, signal.SIGUSR1)
            elif not answered.is_set():  # on Windows nothing can end the wait for a line
                tell(f"{error} Press Enter.")

    def wake(*_: object) -> None:
        if faults and not answered.is_set():
            answered.set()
            raise faults[0]

    if sys.platform != "win32" and in_main_thread:
        signal.signal(signal.SIGUSR1, wake)
    thread = threading.Thread(target=watch, name="watch", daemon=True)
    thread.start()
    try:
        try:
            yield
        finally:
            answered.set()
    finally:
        thread.join()
        if faults:
            print(file=sys.stderr)
            raise faults[0]
