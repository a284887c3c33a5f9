"""The commands of ``rotorlab lab``. Each imports its work only when it is called."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ui.cli.options import Edge, File, Force, Json, Plot, argument, choice, option, reads_time, size

if TYPE_CHECKING:
    from recordings.importers.opening import ReadOptions

commands = typer.Typer(help="The experiments of a mechanisms lab.", no_args_is_help=True)

Sheet = Annotated[Path, argument("SHEET.toml", "A sheet of readings, like those in examples/lab.")]
SheetOrRecording = Annotated[Path, argument("FILE", "A sheet of readings (TOML), or a recording.")]
Channel = Annotated[str | None, option("CHANNEL", "A name, or a number from 1 (time not counted).")]
Marker = Annotated[
    str | None, option("CHANNEL", "The cycle marker or the crank's angle; or none, to do without.")
]


@commands.command()
@reads_time
def oscillogram(
    file: File,
    options: "ReadOptions",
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
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Scale a slider's traces, and compare them with theory."""
    from rotorlab.oscillogram_setup import OscillogramSetup
    from ui.cli.lab_report import reporting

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
        piston_force=piston_force,
        torque=torque,
        force_scale=force_scale,
        torque_scale=torque_scale,
        paper_speed=paper_speed,
        rpm=rpm,
    )
    report(setup.of_file(file, options))


@commands.command()
@reads_time
def inertia(
    file: SheetOrRecording,
    options: "ReadOptions",
    channel: Channel = None,
    channel_unit: Annotated[
        str | None, option("UNIT", "The unit of a channel that names none, like rad.")
    ] = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Give an inertia from a sheet, or a recorded swing's period."""
    from processing.lab.inertia.swing import recorded_swing
    from recordings.lab.inertia import read_inertia
    from ui.cli.lab_report import from_file, reporting

    report = reporting(file, plot, force, json)
    report(
        from_file(
            file,
            read_inertia,
            options,
            lambda source: recorded_swing(source, channel, unit=channel_unit),
            channel or channel_unit,
        )
    )


@commands.command()
def worm(file: Sheet, plot: Plot = None, force: Force = False, json: Json = False) -> None:
    """Give a worm reducer's efficiency over load."""
    from recordings.lab.worm import read_worm
    from ui.cli.lab_report import reporting

    reporting(file, plot, force, json)(read_worm(file))


@commands.command()
@reads_time
def flywheel(
    file: SheetOrRecording,
    options: "ReadOptions",
    channel: Channel = None,
    tach: Marker = None,
    counts_per_turn: Annotated[
        float | None, option("N", "An encoder's counts or pulses in a turn.", callback=size)
    ] = None,
    turns: Annotated[int, option("N", "Turns in a cycle: 2 for a four-stroke engine.", min=1)] = 1,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Give a recording's speed fluctuation, or size a flywheel."""
    from processing.lab.flywheels.fluctuation import fluctuation
    from processing.signals import Source
    from recordings.lab.flywheel import Running, read_flywheel
    from ui.cli.lab_report import from_file, reporting

    def measure(source: Source) -> Running:
        found = fluctuation(
            source, channel, tach=tach, counts_per_turn=counts_per_turn, turns=turns
        )
        return Running(found, warnings=found.warnings)

    report = reporting(file, plot, force, json)
    report(
        from_file(
            file, read_flywheel, options, measure, channel or tach or counts_per_turn or turns > 1
        )
    )


@commands.command()
def cam(
    file: Sheet,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT.csv", help="Save the curves, in mm."),
    ] = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Lay out a cam, and compare a follower's trace with its law."""
    from recordings.lab.cam import read_cam, require_csv, write_cam
    from ui.cli.lab_report import reporting
    from ui.cli.terminal import say

    report = reporting(file, plot, force, json)
    if output:
        require_csv(output, force)
    found = read_cam(file)
    if output:
        write_cam(output, found)
    report(found)
    if output and not json:
        say(f"The curves are saved as {output}")


@commands.command()
def gear(file: Sheet, plot: Plot = None, force: Force = False, json: Json = False) -> None:
    """Identify a measured pair of gears, or cut a gear with a rack."""
    from recordings.lab.gear import read_gears
    from ui.cli.lab_report import reporting

    reporting(file, plot, force, json)(read_gears(file))


@commands.command()
def structure(file: Sheet, plot: Plot = None, force: Force = False, json: Json = False) -> None:
    """Give a mechanism's mobility, Assur groups and class."""
    from recordings.lab.structure import read_structure
    from ui.cli.lab_report import reporting

    reporting(file, plot, force, json)(read_structure(file))


@commands.command()
def impact(file: Sheet, plot: Plot = None, force: Force = False, json: Json = False) -> None:
    """Give the outcome of an impact, or its restitution."""
    from recordings.lab.impact import read_impact
    from ui.cli.lab_report import reporting

    reporting(file, plot, force, json)(read_impact(file))
