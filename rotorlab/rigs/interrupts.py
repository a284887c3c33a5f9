"""Ctrl-C, a kill and a closed terminal, all made to stop the drive."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    if hasattr(signal, name)
]


_interrupted = False  # whether an ending signal has come in this command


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


def repeat_lost_interrupt() -> None:
    """Raise an interrupt again that Python dropped.

    Python drops an exception that is raised in a finalizer, and h5py runs many of those.
    A command that was interrupted shows no more statuses and asks nothing. If it does, the
    interrupt was dropped, and the motor still runs.
    """
    if _interrupted:
        raise KeyboardInterrupt
