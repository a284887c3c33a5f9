"""The terminal while a rig runs: its status line, the operator's answers, and signals."""

import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import TypeVar

from balancing.model.conventions import Conventions
from daq.cycle import State, Status
from processing.orders.steady import Measurement
from ui.text.printable import printable
from ui.text.quantities import number_text, reading_text

ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    if hasattr(signal, name)
]

_interrupted = False  # whether an ending signal has come in this command

# What goes on while a question waits for its answer.
while_asking = ContextVar[Callable[[], AbstractContextManager[None]]](
    "while_asking", default=nullcontext
)


class StatusLine:
    """One line on standard error that is written over; in a pipe, a line per change of state."""

    def __init__(self, manual: bool = False) -> None:
        self.manual = manual
        self.rpm: float | None = None
        self.awaiting_rest = False
        self._last: tuple[State, str | None] | None = None
        self._shown = False

    def __call__(self, status: Status, latest: Measurement | None) -> None:
        _repeat_lost_interrupt()
        speed = f" to {self.rpm:.0f} rpm" if self.rpm else " to a steady speed"
        instruction = {
            State.SPIN_UP: f"START THE MOTOR, and bring it{speed}",
            State.SETTLE: f"hold it{speed.replace('to', 'at', 1)}",
            State.COAST: "SWITCH THE MOTOR OFF, and wait for standstill",
        }.get(status.state if self.manual else State.IDLE)
        if self.awaiting_rest:
            instruction = "THE ROTOR TURNS: stop it, and keep clear" if status.rpm else None
        changed, self._last = (status.state, instruction) != self._last, (status.state, instruction)
        parts = [f"{status.state:10} {status.seconds:5.1f} s"]
        parts += [] if status.rpm is None else [f"{status.rpm:5.0f} rpm"]
        parts += [instruction] if instruction else []
        if latest and status.state is State.MEASURE:
            parts += [
                f"{each.name}: {reading_text(each, Conventions())} "
                f"+-{number_text(each.u95 or 0, 1)}"
                for each in latest.readings
            ]
        text = printable("  ".join(parts))
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(
                "\r" + text[:width].ljust(width),
                end="\a" * bool(changed and instruction),
                file=sys.stderr,
                flush=True,
            )
            self._shown = True
        elif changed and (instruction or status.state is not State.IDLE):
            print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            with suppress(OSError):  # the terminal may be what went away
                print(
                    "\r" + " " * (shutil.get_terminal_size().columns - 1), end="\r", file=sys.stderr
                )
        self._shown = False


def ask(prompt: str) -> str | None:
    """The operator's answer, or None at the end of input.

    Keys pressed before the question are thrown away, so that none of them can start a rotor.
    """
    _repeat_lost_interrupt()
    if sys.stdin is None:
        return None
    if sys.stdin.isatty():
        _discard_typed_keys()
    print(printable(prompt), end=" ", file=sys.stderr, flush=True)
    with while_asking.get()():
        line = sys.stdin.readline()
    if not sys.stdin.isatty() or not line:
        print(printable(line.strip()), file=sys.stderr)
    return line.strip() if line else None


def _discard_typed_keys() -> None:
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """Make a kill, or a closed terminal, unwind like Ctrl-C, so that the drive is stopped."""
    global _interrupted
    numbers = ENDING_SIGNALS if threading.current_thread() is threading.main_thread() else []

    def interrupt(*_: object) -> None:
        global _interrupted
        _interrupted = True
        for number in numbers:  # a second one must not cut the stopping short
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    def unraisable(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is not KeyboardInterrupt:
            usual_hook(lost)

    usual_hook, sys.unraisablehook = sys.unraisablehook, unraisable
    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield
    finally:
        _interrupted, sys.unraisablehook = False, usual_hook
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _repeat_lost_interrupt() -> None:
    """Python drops an exception that is raised in a finalizer, and h5py runs many of those.

    A command that was interrupted shows no more statuses and asks nothing. If it does, the
    interrupt was dropped, and the motor still runs.
    """
    if _interrupted:
        raise KeyboardInterrupt


Word = TypeVar("Word", bound=str)


def begun(answer: str, choices: tuple[Word, ...]) -> Word | None:
    """The choice whose first letters were typed."""
    return next((each for each in choices if answer and each.startswith(answer.casefold())), None)
