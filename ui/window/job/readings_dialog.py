"""Typing a run's readings, as read on another instrument."""

from collections.abc import Callable

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from balancing.model.job import Job
from balancing.model.rotor import require_positive
from balancing.procedure.steps import Step
from processing.errors import InputError, located
from processing.vectors import Reading
from rotorlab.rigs.opening import Rig
from rotorlab.workflow.setup import expected_readings
from ui.text.quantities import DEGREE, phase_sense, reading_name
from ui.window.dialogs import Dialog
from ui.window.forms import number
from ui.window.widgets import Label

Typed = tuple[tuple[Reading, ...], float | None]

_SPARE = 2  # rows, for a first run on an instrument of which nothing is known


class ReadingsDialog(Dialog[Typed]):
    """A row for each sensor's amplitude and phase, and the run's speed."""

    def __init__(
        self,
        parent: QWidget,
        job: Job,
        step: Step,
        rig: Rig | None,
        on_answer: Callable[[Typed], object],
    ) -> None:
        super().__init__(parent, f"Readings of run {len(job.runs) + 1}", "Save the run", on_answer)
        self._job, known = job, expected_readings(job, step, rig)
        self._phased = not step.cradle_plane and all(each.phased for each in known)
        self._needed = len(known) or (len(job.planes) if self._phased else 1)
        spare = _SPARE if self._phased else 0
        self._expected = known or (Reading(0),) * (self._needed + spare)
        self.fields = [(QLineEdit(), QLineEdit()) for _ in self._expected]
        self.unit = QLineEdit(placeholderText="like mm/s")
        self.rpm = QLineEdit(placeholderText="if you have it")
        grid = QGridLayout()
        grid.addWidget(Label(f"Amplitude, {job.conventions.amplitude}", "kicker"), 0, 1)
        if self._phased:
            grid.addWidget(Label(f"Phase {job.conventions.phase}, {DEGREE}", "kicker"), 0, 2)
        for index, (label, pair) in enumerate(zip(self._expected, self.fields, strict=True)):
            name = reading_name(label, index)
            grid.addWidget(Label(f"{name}, {label.unit}" if label.unit else name), index + 1, 0)
            grid.addWidget(pair[0], index + 1, 1)
            if index >= self._needed:
                pair[0].setPlaceholderText("if there is one")
            if self._phased:
                grid.addWidget(pair[1], index + 1, 2)
        extras = [] if known else [("Unit", self.unit)]
        if self._phased and not job.speeds:
            extras.append(("Speed, rpm", self.rpm))
        for line, (name, editor) in enumerate(extras, len(self.fields) + 1):
            grid.addWidget(Label(name), line, 0)
            grid.addWidget(editor, line, 1)
        sense = f"Give the 1x vibration; {phase_sense(job.conventions)}."
        self.pose(sense if self._phased else "Give the amplitude alone.", grid, 500)
        self.fields[0][0].setFocus()

    def answer(self) -> Typed:
        readings = []
        for index, (label, (size, phase)) in enumerate(
            zip(self._expected, self.fields, strict=True)
        ):
            texts = [size.text().strip(), phase.text().strip(f" {DEGREE}") if self._phased else "0"]
            if index >= self._needed and not any(texts):
                continue
            with located(reading_name(label, index)):
                if not all(texts):
                    raise InputError("it is not complete", "Fill in every field of it")
                amplitude, angle = map(number, texts)
                if amplitude < 0:
                    raise InputError("it is negative", "An amplitude is 0 or more")
            vector = self._job.conventions.reading(amplitude, angle)
            unit = label.unit or self.unit.text().strip()
            readings.append(Reading(vector, phased=self._phased, name=label.name, unit=unit))
        rpm = number(self.rpm.text()) if self.rpm.text().strip() else None
        require_positive("the speed", rpm)
        return tuple(readings), rpm
