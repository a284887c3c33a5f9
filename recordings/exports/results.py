"""Readings, Bode tables and corrections as rows. The headings state the conventions."""

from collections.abc import Iterable, Iterator

from balancing.model.job import BaseJob, Job, balancing_runs, in_planes
from balancing.model.purposes import with_purposes
from balancing.model.solution import Correction, Piece, Solution
from processing.errors import Caution
from processing.sweeps.rundown import Rundown
from processing.vectors import angle_of
from recordings.exports.spreadsheet import Cell

Rows = Iterator[list[Cell]]


def _codes(warnings: Iterable[Caution]) -> str:
    return " ".join(dict.fromkeys(each.code for each in warnings))


def _short(value: float | None) -> float | None:
    """Without the last digits' noise from converting units."""
    return None if value is None else float(f"{value:.12g}")


def reading_rows(job: Job) -> Rows:
    """A row per run and sensor, which a job file's ``runs_from`` reads again."""
    conventions = job.conventions
    sense = conventions.weight_angles.replace("-", " ")
    weights = [
        heading
        for plane in job.planes
        for heading in (
            f"plane {plane.name} mass ({conventions.mass_unit})",
            f"plane {plane.name} angle {sense} (deg)",
        )
    ]
    yield [
        *(
            "run",
            "purpose",
            "excluded",
            "rpm",
            "free plane",
            "index (deg)",
            *weights,
            "sensor",
            "unit",
        ),
        *(
            f"amplitude ({conventions.amplitude})",
            f"phase {conventions.phase} (deg)",
            "u95",
            "warnings",
        ),
    ]
    for number, run in enumerate(with_purposes(job).runs, 1):
        fitted = [
            _short(value)
            for total in in_planes(job, run.weights).tolist()
            for value in (conventions.mass_of(total), conventions.angle_of(total))
        ]
        state: list[Cell] = [
            number,
            run.purpose,
            "yes" * run.excluded,
            _short(run.rpm),
            run.cradle_plane,
        ]
        for index, each in enumerate(run.readings, 1):
            phase = conventions.phase_of(each.vector) if each.phased else None
            u95 = None if each.u95 is None else conventions.amplitude_of(each.u95)
            yield [
                *(
                    *state,
                    conventions.angle(run.index) % 360,
                    *fitted,
                    each.name or str(index),
                    each.unit,
                ),
                *map(_short, (conventions.amplitude_of(each.vector), phase, u95)),
                _codes(run.warnings),
            ]


def bode_rows(found: Rundown) -> Rows:
    """A row per turn of each sweep."""
    headings: list[Cell] = ["sweep", "direction", "rpm"]
    for curve in found.sweeps[0].channels:
        unit = f"{curve.unit} 0-peak".strip()
        headings += [
            f"{curve.name} amplitude ({unit})",
            f"{curve.name} phase lag (deg)",
            f"{curve.name} u95 ({unit})",
        ]
    yield headings
    for number, sweep in enumerate(found.sweeps, 1):
        for row, rpm in enumerate(sweep.channels[0].rpm.tolist()):
            vectors = [(complex(curve.vectors[row]), curve.u95) for curve in sweep.channels]
            cells = (
                each for vector, u95 in vectors for each in (abs(vector), angle_of(vector), u95)
            )
            yield [number, sweep.direction, rpm, *cells]


def correction_rows(job: BaseJob, solution: Solution) -> Rows:
    conventions = job.conventions
    mass, length = conventions.mass_unit, conventions.length_unit
    sense = conventions.weight_angles.replace("-", " ")
    yield [
        *(
            "answer",
            "part",
            "plane",
            "action",
            f"mass ({mass})",
            f"angle {sense} (deg)",
            f"u95 ({mass})",
        ),
        *(f"radius ({length})", "position", f"depth ({length})", "warnings"),
    ]
    undecided = any(each.code == "ambiguous" for each in solution.warnings)
    answers = [
        ("undecided 1" if undecided else "bare rotor", solution.corrections, solution.pieces)
    ]
    runs = balancing_runs(job) if isinstance(job, Job) else {}
    if runs and runs[max(runs)].weights and not undecided:
        answers.append((f"rotor as in run {max(runs)}", solution.add, solution.add_pieces))
    other = "undecided" if undecided else "alternative"
    answers += [(f"{other} {n}", each, ()) for n, each in enumerate(solution.alternatives, 2)]

    def row(answer: str, whole: Correction, piece: Piece | None) -> list[Cell]:
        removes = job.plane(whole.plane).remove
        vector = (piece or whole).vector * (-1 if removes else 1)
        sizes = conventions.mass_of(vector), conventions.angle_of(vector)
        u95 = None if piece else conventions.mass_of(whole.u95)
        lengths = whole.radius, piece.depth if piece else None
        radius, depth = (each and each / conventions.metres for each in lengths)
        return [
            *(answer, "piece" if piece else "whole", whole.plane, "remove" if removes else "add"),
            *map(_short, (*sizes, u95, radius)),
            *(piece.position if piece else None, _short(depth), _codes(solution.warnings)),
        ]

    for answer, corrections, pieces in answers:
        for whole in corrections:
            yield row(answer, whole, None)
            yield from (row(answer, whole, each) for each in pieces if each.plane == whole.plane)
