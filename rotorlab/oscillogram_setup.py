"""An oscillogram from what a user types about it, in the terminal or in the window."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from processing.errors import located
from processing.lab.measures import parse_reading
from processing.lab.oscillograms.oscillogram import Oscillogram, oscillogram
from processing.lab.records.pickups import TIME_MARK, OptionError, Pickups
from processing.signals import Header, Source
from processing.units import Kind
from recordings.importers.opening import ReadOptions
from recordings.lab.paper import open_traces

# The options that are typed as readings: the kind of each, and the unit of a bare number.
_READINGS: dict[str, tuple[Kind | None, str | None]] = {
    "force_scale": ("force", "N"),
    "torque_scale": ("torque", "N m"),
    "stroke": ("length", "mm"),
    "paper_speed": (None, None),
    "rpm": (None, None),
}


def oscillogram_of_file(path: Path, options: ReadOptions, **typed: Any) -> Oscillogram:
    """The oscillogram of a recording, or of a table digitised from paper."""
    opened, paper = open_traces(path, options)
    with located(str(path)):
        found = oscillogram_of_source(opened.source, paper, **typed)
    return replace(found, warnings=opened.warnings + found.warnings)


def oscillogram_of_source(source: Source, paper: str | None = None, **typed: Any) -> Oscillogram:
    """The oscillogram of some samples.

    Args:
        source: The samples.
        paper: The unit of the source's times, if they are places on paper.
        **typed: The fields of ``Pickups`` and the keywords of ``oscillogram``, with readings
            as text. One that is None counts as not given.
    """
    given = {name: value for name, value in typed.items() if value is not None}
    if source.header.tach:
        given.setdefault("edge", source.header.tach.edge)
    given |= _time_mark_by_rate(source.header, given.get("time_mark", ""))
    for name, (kind, bare) in _READINGS.items():
        if name in given:
            with located(name.replace("_", " ")):
                given[name] = parse_reading(given[name], kind, bare)
    keywords = {
        name: given.pop(name, None) for name in ("stroke", "mechanism", "paper_speed", "rpm")
    }
    return oscillogram(source, Pickups(**given), paper=paper, **keywords)


def _time_mark_by_rate(header: Header, text: str) -> dict[str, float]:
    """A number too large for a channel is the frequency of the channel named like a time mark."""
    names = [each.name for each in header.channels]
    if text in names or not re.fullmatch(r"\d+\.?\d*", text) or float(text) <= len(names):
        return {}
    marks = [n for n, name in enumerate(names, 1) if re.search(TIME_MARK, name.casefold())]
    if len(marks) != 1:
        raise OptionError(
            "no one channel is named like a time mark",
            "Give its channel as --time-mark, and its frequency as --mark-rate",
        )
    return {"time_mark": marks[0], "mark_rate": float(text)}
