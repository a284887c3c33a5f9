"""The commands that need Qt, and their options. Each imports it only when it is called."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from processing.errors import InputError
from recordings.files import require_free
from ui.cli.options import File, Force, JobFile, Signals, argument, choice, option, reads_signals
from ui.cli.rig.commands import OptionalRig
from ui.cli.terminal import say
from ui.qt import application

commands = typer.Typer()


@commands.command()
def window(
    job: Annotated[Path | None, argument("JOB.h5", "To go on with, or to begin.")] = None,
    rig: OptionalRig = None,
) -> None:
    """Open the operator's window."""
    application(display=True)
    from ui.window.launch import operate

    operate(rig, job)


@commands.command()
@reads_signals
def replay(file: File, signals: Signals) -> int:
    """Play a recording in the window."""
    from recordings.playback import open_playable

    playable = open_playable(file, *signals)
    application(display=True)
    from ui.window.launch import play

    play(playable)
    return 0


@commands.command()
def report(
    job: JobFile,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="REPORT.pdf", help="By default, beside the job."),
    ] = None,
    workshop: Annotated[str, option("TEXT", "Who issues the report.")] = "",
    customer: Annotated[str, option("TEXT", "Whom it is for.")] = "",
    note: Annotated[str, option("TEXT", "An order or serial number, or a remark.")] = "",
    paper: Annotated[Literal["a4", "letter"], choice("The size of the page.")] = "a4",
    force: Force = False,
) -> None:
    """Write a job's balancing report as a PDF. No display is needed."""
    output = output or job.parent / f"{job.stem}.pdf"
    if output.suffix.casefold() != ".pdf":
        raise InputError(f"{output} is not named like a PDF file", "End the name in .pdf")
    require_free(output, force)
    application(display=False)
    from ui.report.content import Particulars
    from ui.report.pdf import write_report

    write_report(job, output, Particulars(workshop=workshop, customer=customer, note=note), paper)
    say(f"The report is saved as {output}")
