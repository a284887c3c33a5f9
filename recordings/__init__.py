"""Files. The names in ``__all__`` are the public interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from recordings.importers.opening import open_recording
    from recordings.jobs import load_job

__all__ = ["load_job", "open_recording"]

# A name is imported when it is first used, so that reading a signal does not load the job files.
_HOMES = {"load_job": "recordings.jobs", "open_recording": "recordings.importers.opening"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'recordings' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*globals(), *_HOMES]
