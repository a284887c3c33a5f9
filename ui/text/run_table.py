"""A job's runs as a table of words, for the window and the report."""

from balancing.model.conventions import Conventions
from balancing.model.job import Job, Run
from balancing.model.purposes import with_purposes
from balancing.procedure.rules import relevant_warnings
from processing.vectors import Reading
from ui.text.quantities import PURPOSES, degrees, has_angle, number_text, reading_name, with_unit
from ui.text.weights import weights_text


def reading_cell(reading: Reading, conventions: Conventions) -> str:
    """The doubt stands by the amplitude, so that nobody takes it for degrees."""
    size = number_text(conventions.amplitude_of(reading.vector))
    if reading.u95 is not None:
        size += f" \N{PLUS-MINUS SIGN}{number_text(conventions.amplitude_of(reading.u95), 2)}"
    angle = f" @ {degrees(conventions.phase_of(reading.vector))}\N{DEGREE SIGN}"
    return with_unit(size, reading.unit) + angle * has_angle(reading)


def _notes(run: Run) -> str:
    notes = [
        "does not count" * run.excluded,
        "tripped" * bool(run.trip),
        f"indexed {run.index:g}\N{DEGREE SIGN}" * bool(run.index),
        *(warning.code for warning in relevant_warnings(run)),
    ]
    return ", ".join(dict.fromkeys(filter(None, notes)))


def run_table(job: Job, most_readings: int) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for every run. Columns that would be empty are left out."""
    labels = max((run.readings for run in reversed(job.runs)), key=len, default=())[:most_readings]
    names = [reading_name(each, index) for index, each in enumerate(labels)]
    headings, rows = ["Run", "Purpose", "Free plane", "Weights", "rpm", *names, "Notes"], []
    for number, run in enumerate(with_purposes(job).runs, 1):
        cells = [reading_cell(each, job.conventions) for each in run.readings[: len(names)]]
        rows.append(
            [
                str(number),
                PURPOSES[run.purpose],
                run.cradle_plane or "",
                weights_text(job, run.weights) or "none",
                f"{run.rpm:.0f}" if run.rpm else "",
                *cells,
                *[""] * (len(names) - len(cells)),
                _notes(run),
            ]
        )
    kept = [n for n in range(len(headings)) if any(row[n] for row in rows)]
    return [headings[n] for n in kept], [[row[n] for n in kept] for row in rows]
