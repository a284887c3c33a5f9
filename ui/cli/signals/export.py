"""``rotorlab export``."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from balancing.methods import solve
from balancing.model.job import Job, Run
from processing.errors import Caution, InputError, located
from processing.meter import measure, measure_rundown
from recordings.exports.results import bode_rows, correction_rows, reading_rows
from recordings.exports.samples import WRITERS, write_samples
from recordings.exports.spreadsheet import write_csv
from recordings.files import first_bytes, is_hdf5, require_free
from recordings.importers.opening import ReadOptions, open_file
from recordings.jobs import load_sourced
from recordings.wiring import Wiring
from ui.cli.terminal import say, show_notes, show_warnings

What = Literal["samples", "readings", "bode", "corrections"]


def export(
    path: Path, output: Path, what: What, options: ReadOptions, wiring: Wiring, force: bool
) -> None:
    endings = [*WRITERS] if what == "samples" else [".csv"]
    if output.suffix.casefold() not in endings:
        raise InputError(
            f"{output} names no format for {what}", f"End it in {' or '.join(endings)}"
        )
    require_free(output, force)
    with located(str(path)):
        is_stored = is_hdf5(first_bytes(path))
    if output.exists() and output.samefile(path):
        raise InputError(f"{output} is the file that is being read", "Choose another name")
    is_typed = path.suffix.casefold() == ".toml"
    if is_typed and what in ("samples", "bode"):
        raise InputError(
            f"{path} is a job file, which has no samples",
            "Give --what corrections or --what readings",
        )
    plain = (options, wiring) == (ReadOptions(), Wiring())
    if what == "corrections" or (what == "readings" and (is_typed or (is_stored and plain))):
        warnings = _of_a_job(path, output, what)
    else:
        warnings = _of_signals(path, output, what, options, wiring)
    show_warnings(warnings)


def _of_a_job(path: Path, output: Path, what: What) -> Iterable[Caution]:
    job, warnings = load_sourced(path).job, tuple[Caution, ...]()
    with located(str(path)):
        if what == "corrections":
            solution = solve(job)
            if not solution.corrections:
                raise InputError("it has no correction yet", "Add its trial runs")
            rows, warnings = correction_rows(job, solution), solution.warnings
        elif isinstance(job, Job) and any(run.readings for run in job.runs):
            rows = reading_rows(job)
        else:
            raise InputError("it has no readings", "Export its corrections or its samples")
    write_csv(output, rows)
    say(f"The {what} are saved as {output}")
    return warnings


def _of_signals(
    path: Path, output: Path, what: What, options: ReadOptions, wiring: Wiring
) -> Iterable[Caution]:
    opened, notes = open_file(path, options), list[str]()
    warnings = opened.warnings
    with located(str(path)):
        if what == "samples":
            notes = write_samples(opened.source, output)
        elif what == "readings":
            found = measure(wiring.applied(opened.source))
            warnings += found.warnings
            write_csv(
                output,
                reading_rows(Job(runs=(Run(found.readings, rpm=found.rpm, warnings=warnings),))),
            )
        else:
            sweeps = measure_rundown(wiring.applied(opened.source))
            if not len(sweeps.sweeps[0].channels[0].rpm):
                raise InputError("a Bode table needs a tach", "Name it with --tach")
            warnings += sweeps.warnings
            write_csv(output, bode_rows(sweeps))
    which = f" of run {opened.run} of {opened.runs} (--run chooses)" if opened.runs > 1 else ""
    say(f"The {'Bode table' if what == 'bode' else what}{which}: saved as {output}")
    for note in notes:
        say(note)
    show_notes(opened.notes)
    return warnings
