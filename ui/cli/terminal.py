"""Printing. Users' text is never taken as markup, and cannot steer the terminal."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from processing.errors import Caution, RigError, RotorlabError
from ui.text.printable import printable


def _wrapped(text: str, indent: int) -> str:
    """Lines break at words on a terminal; in a pipe each message stays on one line."""
    margin = " " * indent
    if not sys.stdout.isatty():
        return margin + printable(text)
    width = max(min(shutil.get_terminal_size().columns - 1, 110), 30)
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=margin,
        subsequent_indent=margin + "  " if indent else "",
        break_long_words=False,
        break_on_hyphens=False,
    )


def say(text: str = "", indent: int = 0) -> None:
    """Print a line on standard output."""
    print(_wrapped(text, indent), flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """A table whose first ``left`` columns are words and the others numbers. Nothing is cut off."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(
            Text(printable(heading)), justify="left" if index < left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)


def show_notes(notes: Iterable[str]) -> None:
    """Print what a reader has passed over."""
    for note in notes:
        say(f"Note: {note}")


def show_warnings(warnings: Iterable[Caution]) -> None:
    for warning in warnings:
        say(f"WARNING ({warning.code}): {warning.message}")


def show_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False), flush=True)


def tell(text: str) -> None:
    """On standard error, so that it is seen beside a result in JSON."""
    print(_wrapped(text, 0), file=sys.stderr, flush=True)


def show_error(error: RotorlabError) -> None:
    """Print an error on standard error. One of the rig also goes into the log."""
    if isinstance(error, RigError):
        from rotorlab.log import logged  # commands without a rig do not pay for this import

        tell(f"Error: {logged(error)}")
    else:
        tell(f"Error: {error}")


def exit_status(error: RotorlabError) -> int:
    """3 for a fault of the rig, and 2 for bad input."""
    return 3 if isinstance(error, RigError) else 2
