"""What every ``rotorlab lab`` command does with its file and with its result."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from processing.errors import InputError, located
from processing.signals import Source
from recordings.importers.opening import ReadOptions, open_file
from recordings.lab.sheets import is_sheet
from ui.cli.pictures import pictures_for
from ui.cli.terminal import say, show_json, show_table, show_warnings
from ui.lab.results import lab_json, sections_of


def from_file(
    path: Path,
    read_sheet: Callable[[Path], Any],
    options: ReadOptions,
    measure: Callable[[Source], Any],
    more_options: object,
) -> Any:
    """The result of a sheet of readings, or of a recording."""
    if is_sheet(path):
        if more_options or options != ReadOptions():
            raise InputError(
                f"{path} is a sheet, and these options are for a recording",
                "Give them as keys in it",
            )
        return read_sheet(path)
    opened = open_file(path, options)
    with located(str(path)):
        result = measure(opened.source)
    return replace(result, warnings=opened.warnings + result.warnings)


def reporting(path: Path, plot: Path | None, force: bool, as_json: bool) -> Callable[[Any], None]:
    """The picture's name is checked at once, before any work is done."""
    pictures = pictures_for([path], plot, force, as_json)

    def report(result: Any) -> None:
        if as_json:
            show_json({"file": str(path)} | lab_json(result))
        else:
            sections = sections_of(result)
            doubts = any("+-" in cell for each in sections for row in each.rows for cell in row)
            say(f"{path}" + ". Each +- holds the truth 95 % of the time." * doubts)
            for section in sections:
                say()
                if section.headings:
                    say(section.title)
                    show_table(section.headings, section.rows, left=len(section.headings))
                else:
                    show_table([section.title or "Result", ""], section.rows, left=2)
            show_warnings(result.warnings)
        if pictures:
            from ui.lab.pictures.figures import lab_figure

            pictures.save(path, lab_figure(result), path.name, result.warnings)

    return report
