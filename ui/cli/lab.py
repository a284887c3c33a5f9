"""The commands of ``rotorlab lab``. Each imports its work only when it is called."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ui.cli.options import (
    Edge,
    Force,
    Json,
    Plot,
    Rate,
    Run,
    TimeColumn,
    TimeUnit,
    choice,
    option,
    size,
)

commands = typer.Typer(help="The experiments of a mechanisms lab.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="FILE", readable=False)]
Channel = Annotated[str | None, option("CHANNEL", "A name, or a number from 1 (time not counted).")]
Marker = Annotated[
    str | None, option("CHANNEL", "The cycle marker or the crank's angle; or none, to do without.")
]


@commands.command()
def oscillogram(
    file: File,
    displacement: Channel = None,
    velocity: Channel = None,
    acceleration: Channel = None,
    tach: Marker = None,
    edge: Edge = None,
    time_mark: Annotated[
        str | None,
        option("CHANNEL", "The time mark's channel; or its Hz, if it is named like one."),
    ] = None,
    mark_rate: Annotated[float, option("HZ", "The time mark's frequency.", callback=size)] = 500,
    stroke: Annotated[str | None, option("MM", "The stroke, like 100 or 100+-0.1.")] = None,
    mechanism: Annotated[
        Literal["yoke", "slider-crank"] | None, choice("The theory. By default, the nearer one.")
    ] = None,
    piston_force: Channel = None,
    torque: Channel = None,
    force_scale: Annotated[
        str | None, option("SIZE", "The force for one unit of its trace, like 20N or 2kgf.")
    ] = None,
    torque_scale: Annotated[
        str | None, option("SIZE", 'The torque for one unit of its trace, like "5 kgf cm".')
    ] = None,
    paper_speed: Annotated[
        str | None,
        option("SPEED", "For paper without a time mark: its mm, or other unit, a second."),
    ] = None,
    rpm: Annotated[
        str | None, option("SPEED", "For paper without a time mark: the crank's rpm.")
    ] = None,
    rate: Rate = None,
    time_unit: TimeUnit = None,
    time_column: TimeColumn = None,
    run: Run = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Scale a slider's traces, and compare them with theory."""
    from recordings.importers import ReadOptions
    from ui.cli.lab_report import reporting
    from ui.lab_setup import OscillogramSetup

    report = reporting(file, plot, force, json)
    setup = OscillogramSetup(
        displacement=displacement,
        velocity=velocity,
        acceleration=acceleration,
        tach=tach,
        edge=edge,
        time_mark=time_mark,
        mark_rate=mark_rate,
        stroke=stroke,
        mechanism=mechanism,
        force=piston_force,
        torque=torque,
        force_scale=force_scale,
        torque_scale=torque_scale,
        paper_speed=paper_speed,
        rpm=rpm,
    )
    report(setup.of_file(file, ReadOptions(rate, time_unit, time_column, run)))


@commands.command()
def inertia(
    file: File,
    channel: Channel = None,
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="UNIT", help="A recorded swing's, like rad.")
    ] = None,
    rate: Rate = None,
    time_unit: TimeUnit = None,
    time_column: TimeColumn = None,
    run: Run = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Give an inertia from a TOML sheet, or a recorded swing's period and damping."""
    from processing.lab.swing import recorded_swing
    from recordings.importers import ReadOptions
    from recordings.lab.inertia import read_inertia
    from ui.cli.lab_report import from_file, reporting

    report, options = (
        reporting(file, plot, force, json),
        ReadOptions(rate, time_unit, time_column, run),
    )
    report(
        from_file(
            file,
            read_inertia,
            options,
            lambda source: recorded_swing(source, channel, unit),
            channel or unit,
        )
    )


@commands.command()
def worm(file: File, plot: Plot = None, force: Force = False, json: Json = False) -> None:
    """Give a worm reducer's efficiency over load, from a TOML sheet."""
    from recordings.lab.worm import read_worm
    from ui.cli.lab_report import reporting

    reporting(file, plot, force, json)(read_worm(file))


@commands.command()
def flywheel(
    file: File,
    channel: Channel = None,
    tach: Marker = None,
    counts_per_turn: Annotated[
        float | None, option("N", "An encoder's counts or pulses in a turn.", callback=size)
    ] = None,
    turns: Annotated[int, option("N", "Turns in a cycle: 2 for a four-stroke engine.", min=1)] = 1,
    rate: Rate = None,
    time_unit: TimeUnit = None,
    time_column: TimeColumn = None,
    run: Run = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Give a recording's speed fluctuation, or size a flywheel from a TOML sheet."""
    from processing.lab.fluctuation import fluctuation
    from processing.signals import Source
    from recordings.importers import ReadOptions
    from recordings.lab.flywheel import Running, read_flywheel
    from ui.cli.lab_report import from_file, reporting

    def measure(source: Source) -> Running:
        found = fluctuation(
            source, channel, tach=tach, counts_per_turn=counts_per_turn, turns=turns
        )
        return Running(found, warnings=found.warnings)

    report, options = (
        reporting(file, plot, force, json),
        ReadOptions(rate, time_unit, time_column, run),
    )
    report(
        from_file(
            file, read_flywheel, options, measure, channel or tach or counts_per_turn or turns > 1
        )
    )
