"""Typing weights: those really fitted, or others to see what they would do."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from balancing.measured.prediction import predict
from balancing.model.job import Job, Weight, in_planes
from balancing.model.rotor import require_positive
from balancing.model.solution import Solution
from processing.errors import InputError
from processing.vectors import polar
from rotorlab.rotor_types import Tables
from ui.plots.figure_view import FigureView
from ui.plots.jobs.job_views import angles_caption
from ui.plots.jobs.plane import PlanePicture
from ui.plots.panels import grid
from ui.plots.polar import doubt_of, vector_text
from ui.plots.theme import Theme
from ui.text.quantities import DEGREE, mass_text, number_text, reading_name
from ui.text.weights import action_text, correction_doubt, side_of, weight_text
from ui.window.dialogs import Dialog
from ui.window.forms import Field, Rows, number
from ui.window.widgets import Lines, button, card, column, row, scrolled

Weights = tuple[Weight, ...]


def _angle(text: str) -> float | str:
    return text if text.startswith("#") else number(text.rstrip(f" {DEGREE}"))


class WeightsDialog(Dialog[Weights]):
    """With a ``solution``, it predicts what the weights would leave as they are typed.

    The ``holes`` are in the rotor for good, and must stay in the list.
    """

    def __init__(
        self,
        parent: QWidget,
        theme: Theme,
        title: str,
        verb: str,
        job: Job,
        weights: Weights,
        solution: Solution | None,
        holes: Weights,
        on_answer: Callable[[Weights], object],
    ) -> None:
        super().__init__(parent, title, verb, on_answer)
        conventions, self._holes = job.conventions, holes
        self._job, self._solution = job, solution if solution and solution.corrections else None
        self._given = [(self._entry(weight), weight) for weight in weights]
        numbered = ", or #no." * any(plane.positions for plane in job.planes)
        self.rows = Rows(
            "weight",
            (
                Field("plane", "Plane", choices={plane.name: plane.name for plane in job.planes}),
                Field("mass", f"Mass, {conventions.mass_unit}"),
                Field("angle", f"Angle, {DEGREE}{numbered}", _angle),
                Field("radius", f"Radius, {conventions.length_unit}", hint="the plane's"),
            ),
        )
        blank = {"plane": job.planes[0].name}
        self.rows.load([entry for entry, _ in self._given] or [blank])
        self.rows.changed.connect(self._update)
        self.figure_view, self.outlook = FigureView(theme), Lines(3)
        self.figure_view.setMinimumSize(480, 400)
        add = row(button("Add a weight", lambda: self.rows.append(blank)), None)
        left = scrolled(column(self.rows, add, self.outlook, None, spacing=10))
        left.setFixedWidth(420)
        pictures = card(column(self.figure_view), 4)
        explanation = "List ALL weights on the rotor, earlier ones too. A hole is a negative mass."
        self.pose(explanation, row(left, pictures, spacing=14, grows=pictures), 1040)
        self.rows.rows[0]["mass"].widget.setFocus()
        self._update()

    def answer(self) -> Weights:
        weights = []
        for entry in self.rows.stored():
            if entry.get("mass") or "angle" in entry:
                untouched = (weight for given, weight in self._given if given == entry)
                weights.append(next(untouched, None) or self._weight(entry))
        in_planes(self._job, found := tuple(weight for weight in weights if weight.vector))
        if missing := Counter(self._holes) - Counter(found):
            raise InputError(
                f"the hole of {weight_text(self._job, next(iter(missing)))} is there for good",
                "Leave it as it is, and add any further one. If it is wrong, correct its run",
            )
        return found

    def _entry(self, weight: Weight) -> Tables:
        conventions = self._job.conventions
        mass = float(number_text(conventions.mass_of(weight.vector))) * (-1 if weight.hole else 1)
        angle = round(conventions.angle_of(side_of(weight)), 1) % 360
        radius = {"radius": round(weight.radius / conventions.metres, 6)} if weight.radius else {}
        return {"plane": weight.plane, "mass": mass, "angle": angle} | radius

    def _weight(self, entry: Tables) -> Weight:
        conventions, plane = self._job.conventions, self._job.plane(entry["plane"])
        if "mass" not in entry or "angle" not in entry:
            raise InputError(
                f"a weight in plane {plane.name} is not complete", "Give its mass and angle"
            )
        mass, angle = entry["mass"], entry["angle"]
        if isinstance(angle, str):
            if not (angle[1:].strip().isdecimal() and 1 <= int(angle[1:]) <= len(plane.positions)):
                raise InputError(f"plane {plane.name} has no position {angle}", "Give an angle")
            vector = polar(mass * conventions.kilograms, plane.positions[int(angle[1:]) - 1])
        else:
            vector = conventions.weight(mass, angle)
        require_positive("a weight's radius", entry.get("radius"))
        weight = Weight(plane.name, vector, hole=mass < 0)
        return (
            replace(weight, radius=entry["radius"] * conventions.metres)
            if "radius" in entry
            else weight
        )

    def _update(self) -> None:
        job, conventions = self._job, self._job.conventions
        try:
            weights = self.answer()
        except InputError as error:
            self.complain(error)
            self.outlook.say([])
            return
        self.complain(None)
        pictures = [PlanePicture(job, plane, weights, done=True) for plane in job.planes]
        self.figure_view.present(grid(pictures, 2, angles_caption(job)))
        if self._solution is None:
            return
        found, lines = (
            predict(job, self._solution, weights),
            [("With these weights" + " and the key" * bool(job.keys) + ", as predicted", "kicker")],
        )
        for lacking, total in zip(
            found.remaining_correction, self._solution.corrections, strict=True
        ):
            size = abs(lacking.vector) * (lacking.radius or 1)
            whole = abs(total.vector) * (total.radius or 1)
            share = (
                f"{size / whole:.0%} of its unbalance is left" if whole else "unbalance is added"
            )
            if total.limited:
                share = f"{size / whole:.0%} from the best that its mass limit allows"
            worse = "WORSE: " * (size > 1.001 * whole)
            lines.append((f"Plane {lacking.plane}: {worse}{share}", "instruction"))
            mass, doubt = mass_text(lacking.vector, conventions), correction_doubt(job, lacking)
            if abs(lacking.vector) > lacking.u95:
                lines.append((f"{mass} more {action_text(job, lacking)} ({doubt})", "quiet"))
        for index, each in enumerate(found.readings[:6]):
            lines.append(
                (f"{reading_name(each, index)}: {vector_text(each, conventions)}", "instruction")
            )
            lines.append((doubt_of(each, conventions), "quiet"))
        lines += [(each.message, "warning") for each in self._solution.warnings]
        self.outlook.say(lines)
