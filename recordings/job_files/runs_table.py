"""Runs as a table that somebody typed into a spreadsheet, turned into a job file's keys."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from processing.errors import InputError, located
from processing.units import KILOGRAMS
from processing.vectors import parse_polar
from recordings.files import first_bytes, read_typed
from recordings.importers.formats.workbook import is_workbook, lines_of, workbook_sheets
from recordings.importers.tables.cells import (
    WIDE_BRACKETS,
    cell_at,
    is_comment,
    known_unit,
    split,
    unguarded,
)
from recordings.job_files.values import beside
from recordings.limits import MOST_READINGS, MOST_RUNS

Keys = dict[str, Any]

_LAYOUT = 'Give a row per run, under headings like "weight 1", "weight 2", "bearing A", "bearing B"'
_WHOLE_HEADINGS = {
    "run": r"(runs?|test|measurement)( no\.?| number)?|no\.?|nr\.?|#|step",
    "": r"|notes?|comments?|remarks?|name|description|date|time|operator|temp\w*|warnings?"
    r"|.*\bu95\b.*",
    "purpose": r"purpose",
    "rpm": r"rpm|speed( rpm)?",
    "exclude": r"excluded?",
    "index": r"index",
    "cradle_plane": r"(cradle|free) plane",
    "plane": r"plane",
    "sensor": r"sensor|channel|point|bearing|probe|location",
    "unit": r"units?",
}
# What a heading can say of the conventions: the words, and the job file's key and value.
_SENSES = (
    (r"lead", "phase", "lead"),
    (r"lag", "phase", "lag"),
    (r"with.rotation", "weight_angles", "with-rotation"),
    (r"against.rotation", "weight_angles", "against-rotation"),
    (r"pk.?pk|p.?p|peak.to.peak", "amplitude", "pk-pk"),
    (r"rms", "amplitude", "rms"),
    (r"0.?peak|0.?pk|peak|pk", "amplitude", "0-peak"),
)
_OF_WEIGHTS = r"weights?|mass(es)?|trial|plane"
_OF_ANGLES = r"angle|phase|deg(rees)?"
_FILLERS = rf"{_OF_WEIGHTS}|{_OF_ANGLES}|amplitude|amp|readings?|vibration|in|of|at(?! \d)"
_MOST_BARE_ROWS = 40  # a longer table without weights is more likely a recording
_MOST_ROWS = 40 * MOST_RUNS  # a run may have a row for each sensor
_NOTHING = ("", "-", "\N{EN DASH}", "none", "0")


@dataclass
class _Vectors:
    """A column of weights or readings, and the column that has their angles, if one has."""

    place: int
    name: str
    unit: str
    is_weight: bool
    angles: int | None = None


@dataclass
class _Headings:
    """What the headings say: the conventions, each role's column, and the columns of vectors."""

    stated: Keys = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    vectors: list[_Vectors] = field(default_factory=list)
    angles: list[tuple[int, str, str, str]] = field(default_factory=list)

    def state(self, key: str, value: str) -> None:
        if self.stated.setdefault(key, value) != value:
            raise InputError(
                f"its headings mix {self.stated[key]} and {value}", "Use one throughout"
            )

    def add(self, place: int, heading: str) -> None:
        is_phase = _mentions(heading, "lag|lead")
        for words, key, value in _SENSES:
            heading, count = re.subn(rf"(?i)(?<![a-z])({words})(?![a-z])", " ", heading)
            if count:
                self.state(key, value)
        bracket = re.search(r"[(\[](.*)[)\]]", heading)
        unit = bracket[1].strip(" ,") if bracket else ""
        words = " ".join(re.sub(r"[(\[].*[)\]]|[_:,]", " ", heading).split())
        name = " ".join(re.sub(rf"(?i)\b({_FILLERS})\b", " ", words).split())
        roles = (role for role, each in _WHOLE_HEADINGS.items() if re.fullmatch(each, words, re.I))
        role = next(roles, None)
        is_reading = _mentions(words, r"(vibration|reading|amplitude)\w*")
        is_weight = _mentions(words, _OF_WEIGHTS) and not is_reading
        if _mentions(words, "radius|position|hole|blade") and not is_weight:
            raise InputError(
                f'a table of runs has no place for "{heading.strip()}"',
                'Head degrees "angle"; a radius belongs to a [[plane]] of a job file',
            )
        if role == "rpm" and unit.casefold() not in ("", "rpm", "1/min", "min-1"):
            raise InputError(f"its speed is in {unit}", "Give it in rpm")
        has_angle_unit = unit.casefold() in ("deg", "°", "rad")
        if (is_phase or has_angle_unit or _mentions(words, _OF_ANGLES)) and role != "index":
            self.angles.append((place, heading.strip(), name, unit))
        elif role is not None:
            self.places[role] = place
        else:
            self.vectors.append(_Vectors(place, name, unit, is_weight))
            if is_weight and unit:
                self.state("mass", unit.casefold())

    def pair(self, place: int, heading: str, name: str, unit: str) -> None:
        """Give a column of angles to its masses or amplitudes."""
        free = [each for each in self.vectors if each.angles is None]
        if _mentions(heading, _OF_WEIGHTS):
            free = [each for each in free if each.is_weight]
        elif re.search(r"(?i)phase", heading):
            free = [each for each in free if not each.is_weight]
        free.sort(key=lambda each: (each.place > place, abs(each.place - place)))
        owners = [each for each in free if each.name.casefold() == name.casefold()]
        if not owners:
            owners = [each for each in free if each.place == place - 1 and not (name and each.name)]
        if not owners or unit.casefold() == "rad":
            raise InputError(
                f'it is not clear what "{heading}" holds',
                'Name degrees like their mass or amplitude, like "A amplitude", "A phase"',
            )
        owners[0].angles = place


def _mentions(text: str, words: str) -> bool:
    return bool(re.search(rf"(?i)\b({words})\b", text))


def looks_like_runs(path: Path) -> bool:
    """Whether a file that is given as a job is a table, and not TOML."""
    if is_workbook(first_bytes(path)):
        return True
    lines = [line.strip() for line in read_typed(path).split("\n")]
    lines = [line for line in lines if line and not re.match(r"# |#$|sep=.$", line)]
    in_toml = any(re.match(r"""\[[\w.\[\]]+\]|[\w.]+ *=""", line) for line in lines)
    return not in_toml and sum(bool(re.search("[,;\t]", line)) for line in lines) > 1


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    if is_workbook(first_bytes(path)):
        with workbook_sheets(path) as sheets:
            lines, separator = next((list(lines_of(s)) for s in sheets if s.end), []), "\t"
    else:
        lines = read_typed(path).split("\n")
        # Decimal commas are no separators, so they go last.
        used = (s for s in "\t;" if sum(s in line for line in lines) > 0.5 * sum(map(bool, lines)))
        separator = next(used, ",")
    if len(lines) > _MOST_ROWS:
        raise InputError(f"it has {len(lines)} rows, too many for a table of runs", _LAYOUT)
    lines = [line.translate(WIDE_BRACKETS) for line in lines]
    rows = ((n, [unguarded(c) for c in split(line, separator)]) for n, line in enumerate(lines, 1))
    return [
        (n, cells) for n, cells in rows if cells and (cells[0] == "#" or not is_comment(cells[0]))
    ]


def _is_vector(cell: str) -> bool:
    return bool(re.match(r"[+-]?[.,]?\d[\d.,eE+-]*\s*([@∠].*)?$", cell))


def read_runs_table(path: Path) -> Keys:
    """The keys ``run`` and ``sensors``, and any convention that the headings state."""
    rows = _rows(path)
    worded = [
        n for n, (_, cells) in enumerate(rows) if len(cells) > 1 and not any(map(_is_vector, cells))
    ]
    if not worded:
        raise InputError("it has no row of headings", _LAYOUT)
    top = max(worded, key=lambda n: len(rows[n][1]))
    names, body = rows[top][1], rows[top + 1 :]
    second = body[0][1] if body else []
    if second and all(re.fullmatch(r"-?|[(\[].*[)\]]", c) or known_unit(c) for c in second):
        units = ["" if cell in ("", "-") else f"({cell.strip('()[]')})" for cell in body.pop(0)[1]]
        names = [" ".join(pair) for pair in zip_longest(names, units, fillvalue="")]
    numbers = [str(n) for n in range(len(body) + 1)]
    counts_runs = len(body) > 2 and [cells[0] for _, cells in body] in (numbers[:-1], numbers[1:])
    if counts_runs and not _mentions(names[0], "weights?|mass(es)?") and "(" not in names[0]:
        names = ["run", *names[1:]]
    headings = _Headings()
    for place, heading in enumerate(names):
        numeric = any(_is_vector(cell_at(cells, place)) for _, cells in body)
        if numeric and place and not heading.strip():
            raise InputError(f"column {place + 1} has numbers but no heading", _LAYOUT)
        headings.add(place, heading)
    for angles in headings.angles:
        headings.pair(*angles)
    kinds = {each.is_weight for each in headings.vectors}
    if not body or False not in kinds or (len(kinds) == 1 and len(body) > _MOST_BARE_ROWS):
        raise InputError(
            "it is no table of runs", f"{_LAYOUT}; a recording is for rotorlab analyze"
        )
    runs, sensors = _runs(headings, body, len(names))
    keys = headings.stated | {"run": runs, "sensors": sensors}
    if unit := keys.pop("mass", None):
        if unit not in KILOGRAMS:
            raise InputError(f'"{unit}" is no unit of mass', f"Use one of: {', '.join(KILOGRAMS)}")
        keys["units"] = {"mass": unit}
    return keys


def _runs(
    headings: _Headings, body: list[tuple[int, list[str]]], width: int
) -> tuple[list[Keys], list[str]]:
    """The runs, and the sensors' labels. With a column of sensors, a run has a row for each."""
    runs, labels, last = list[Keys](), list[list[str]](), None
    for line, cells in body:
        if len(cells) == 1 and not _is_vector(cells[0]):
            continue  # a remark
        with located(f"line {line}"):
            if len(cells) > width:
                raise InputError(
                    "it has more cells than there are headings",
                    'Put a number with a decimal comma in quotes, like "3,4@116"',
                )
            cells = cells + [""] * (width - len(cells))
            by_role = {role: cells[place] for role, place in headings.places.items()}
            by_sensor = "sensor" in by_role
            if by_sensor and "run" not in by_role:
                raise InputError("rows by sensor need their run's number", 'Add a column "run"')
            if not (runs and by_sensor and by_role["run"] in ("", last)):
                runs.append({"weights": {}, "readings": []})
                labels.append([])
                last = by_role.get("run")
            _read_row(runs[-1], labels[-1], headings.vectors, by_role, cells)
    pairs = zip(runs, labels, strict=True)
    counted = [each for run, each in pairs if not (run.get("exclude") or run.get("slow_roll"))]
    if any(each != counted[0] for each in counted) or len(next(iter(counted), ())) > MOST_READINGS:
        raise InputError(
            "its runs do not all have the same sensors in the same order",
            "Fill in or sort the rows",
        )
    return runs, next(iter(counted), [])


def _read_row(
    run: Keys, labels: list[str], columns: list[_Vectors], by_role: dict[str, str], cells: list[str]
) -> None:
    for key in ("rpm", "index", "cradle_plane"):
        if by_role.get(key):
            run[key] = by_role[key]
    purpose, excluded = by_role.get("purpose", "").casefold(), by_role.get("exclude", "").casefold()
    if excluded not in (*_NOTHING, "no", "false") or purpose == "proving":
        run["exclude"] = True
    if purpose.startswith("slow"):
        run["slow_roll"] = True
    for column in columns:
        text = cells[column.place]
        if column.angles is not None and text and cells[column.angles]:
            text += f"@{cells[column.angles]}"
        if text and not column.is_weight:
            parse_polar(text)
            run["readings"].append(text)
            name = f"{by_role.get('sensor', '')} {column.name}".strip() or str(len(labels) + 1)
            unit = by_role.get("unit") or column.unit
            labels.append(f"{name} ({unit})" if unit else name)
        elif column.is_weight and cells[column.place].casefold() not in _NOTHING:
            if "plane" in by_role and not (column.name or by_role["plane"]):
                raise InputError("its weight has no plane", "Name it")
            parts = [part.strip() for part in re.split(r"(?<![eE@∠])\+", text) if part.strip()]
            listed = run["weights"].setdefault(column.name or by_role.get("plane") or "1", [])
            if listed != parts:  # each sensor's row may repeat them
                listed += parts


def with_runs_table(keys: Keys, folder: Path) -> Keys:
    """A job file's keys, with the table that ``runs_from`` names written out."""
    keys = dict(keys)
    name = keys.pop("runs_from")
    if not isinstance(name, str) or "run" in keys:
        raise InputError(
            "runs_from is no file's name, or stands beside [[run]] tables", "Give one or the other"
        )
    with located(name):
        table = read_runs_table(beside(folder, name))
    units = keys.get("units", {})
    conventions = ("phase", "weight_angles", "amplitude")
    pairs = [(keys.get(key), table[key]) for key in conventions if key in table]
    if "units" in table and isinstance(units, dict):
        pairs.append((units.get("mass"), table["units"]["mass"]))
        keys["units"] = units | table.pop("units")
    for in_job, in_table in pairs:
        if in_job and re.sub(r"[\s_]", "-", str(in_job).casefold()) != in_table:
            cause = f"the job says {in_job}, and the headings of {name} say {in_table}"
            raise InputError(cause, "Make them agree")
    return table | keys
