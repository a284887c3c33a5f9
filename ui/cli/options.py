"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from processing.errors import InputError

if TYPE_CHECKING:
    from recordings.importers.opening import ReadOptions
    from recordings.wiring import Wiring


def option(metavar: str, explanation: str, **more: Any) -> Any:
    """An option that takes a value."""
    return typer.Option(metavar=metavar, help=explanation, **more)


def argument(metavar: str, explanation: str) -> Any:
    """Whether a file can be read is left to its reader, which knows the remedy."""
    return typer.Argument(metavar=metavar, help=explanation, readable=False)


def size(value: float | None) -> float | None:
    """A callback that refuses a negative or absurd number."""
    if value is not None and not 0 <= value < 1e15:
        raise typer.BadParameter(f"{value:g} is not a possible size")
    return value


def choice(explanation: str) -> Any:
    """An option that takes one of some words, in any letter case."""
    return typer.Option(case_sensitive=False, help=explanation)


_FORMATS = "CSV, WAV, TDMS, UFF, MATLAB, a saved job, ..."
File = Annotated[Path, argument("FILE", f"A recording: {_FORMATS}")]
Files = Annotated[list[Path], argument("FILE", f"One or more recordings: {_FORMATS}")]
JobFile = Annotated[Path, argument("JOB", "A job file (TOML), a table of runs, or a saved job.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object per input.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the output file.")]
Plot = Annotated[
    Path | None,
    typer.Option("--plot", metavar="OUT.png", help="Also draw it. No display is needed."),
]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Convert to um, mm/s, g, ...")
]
Edge = Annotated[
    Literal["rising", "falling"] | None,
    choice("The tach edge that marks zero. By default rising, or the first of the larger lobe."),
]
Level = Annotated[
    float | None, option("VALUE", "The tach's threshold, in its unit. By default, half height.")
]
PulsesPerTurn = Annotated[
    float | None,
    option("N", "Tach pulses in one turn of the rotor, like 3 or 0.5.", callback=size),
]
Rate = Annotated[float | None, option("HZ", "The sample rate, where the samples have no time.")]
TimeUnit = Annotated[
    Literal["s", "ms", "us"] | None, choice("The unit of the time column, whatever it names.")
]
TimeColumn = Annotated[
    str | None, option("COLUMN", "The column of times or intervals: a name, a number, or none.")
]
Run = Annotated[
    int | None, option("N", "Which run, sheet or group of a file. By default, the first.")
]

Signals = tuple["ReadOptions", "Wiring"]


def _signals(
    *,
    tach: Annotated[
        str | None,
        option(
            "CHANNEL",
            "The tach, index or angle: a name, a number from 1 (time not counted), a file of "
            "tach times, or none. "
            "By default it is found by name or by shape.",
        ),
    ] = None,
    edge: Edge = None,
    level: Level = None,
    pulses_per_turn: PulsesPerTurn = None,
    rpm: Annotated[
        str | None,
        option("RPM|CHANNEL", "Without a tach: roughly the speed, or the channel that holds it."),
    ] = None,
    pulses: Annotated[
        str | None, option("CHANNEL", "Many pulses a turn, with an index or a missing tooth.")
    ] = None,
    counts_per_turn: Annotated[
        float | None,
        option("N", "Takes the tach as an angle that changes so much in a turn.", callback=size),
    ] = None,
    skew: Annotated[
        str | None,
        option("TIME", "How much later each channel is sampled than the last, like 250us."),
    ] = None,
    delay: Annotated[
        list[str] | None,
        option("[CHANNEL=]TIME", "How late all sensors, or this one, answer, like 1.2ms."),
    ] = None,
    rate: Rate = None,
    time_unit: TimeUnit = None,
    time_column: TimeColumn = None,
    run: Run = None,
    sensitivity: Annotated[
        list[str] | None, option("[CHANNEL=]SIZE", "Scales all sensors, or this one, like 100mV/g.")
    ] = None,
    rig: Annotated[
        Path | None, option("RIG.toml", "A rig file that names and scales the file's channels.")
    ] = None,
) -> Signals:
    from processing.channels.delays import parse_seconds
    from processing.channels.sensitivity import parse_sensitivity
    from recordings.importers.opening import ReadOptions
    from recordings.wiring import Wiring

    late = {
        name: parse_seconds(time)
        for name, _, time in (each.rpartition("=") for each in delay or ())
    }
    if "" in late and len(late) > 1:
        raise InputError("--delay is given for all sensors and for one", "Name each channel")
    skewed = parse_seconds(skew) if skew else 0.0
    wiring = Wiring(tach, edge, pulses, counts_per_turn, skewed, late.get("", late) or 0.0)
    wiring = replace(wiring, level=level, pulses_per_turn=pulses_per_turn, rpm=rpm)
    pairs = (each.rpartition("=") for each in sensitivity or ())
    scaling = {name.strip(): parse_sensitivity(text) for name, _, text in pairs}
    unscaled = (tach, pulses) if tach or pulses else ()
    options = ReadOptions(rate, time_unit, time_column, run, scaling, unscaled)
    if rig:
        from rotorlab.rigs.channels import wiring_of_recordings

        options = replace(options, rig=wiring_of_recordings(rig))
    return options, wiring


def _time_options(
    *,
    rate: Rate = None,
    time_unit: TimeUnit = None,
    time_column: TimeColumn = None,
    run: Run = None,
) -> "ReadOptions":
    from recordings.importers.opening import ReadOptions

    return ReadOptions(rate, time_unit, time_column, run)


def sharing(
    name: str, gather: Callable[..., object], command: Callable[..., int | None]
) -> Callable[..., None]:
    """Give a command the options of ``gather``, in place of its parameter ``name``."""
    shared = inspect.signature(gather).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.name != name]

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        gathered = gather(**{key: given.pop(key) for key in shared})
        raise typer.Exit(command(**given, **{name: gathered}) or 0)

    parameters = [*own, *shared.values()]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


reads_signals = functools.partial(sharing, "signals", _signals)
reads_time = functools.partial(sharing, "options", _time_options)
