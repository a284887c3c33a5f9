"""``rotorlab info``."""

from functools import partial
from pathlib import Path

from processing.channels.names import find_channel
from processing.meter import gap_warnings
from processing.orders.extremes import Survey, survey
from processing.signals import Header, Source
from recordings.importers.opening import ReadOptions
from ui.cli.batch import Done, for_each_file
from ui.cli.terminal import say, show_json, show_table, show_warnings
from ui.json.measurements import survey_json, warnings_json
from ui.text.quantities import number_text


def _work(tach: str | int | None, source: Source) -> tuple[Header, Survey]:
    if tach not in (None, "none"):
        find_channel(source.header, str(tach))
    return source.header, survey(source)


def _show(as_json: bool, done: Done[tuple[Header, Survey]]) -> None:
    header, found = done.result
    warnings = (*done.warnings, *gap_warnings(found.lost))
    if as_json:
        show_json(done.json | survey_json(header, found) | {"warnings": warnings_json(warnings)})
        return
    say(done.title)
    say(f"{found.samples} samples at {header.rate:.6g} Hz: {number_text(found.duration)} s")
    say()
    rows = enumerate(zip(header.channels, found.limits, strict=True), 1)
    show_table(
        ("No.", "Channel", "Unit", "Min", "Max"),
        (
            (str(n), each.name, each.unit or "-", number_text(low), number_text(high))
            for n, (each, (low, high)) in rows
        ),
        left=3,
    )
    show_warnings(warnings)


def show_info(path: Path, options: ReadOptions, tach: str | int | None, as_json: bool) -> int:
    """Print what a file holds. The result is the exit status."""
    return for_each_file(
        [path], options, partial(_work, tach), partial(_show, as_json), not as_json
    )
