"""The log file, in the user's data folder: states, drive commands, trips and crashes."""

import atexit
import logging
import os
import queue
import sys
import threading
from contextlib import suppress
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path

from platformdirs import user_data_path

from processing.errors import RigError, RotorlabError
from recordings.version import __version__

_FILE_BYTES = 2_000_000
_OLD_FILES = 4

_log = logging.getLogger("rotorlab")


class _LogFile(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk costs the log, but must not print over the operator's screen."""


class _Writer:
    """The file is written in a thread of its own, so that a slow disk never holds up a stop."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path
        self._file = _LogFile(path, "a", _FILE_BYTES, _OLD_FILES, "utf-8", errors="replace")
        self._file.setFormatter(
            logging.Formatter(f"%(asctime)s [{os.getpid()}] %(levelname)s %(message)s")
        )
        records = queue.SimpleQueue[logging.LogRecord]()
        self._handler, self._listener = QueueHandler(records), QueueListener(records, self._file)
        self._listener.start()
        _log.addHandler(self._handler)
        _log.setLevel(logging.INFO)

    def close(self) -> None:
        _log.removeHandler(self._handler)
        self._listener.stop()
        with suppress(OSError):
            self._file.close()


_writer: _Writer | None = None
_opening = threading.Lock()


def start_log() -> Path | None:
    """Begin to write the log, unless that has begun. The result is None if it cannot be written."""
    global _writer
    with _opening:
        if _writer is None:
            try:
                _writer = _Writer(user_data_path("rotorlab", appauthor=False) / "rotorlab.log")
            except OSError:
                return None
            _log.info("rotorlab %s on %s: %s", __version__, sys.platform, " ".join(sys.argv[1:]))
        return _writer.path


@atexit.register
def end_log() -> None:
    """Write what is still waiting, and close the file."""
    global _writer
    with _opening:
        if _writer:
            _writer.close()
        _writer = None


def where_the_log_is() -> str:
    """A sentence that tells the operator where the log is."""
    path = start_log()
    return f"The log is in {path}" if path else "No log could be written in your data folder."


def logged(error: RotorlabError) -> str:
    """An error's message. One of the rig goes into the log too, and says where that is."""
    if not isinstance(error, RigError):
        return str(error)
    place = where_the_log_is()
    _log.error("told the operator: %s", error)
    return f"{error} {place}"


def log_crash(error: BaseException) -> None:
    """Write an unexpected error to the log, with its traceback."""
    start_log()
    _log.critical("crash", exc_info=error)
