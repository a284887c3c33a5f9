"""Files. The names in ``__all__`` are the public interface."""

from recordings.importers.opening import open_recording
from recordings.jobs import load_job

__all__ = ["load_job", "open_recording"]
