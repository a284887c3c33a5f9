"""The commands that work a rig, and their options. Each imports its work only when it is called."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ui.cli.options import (
    Edge,
    Force,
    Json,
    Level,
    PulsesPerTurn,
    Rate,
    argument,
    choice,
    option,
    sharing,
    size,
)

if TYPE_CHECKING:
    from rotorlab.rigs.opening import Overrides

commands = typer.Typer()

_SIMULATED = "sim:soft, sim:hard, sim:cradle, sim:flexible or sim:fan"
_RIGS = f"A rig file; one that rotorlab devices lists, like serial:PORT; or {_SIMULATED}."
RigName = Annotated[str, typer.Option("--rig", metavar="RIG", help=_RIGS)]
OptionalRig = Annotated[
    str | None, typer.Option("--rig", metavar="RIG", help=f"{_RIGS} By default, the job's own.")
]
Seed = Annotated[int | None, option("N", "Chooses a simulated rotor's unbalance.", min=0)]
Rpm = Annotated[float | None, option("N", "The speed, in place of the rig file's.", callback=size)]
TachInput = Annotated[str | None, option("INPUT", "The tach's input, or none.")]
RotorFile = Annotated[Path | None, option("JOB.toml", "A job file that describes the rotor.")]


def _output(explanation: str) -> Any:
    return typer.Option("-o", "--output", metavar="FILE.h5", help=explanation)


def _overrides(
    *,
    rpm: Rpm = None,
    seed: Seed = None,
    rate: Rate = None,
    tach: TachInput = None,
    edge: Edge = None,
    level: Level = None,
    pulses_per_turn: PulsesPerTurn = None,
    procedure: Annotated[
        Literal["steady", "rundown", "cradle"] | None,
        choice("How a run is read. Without a tach: steady (four-run method), or cradle."),
    ] = None,
) -> "Overrides":
    from rotorlab.rigs.opening import Overrides

    return Overrides(seed, rpm, rate, tach, edge, level, pulses_per_turn, procedure)


_overrides_rig = partial(sharing, "overrides", _overrides)


@commands.command()
def demo(
    rig: Annotated[
        str, typer.Option("--rig", metavar="RIG", help=f"{_SIMULATED}; or a rig file of one.")
    ] = "sim:soft",
    seed: Seed = None,
    tach: Annotated[
        Literal["none"] | None, choice("Balance without the tach, by the four-run method.")
    ] = None,
    output: Annotated[
        Path | None, _output("By default demo.h5, or demo-2.h5 if that is taken.")
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Balance a simulated rotor from first run to check run."""
    from rotorlab.rigs.opening import Overrides
    from ui.cli.rig.demo import run_demo

    run_demo(rig, Overrides(seed, tach=tach), output, force, json)


@commands.command()
def devices(json: Json = False) -> None:
    """List what is plugged in, and the drivers that are missing."""
    from ui.cli.rig.devices import show_devices

    show_devices(json)


@commands.command()
@_overrides_rig
def record(
    overrides: "Overrides",
    output: Annotated[Path, _output("Where to save the recording.")],
    rig: RigName = "sim:soft",
    seconds: Annotated[
        float | None, option("S", "By default, until Ctrl-C.", callback=size)
    ] = None,
    rundown: Annotated[bool, typer.Option("--rundown", help="Record the coast to rest.")] = False,
    start: Annotated[bool, typer.Option("--start", help="Start the drive without asking.")] = False,
    force: Force = False,
    json: Json = False,
) -> None:
    """Record one run from a rig."""
    from ui.cli.rig import record as work

    work.record(
        rig,
        overrides,
        output,
        seconds=seconds,
        rundown=rundown,
        start=start,
        force=force,
        as_json=json,
    )


@commands.command()
@_overrides_rig
def balance(
    overrides: "Overrides",
    job: Annotated[Path, argument("JOB.h5", "To go on with, or to begin.")],
    rig: OptionalRig = None,
    rotor: RotorFile = None,
    calibration: Annotated[
        Path | None, option("JOB.h5", "A job that calibrated this hard-bearing machine.")
    ] = None,
) -> None:
    """Balance a rotor step by step, or go on with a job."""
    from ui.cli.rig import balance as work

    work.balance(rig, overrides, job, rotor, calibration)


@commands.command()
@_overrides_rig
def prove(
    overrides: "Overrides",
    rig: RigName = "sim:soft",
    smallest: Annotated[
        float | None,
        option(
            "U",
            "The smallest residual claimed, a plane, in g mm or the rotor file's units.",
            callback=size,
        ),
    ] = None,
    reduction: Annotated[
        float, option("PERCENT", "The reduction ratio claimed.", callback=size)
    ] = 95,
    rotor: RotorFile = None,
    output: Annotated[Path | None, _output("By default prove.h5, or the next free name.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Run the 12-position and reduction-ratio tests of a machine."""
    from ui.cli.rig import prove as work

    work.prove(rig, overrides, output, rotor, smallest, reduction, force=force, as_json=json)
