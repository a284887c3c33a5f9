"""The oscillogram view: its set-up, its analysis beside the window, and what it shows.

The lab is imported only on use: it would double the time that the window takes to open.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from processing.errors import Caution, RotorlabError
from processing.signals import Header, Source
from recordings.job_files.schema import Tables
from rotorlab.threads import run_in_thread
from ui.plots.panels import Figure, notice
from ui.text.printable import printable
from ui.window.dialogs import FormDialog
from ui.window.forms import Field
from ui.window.signals.numbers import Text
from ui.window.widgets import Choice, button, warning_lines

if TYPE_CHECKING:
    from processing.lab.oscillograms.oscillogram import Oscillogram

_AFRESH = 1.0  # seconds between analyses of a live rig: often enough to follow, and a small load
_CHANNELS = {
    "displacement": "Displacement",
    "velocity": "Velocity",
    "acceleration": "Acceleration",
    "time_mark": "Time mark",
    "piston_force": "Force",
    "torque": "Torque",
}
_NUMBERS = (
    Field("stroke", "Stroke, mm", str, hint="for uncalibrated traces"),
    Field("mark_rate", "Time mark, Hz", hint="500"),
    Field("force_scale", "Force for one unit", str, hint="like 20 N"),
    Field("torque_scale", "Torque for one unit", str, hint="like 5 kgf cm"),
    Field(
        "mechanism",
        "Theory",
        choices={None: "the nearer one", "yoke": "yoke", "slider-crank": "slider-crank"},
    ),
)


def _analysed(given: Tables, source: Source) -> "Oscillogram":
    from rotorlab.oscillogram_setup import oscillogram_of_source

    return oscillogram_of_source(source, **given)


class OscillogramView:
    """The oscillogram of a live rig or of a replay.

    A stroke is asked for again with each rig or file: a wrong one would scale all in silence.
    """

    def __init__(self, parent: QWidget) -> None:
        self._parent = parent
        self.set_up = button("Set up\N{HORIZONTAL ELLIPSIS}", self._ask)
        self.shows_work = Choice({False: "Motion", True: "Work"})
        self.found: Oscillogram | None = None
        self._given: Tables = {}
        self._header: Header | None = None
        self._work: Future[Oscillogram] | None = None
        self._problem: BaseException | None = None
        self._asked: object = None
        self._asked_at = 0.0

    @property
    def warnings(self) -> tuple[Caution, ...]:
        return self.found.warnings if self.found else ()

    def follow(self, header: Header, what: object, source: Callable[[], Source]) -> object:
        """Start an analysis if one is due, and take the result of a finished one.

        Args:
            header: The header of the rig or file.
            what: Tells one stretch of a replay from another. It is None for a live rig.
            source: Gives the samples, when an analysis starts.

        Returns:
            A value that changes whenever the picture must be drawn again.
        """
        if header is not self._header:
            same = self._header is not None and header.channels == self._header.channels
            self._header = header
            if not same or what is not None:
                self._given = {}
        if (asked := (id(header), what, self._given)) != self._asked:
            self._asked, self._work, self.found, self._problem = asked, None, None, None
            self._asked_at = 0.0
        if self._work and self._work.done():
            self._problem = self._work.exception()
            self.found, self._work = None if self._problem else self._work.result(), None
        stale = what is None and time.monotonic() - self._asked_at > _AFRESH
        if self._work is None and (stale or not self._asked_at):
            self._asked_at = time.monotonic()
            self._work = run_in_thread(partial(_analysed, self._given, source()))
        return self.found, self._problem, self.shows_work.chosen

    def figure(self) -> Figure:
        """The picture, or a notice that says why there is none."""
        if found := self.found:
            from ui.lab.pictures.oscillogram import loads_figure, traces_figure

            if not self.shows_work.chosen:
                return traces_figure(found)
            none = notice("No force or torque", "Choose their channels under Set up.")
            return replace(loads_figure(found), heights=()) if found.work else none
        if isinstance(problem := self._problem, RotorlabError):
            from processing.lab.oscillograms.scales import NoStrokeError
            from processing.lab.records.pickups import OptionError

            remedy = (
                "Choose it under Set up" if isinstance(problem, OptionError) else problem.remedy
            )
            if isinstance(problem, NoStrokeError):
                remedy = "Give the stroke under Set up"
            return notice(
                "No oscillogram", f"{problem.cause[0].upper()}{problem.cause[1:]}.", f"{remedy}."
            )
        return notice(str(problem) if problem else "Analysing\N{HORIZONTAL ELLIPSIS}")

    def lines(self) -> Text:
        """The numbers and warnings beside the picture."""
        if (found := self.found) is None:
            return []
        from ui.lab.results import quantity_text

        lines: Text = [(f"Mean of {found.cycles} cycles, {found.theory.mechanism}", "kicker")]
        lines += warning_lines(found.warnings)
        rows = [
            ("Speed", found.rpm),
            ("Stroke", found.stroke),
            ("Peak velocity", found.peak_velocity),
            ("Peak acceleration", found.peak_acceleration),
        ]
        rows += [(f"Work of {each.channel}", each.work) for each in found.work]
        rows += [(f"Scale of {each.channel}", each.scale) for each in found.traces if each.scale]
        for name, value in rows:
            lines += [(name, "quiet"), (quantity_text(value, plain=False), "instruction")]
        return lines

    def _ask(self) -> None:
        names = [printable(each.name) for each in self._header.channels] if self._header else []
        choices = {None: "automatic"} | {str(n): f"{n} {name}" for n, name in enumerate(names, 1)}
        channels = [Field(key, label, choices=choices) for key, label in _CHANNELS.items()]
        fields = [_NUMBERS[0], *channels, *_NUMBERS[1:]]
        about = (
            "Channels are found by unit or by name. If you choose one motion, choose all you have."
        )
        FormDialog(self._parent, "Oscillogram", about, fields, self._given, self._take)

    def _take(self, given: Tables) -> None:
        self._given = given
