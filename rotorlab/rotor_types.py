"""A rotor as the set-up form holds it: the tables of a job file, without runs.

A saved rotor type is just such a file, so ``rotorlab balance --rotor`` takes it too.
"""

import re
from pathlib import Path

import tomli_w

from balancing.model.conventions import Conventions
from balancing.model.job import Job
from balancing.model.rotor import Plane, Rotor
from balancing.procedure.rules import require_planes
from processing.errors import InputError, located
from recordings.files import replacing, writing
from recordings.job_files.reader import job_of
from recordings.job_files.schema import Tables, converted
from recordings.job_files.trial_runs import TrialRunsTable
from recordings.job_files.values import beside
from recordings.toml_file import parse_toml, read_toml
from rotorlab.rigs.opening import Rig
from rotorlab.workflow.setup import practice_job

SAVED_JOB_KEYS = ("influence_from", "calibration")
_ADAPTABLE = ("sim:soft", "sim:hard")  # simulators that can carry any rigid rotor
_LONGEST_STEM = 60  # characters; a whole path on Windows may have 260


def starting_rotor(rig: Rig | None) -> Tables:
    """A simulator's own rotor. For a real one, nothing is assumed that could pass for a fact."""
    job = practice_job(rig, "Practice rotor") if rig and rig.practice_rotor else None
    rotor = Rotor(rpm=rig.machine.rpm if rig else None)
    return tables_of(job or Job((Plane("1"), Plane("2")), rotor=rotor))


def tables_of(job: Job) -> Tables:
    """The tables that describe a job's rotor again."""
    return TrialRunsTable.written(job)


def in_other_units(tables: Tables, old: Conventions, new: Conventions) -> Tables:
    """The same rotor, with its numbers in other units."""
    if "influence" in tables and old.mass_unit != new.mass_unit:
        raise InputError("the rotor file's coefficients are in its own unit", "Keep that")
    return dict(converted(tables, TrialRunsTable, old, new))


def rotor_job(tables: Tables, with_saved: bool = True) -> Job:
    """The job that these tables describe. Without ``with_saved``, no other job's file is read."""
    if not with_saved:
        tables = {key: value for key, value in tables.items() if key not in SAVED_JOB_KEYS}
    return require_planes(job_of(tables, Path()).job)


def simulating(text: str, job: Job) -> str:
    """The rig file of a simulator that carries this rotor, where its kind can carry any."""
    tables, rotor = parse_toml(text), job.rotor
    places = [plane.z for plane in job.planes if plane.z is not None]
    if str(tables.get("source")).casefold() not in _ADAPTABLE or not rotor.mass:
        return text
    own = tables.setdefault("simulator", {})
    own["unbalance"] *= rotor.mass / own["rotor_mass"]
    own["rotor_mass"] = rotor.mass
    if rotor.bearings and len(places) == len(job.planes):
        first, second = rotor.bearings
        own["span"] = round(1000 * abs(second - first), 6)
        own["planes"] = [round(own["span"] * (z - first) / (second - first), 6) for z in places]
    return tomli_w.dumps(tables)


def file_stem(name: str, otherwise: str) -> str:
    """A name that every file system takes."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]+', " ", name)[:_LONGEST_STEM].strip(" .")
    reserved = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.casefold())
    return otherwise if not stem or reserved else " ".join(stem.split())


def saved_types(folder: Path) -> list[Path]:
    """The rotor types in a folder, by name."""
    return sorted(folder.glob("*.toml"), key=lambda path: path.stem.casefold())


def load_type(path: Path) -> Tables:
    """The rotor of any job file of trial runs."""
    with located(str(path)):
        tables = read_toml(path)
        tables = {key: each for key, each in tables.items() if key not in ("run", "runs_from")}
        for key in SAVED_JOB_KEYS:
            if isinstance(tables.get(key), str):
                tables[key] = str(beside(path.parent, tables[key]).resolve())
        if "plane" not in tables:
            raise InputError("it describes no planes", "Choose a job file with [[plane]] tables")
        rotor_job(tables, with_saved=False)
    return tables


def save_type(tables: Tables, path: Path) -> None:
    """Write a rotor type, and make its folder if need be."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(tables), encoding="utf-8")
