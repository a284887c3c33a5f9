"""What a rig's repeat runs have shown of it, kept in the user's data folder for later jobs."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from pydantic import Field, TypeAdapter, ValidationError

from balancing.uncertainty.sizes import Evidence
from processing.errors import InputError
from recordings.files import replacing, writing
from recordings.toml_file import parse_toml
from rotorlab.rigs.opening import Rig

_MOST_JOBS = 10  # the latest: a machine changes as it wears
_MOST_DOF = 16.0  # as four repeats with two sensors, so that a new job's own repeats still count
_OF_THE_MACHINE = ("source", "channel", "simulator")  # the tables that make it the same rig

_Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_BY_JOB = TypeAdapter(dict[str, tuple[_Size, _Size]])

_log = logging.getLogger("rotorlab.rig")


def _path(rig: Rig) -> Path:
    tables = parse_toml(rig.description)
    tables.get("simulator", {}).pop("seed", None)  # another rotor on the same machine
    identity = json.dumps([tables.get(key) for key in _OF_THE_MACHINE], sort_keys=True, default=str)
    name = hashlib.sha256(identity.encode()).hexdigest()[:16]
    return user_data_path("rotorlab", appauthor=False) / "repeatability" / f"{name}.json"


def _read(path: Path) -> dict[str, tuple[float, float]]:
    """Each job's evidence, the oldest first. A damaged file only costs the memory."""
    try:
        return _BY_JOB.validate_json(path.read_bytes())
    except (OSError, ValidationError):
        return {}


def recall(rig: Rig) -> Evidence:
    """All that earlier jobs on this rig have shown of its repeatability."""
    shown = sum((Evidence(*each) for each in _read(_path(rig)).values()), Evidence())
    share = min(_MOST_DOF / shown.dof, 1.0) if shown.dof else 0.0
    return Evidence(share * shown.squares, share * shown.dof)


def remember(rig: Rig, job_id: str, shown: Evidence) -> None:
    """Keep what a job shows now, in place of what it showed before."""
    path = _path(rig)
    before = _read(path)
    jobs = before | {job_id: (shown.squares, shown.dof)}
    jobs = dict([each for each in jobs.items() if each[1][1]][-_MOST_JOBS:])
    if jobs == before:
        return
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(json.dumps(jobs), encoding="utf-8")
    except InputError as error:  # the job itself is not harmed
        _log.warning("the rig's repeatability is not kept: %s", error)
