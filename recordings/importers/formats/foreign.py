"""Calling another project's reader on a file that may be anything."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from processing.errors import InputError, RotorlabError
from recordings.files import summary_of
from recordings.importers.tables.table import Table

# The recordings that a file holds. Only the one that is wanted is read.
Tables = list[Callable[[], Table]]


def with_notes(tables: Tables, notes: list[str]) -> Tables:
    """The same recordings, each with the notes that concern the whole file."""

    def noted(read: Callable[[], Table]) -> Table:
        table = read()
        table.notes += notes
        return table

    return [partial(noted, read) for read in tables]


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Report whatever another project's reader raises as damage to this ``kind`` of file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RotorlabError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = f"the {kind} is damaged or cut short ({summary_of(error)})"
        raise InputError(cause, "Copy or export it again") from error
