"""rotorlab: measure vibration, and balance rotors.

The names in ``__all__`` are the front door for Python programs. This package is also the
application without any front end: it opens rigs, and runs the workflow of a job. It needs no Qt.
"""

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorlab.shadowing import shadowing_message

if TYPE_CHECKING:
    from balancing import solve
    from processing import measure
    from recordings import load_job, open_recording
    from rotorlab.recorder import open_rig
    from rotorlab.saving import save_job

__all__ = ["load_job", "measure", "open_recording", "open_rig", "save_job", "solve"]

# A name is imported when it is first used, so that a command pays only for what it needs.
_HOMES = {
    "load_job": "recordings",
    "measure": "processing",
    "open_recording": "recordings",
    "open_rig": "rotorlab.recorder",
    "save_job": "rotorlab.saving",
    "solve": "balancing",
    "__version__": "recordings.version",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rotorlab' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]


# The command says this itself, without a traceback. Its name is "-m" while Python looks for it.
_is_command = Path("".join(sys.argv[:1])).stem in ("rotorlab", "-m")
if not _is_command and (_message := shadowing_message()):
    raise ImportError(_message)
