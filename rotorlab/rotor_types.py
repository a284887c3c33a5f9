"""A rotor as the set-up form holds it: the tables of a job file, without runs.

A saved rotor type is just such a file, so ``rotorlab balance --rotor`` takes it too.
"""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from balancing.measured.trial_mass import safe_trial
from balancing.model.conventions import Conventions
from balancing.model.job import Job
from balancing.model.rotor import Plane, known_radius
from balancing.verdict.tolerance import judge
from processing.errors import InputError, located
from recordings.files import replacing, writing
from recordings.job_files.reader import job_of
from recordings.job_files.values import beside
from recordings.toml_file import parse_toml, read_toml
from rotorlab.rigs.opening import Rig

Tables = dict[str, Any]

_LENGTHS = ("z", "radius", "centre", "diameter", "max_depth")
_MASSES = ("mass", "max_mass", "stock")  # the rotor's own mass names its unit
_ADAPTABLE = ("sim:soft", "sim:hard")


def starting_rotor(rig: Rig | None) -> Tables:
    """A simulator's own rotor. For a real one, nothing is assumed that could pass for a fact."""
    if rig is None or rig.practice_rotor is None:
        rpm = {"rpm": rig.machine.rpm} if rig and rig.machine.rpm else {}
        return rpm | {"plane": [{"name": "1"}, {"name": "2"}]}
    specimen = rig.practice_rotor.specimen
    radius = round(1000 * specimen.radius, 6)
    return {
        "rpm": rig.machine.rpm,
        "rotor": {"name": "Practice rotor", "mass": f"{specimen.mass:g} kg"},
        "bearing": [{"z": round(1000 * z, 6)} for z in specimen.bearings],
        "plane": [
            {"name": str(number), "z": round(1000 * z, 6), "radius": radius}
            for number, z in enumerate(specimen.planes, 1)
        ],
        "tolerance": {"grade": specimen.grade},
    }


def tables_of(job: Job) -> Tables:
    """The tables that describe a job's rotor again."""
    conventions, rotor, tolerance = job.conventions, job.rotor, job.tolerance

    def length(metres: float | None) -> float | None:
        return None if metres is None else round(metres / conventions.metres, 9)

    def mass(kilograms: float | None) -> float | None:
        return kilograms and round(kilograms / conventions.kilograms, 9)

    def plane_table(plane: Plane) -> Tables:
        angles = [round(conventions.angle(angle) % 360, 9) for angle in plane.positions]
        drill = plane.drill and vars(plane.drill) | {
            "diameter": length(plane.drill.diameter),
            "max_depth": length(plane.drill.max_depth),
        }
        return vars(plane) | {
            "radius": length(plane.radius),
            "z": length(plane.z),
            "mass": mass(plane.mass),
            "max_mass": mass(plane.max_mass),
            **_positions(angles, conventions.weight_angles),
            "stock": [{"mass": mass(each.mass), "count": each.count} for each in plane.stock]
            or None,
            "drill": drill,
        }

    tables: Tables = _given(
        {
            "objective": job.objective,
            "phase": conventions.phase,
            "weight_angles": conventions.weight_angles,
            "amplitude": conventions.amplitude,
            "rpm": rotor.rpm,
            "reading_error": job.reading_error and 100 * job.reading_error,
            "reading_weights": [*job.reading_weights] or None,
            "units": {"mass": conventions.mass_unit, "length": conventions.length_unit},
            "rotor": {
                "name": rotor.name or None,
                "mass": rotor.mass and f"{rotor.mass:.10g} kg",
                "centre": length(rotor.centre),
                "rotation": rotor.rotation,
            },
            "bearing": [{"z": length(z)} for z in rotor.bearings] or None,
            "plane": [plane_table(plane) for plane in job.planes],
            "tolerance": tolerance and vars(tolerance),
            "key": [
                {
                    "plane": key.plane,
                    "mass": mass(abs(key.vector)),
                    "angle": conventions.angle_of(key.vector),
                    "radius": length(key.radius or job.plane(key.plane).radius),
                }
                for key in job.keys
            ]
            or None,
        }
    )
    return tables


def _positions(angles: list[float], sense: str) -> Tables:
    """As a count, where they are evenly spaced."""
    other = "with-rotation" if sense == "against-rotation" else "against-rotation"
    for sign, numbering in ((1, None), (-1, other)):
        even = (angles[0] + sign * n * 360 / len(angles) for n in range(len(angles)))
        if angles and all(
            abs((a - b + 180) % 360 - 180) < 1e-6 for a, b in zip(angles, even, strict=True)
        ):
            return {
                "positions": len(angles),
                "first_position": angles[0] or None,
                "numbering": numbering,
            }
    return {"positions": angles or None}


def converted(tables: Tables, old: Conventions, new: Conventions) -> Tables:
    """The same rotor, with its numbers in other units."""
    if "influence" in tables and old.mass_unit != new.mass_unit:
        raise InputError("the rotor file's coefficients are in its own unit", "Keep that")
    factors = dict.fromkeys(_LENGTHS, old.metres / new.metres)
    factors |= dict.fromkeys(_MASSES, old.kilograms / new.kilograms)

    def convert(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {name: convert(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [convert(each, key) for each in value]
        is_size = key in factors and isinstance(value, int | float)
        return float(f"{value * factors[key]:.7g}") if is_size else value

    return dict(convert(tables, ""))


def corrected(job: Job, described: Job, simulated: bool) -> Job:
    """A job that is under way, with its rotor described anew. Its runs must still mean the same."""

    def basis(each: Job) -> dict[str, object]:
        return {
            "planes": [plane.name for plane in each.planes],
            "balancing speed": each.rotor.rpm,
            "senses of angle and phase": (each.conventions.weight_angles, each.conventions.phase),
            "radii": [round(p.radius or 0, 6) for p in each.planes if simulated or job.influence],
        }

    for name, value in basis(job).items():
        if (job.runs or name in ("planes", "radii")) and basis(described)[name] != value:
            raise InputError(f"the job's {name} cannot change any more", "Begin a new job")
    fields = ("planes", "rotor", "tolerance", "conventions")
    return replace(job, **{name: getattr(described, name) for name in fields})


def _given(value: Any) -> Any:
    """TOML has no way to write that a value is absent, but to leave its key out."""
    if isinstance(value, dict):
        return {key: _given(each) for key, each in value.items() if each is not None}
    return [_given(each) for each in value] if isinstance(value, list) else value


def rotor_job(tables: Tables) -> Job:
    job = job_of(tables, Path()).job
    if not isinstance(job, Job) or not job.planes:
        raise InputError("the rotor has no plane for trial runs", "Add one")
    return job


def require_complete(job: Job) -> None:
    """Refuse now what would otherwise stop the job after its first run."""
    lacking = [f"the radius of plane {plane.name}" for plane in job.planes if not plane.radius]
    lacking += ["the mass"] * (not job.rotor.mass) + ["the speed"] * (not job.rotor.rpm)
    if not job.influence and not all(safe_trial(job, plane) for plane in job.planes):
        raise InputError("a safe trial weight cannot be worked out", f"Give {', '.join(lacking)}")
    if job.tolerance:
        if (job.tolerance.rpm or math.inf) < (job.rotor.rpm or 0):
            raise InputError(
                "a speed in service under the balancing speed would loosen the tolerance",
                "Correct it, or leave it out",
            )
        for plane in job.planes:
            known_radius(plane, "for a verdict")
        judge(job, None)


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
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]+', " ", name)[:60].strip(" .")
    reserved = re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.casefold())
    return otherwise if not stem or reserved else " ".join(stem.split())


def saved_types(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.toml"), key=lambda path: path.stem.casefold())


def load_type(path: Path) -> Tables:
    """The rotor of any job file of trial runs."""
    with located(str(path)):
        tables = read_toml(path)
        tables = {key: each for key, each in tables.items() if key not in ("run", "runs_from")}
        for key in ("influence_from", "calibration"):
            if isinstance(tables.get(key), str):
                tables[key] = str(beside(path.parent, tables[key]).resolve())
        if "plane" not in tables:
            raise InputError("it describes no planes", "Choose a job file with [[plane]] tables")
        rotor_job({k: v for k, v in tables.items() if k not in ("influence_from", "calibration")})
    return tables


def save_type(tables: Tables, path: Path) -> None:
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(tables), encoding="utf-8")
