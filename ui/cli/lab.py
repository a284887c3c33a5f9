"""The commands of ``rotorlab lab``, made from the list of experiments."""

from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer

from ui.cli.options import File, Force, Json, Plot, argument, choice, option, reads_time, size
from ui.lab.experiments import EXPERIMENTS, Experiment, Option

commands = typer.Typer(help="The experiments of a mechanisms lab.", no_args_is_help=True)

Sheet = Annotated[Path, argument("SHEET.toml", "A sheet of readings, like those in examples/lab.")]
SheetOrRecording = Annotated[Path, argument("FILE", "A sheet of readings (TOML), or a recording.")]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="OUT.csv", help="Save the curves, in mm.")
]


def _parameter(name: str, annotation: Any, default: Any = Parameter.empty) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _own_parameter(own: Option) -> Parameter:
    limits: dict[type, dict[str, Any]] = {str: {}, float: {"callback": size}, int: {"min": 1}}
    declared = (
        option(own.metavar, own.help, **limits[own.kind]) if own.metavar else choice(own.help)
    )
    return _parameter(own.name, Annotated[own.kind | None, declared], own.default)


def add_command(experiment: Experiment) -> None:
    """Add ``rotorlab lab NAME`` for an experiment."""

    def command(**given: Any) -> None:
        from ui.cli.lab_report import run_experiment

        run_experiment(experiment, **given)

    file: Any = Sheet
    if experiment.recording:
        file = SheetOrRecording if experiment.sheet else File
    parameters = [_parameter("file", file), *map(_own_parameter, experiment.options)]
    if experiment.curves:
        parameters.append(_parameter("output", Output, None))
    parameters.append(_parameter("plot", Plot, None))
    parameters.append(_parameter("force", Force, False))
    parameters.append(_parameter("json", Json, False))
    # Typer reads a command's options from its signature.
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    register = commands.command(experiment.name, help=experiment.help)
    register(reads_time(command) if experiment.recording else command)


for _experiment in EXPERIMENTS:
    add_command(_experiment)
