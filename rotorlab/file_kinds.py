"""What a file that was opened or dropped is for."""

from pathlib import Path
from typing import Literal

from processing.errors import located
from recordings.files import first_bytes, is_hdf5
from recordings.hdf5.stored_jobs import read_stored
from recordings.toml_file import read_toml


def kind_of_file(path: Path) -> Literal["signals", "job", "rig", "rotor"]:
    """A stored job is played if it has any samples."""
    with located(str(path)):
        if is_hdf5(first_bytes(path)):
            return "signals" if any(read_stored(path).recordings) else "job"
        if path.suffix.casefold() == ".toml":
            return "rig" if "source" in read_toml(path) else "rotor"
    return "signals"
