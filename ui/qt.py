"""Starting Qt, with a plain message for whatever the computer lacks."""

import os
import sys
from typing import TYPE_CHECKING

from processing.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_DRAWING = "libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1 libglib2.0-0 fonts-dejavu-core"
_WINDOWS = "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0"


def _missing(cause: str, packages: str) -> InputError:
    return InputError(cause, f"On Debian or Ubuntu, run: sudo apt-get install {packages}")


def application(display: bool) -> "QApplication":
    """The one application. Without ``display`` it draws only into files."""
    try:
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise _missing(f"Qt does not load ({error})", _DRAWING) from None
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["rotorlab"]
    if sys.platform not in ("win32", "darwin"):
        if not display:
            arguments += ["-platform", "offscreen"]
        elif not os.environ.get("QT_QPA_PLATFORM"):
            _require_display()
    started = QApplication(arguments)
    if not QFontDatabase.families():
        raise _missing("no font is installed", "fonts-dejavu-core")
    return started


def _require_display() -> None:
    """Qt would end the whole program over these, with a core dump."""
    import ctypes

    from PySide6.QtCore import QLibraryInfo

    if os.environ.get("WAYLAND_DISPLAY"):
        return
    if not os.environ.get("DISPLAY"):
        raise InputError(
            "there is no display to open the window on",
            "In a terminal, try: rotorlab demo, rotorlab balance JOB.h5 or rotorlab --help",
        )
    try:
        ctypes.CDLL(
            f"{QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath)}/platforms/libqxcb.so"
        )
    except OSError as error:
        raise _missing(f"Qt cannot open a window ({error})", _WINDOWS) from None
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    if failed:
        raise InputError(
            f"the display {os.environ['DISPLAY']} does not answer",
            "Check DISPLAY; over ssh, connect with -X",
        )
