"""Calling another project's reader on a file that may be anything."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from processing.errors import InputError, RotorlabError
from recordings.importers.tables.table import Table

# The recordings that a file holds. Only the one that is wanted is read.
Tables = list[Callable[[], Table]]


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Whatever the reader raises is the file's fault."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RotorlabError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        detail = (str(error).strip("'\"").splitlines() or [type(error).__name__])[0][:120]
        raise InputError(
            f"the {kind} is damaged or cut short ({detail})", "Copy or export it again"
        ) from error
