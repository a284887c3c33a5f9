"""What every ``rotorlab lab`` command does with its file and with its result."""

from pathlib import Path
from typing import Any

from processing.errors import InputError
from recordings.files import require_free
from recordings.importers.opening import ReadOptions
from recordings.lab.sheets import is_sheet, read_sheet
from ui.cli.pictures import pictures_for
from ui.cli.terminal import say, show_json, show_table, show_warnings
from ui.lab.experiments import Experiment, load
from ui.lab.results import has_u95, lab_json, sections_of


def run_experiment(
    experiment: Experiment,
    file: Path,
    plot: Path | None,
    force: bool,
    json: bool,
    output: Path | None = None,
    options: ReadOptions | None = None,
    **own: Any,
) -> None:
    """Work out an experiment, and print, draw and save its result.

    ``own`` holds the experiment's own options. The names of the output files are checked before
    any work is done.
    """
    pictures = pictures_for([file], plot, force, json)
    if output:
        if output.suffix.casefold() != ".csv":
            raise InputError(f"{output} is not named like a CSV file", "End the name in .csv")
        require_free(output, force)
    result = _evaluate(experiment, file, options or ReadOptions(), own)
    if output and experiment.curves:
        load(experiment.curves)(output, result)
    if json:
        show_json({"file": str(file)} | lab_json(result))
    else:
        _show_text(experiment, file, result)
    if pictures:
        pictures.save(file, load(experiment.picture)(result), file.name, result.warnings)
    if output and not json:
        say(f"The curves are saved as {output}")


def _evaluate(experiment: Experiment, path: Path, options: ReadOptions, own: dict[str, Any]) -> Any:
    models = experiment.sheet_models()
    if experiment.recording and not (models and is_sheet(path, models)):
        return load(experiment.recording)(path, options, **own)
    given = any(own[each.name] and own[each.name] != each.default for each in experiment.options)
    if given or options != ReadOptions():
        raise InputError(
            f"{path} is a sheet, and these options are for a recording", "Give them as keys in it"
        )
    return read_sheet(path, models)


def _show_text(experiment: Experiment, path: Path, result: Any) -> None:
    say(f"{path}. Each +- holds the truth 95 % of the time." if has_u95(result) else str(path))
    for section in sections_of(result, experiment):
        say()
        if section.headings:
            say(section.title)
            show_table(section.headings, section.rows, left=len(section.headings))
        else:
            show_table([section.title or "Result", ""], section.rows, left=2)
    show_warnings(result.warnings)
