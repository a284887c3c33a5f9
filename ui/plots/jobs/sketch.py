"""The rotor seen from the side, with its bearings, planes and dimensions."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF

from balancing.model.job import BaseJob
from ui.plots.canvas import BOTTOM, TOP, Canvas
from ui.plots.panels import Drawing
from ui.plots.theme import tint
from ui.text.quantities import length_text

_GRIP = 22  # pixels on each side of a plane


@dataclass(frozen=True)
class RotorSketch(Drawing):
    """The sketch. A plane whose place or radius is unknown is dashed; ``chosen`` is coloured."""

    job: BaseJob
    chosen: int = 0

    def _places(self) -> tuple[list[float], list[float]]:
        """Every plane's z and radius, with stand-ins for what is not known."""
        planes, bearings = self.job.planes, self.job.rotor.bearings
        known = [*bearings, *(plane.z for plane in planes if plane.z is not None)]
        low, high = min(known, default=0.0), max(known, default=0.4)
        span = high - low or 0.4
        z = [
            low + span * (n + 1) / (len(planes) + 1) if plane.z is None else plane.z
            for n, plane in enumerate(planes)
        ]
        usual = max((plane.radius or 0 for plane in planes), default=0) or span / 5
        return z, [plane.radius or usual for plane in planes]

    def _frame(self, area: QRectF) -> tuple[complex, float, float]:
        """Where z = 0 lies on the axis, and the pixels to a metre along it and across it."""
        z, radii = self._places()
        ends = [*z, *self.job.rotor.bearings]
        along = (area.width() - 150) / (max(ends) - min(ends) or 0.4)
        across = min(along, (area.height() - 150) / 2 / max(radii))
        middle = complex(area.center().x(), area.center().y() - 8)
        return middle - along * (max(ends) + min(ends)) / 2, along, max(across, 26 / max(radii))

    def plane_at(self, at: complex, area: QRectF) -> int | None:
        origin, along, _ = self._frame(area)
        apart = [abs(origin.real + along * z - at.real) for z in self._places()[0]]
        return apart.index(min(apart)) if min(apart) < _GRIP else None

    def dragged(self, index: int, start: complex, now: complex, area: QRectF) -> tuple[str, float]:
        """What a drag makes of a plane: along the shaft a new ``z``, across it a new ``radius``."""
        (origin, along, across), (z, radii) = self._frame(area), self._places()
        move = now - start
        if abs(move.real) >= abs(move.imag):
            return "z", z[index] + move.real / along
        outward = move.imag * (1 if start.imag > origin.imag else -1)
        return "radius", max(radii[index] + outward / across, 0.1 * radii[index])

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        theme, rotor, conventions = canvas.theme, self.job.rotor, self.job.conventions
        (origin, along, across), (z, radii) = self._frame(area), self._places()
        left, right = area.left() + 40, area.right() - 40
        canvas.box(QRectF(left, origin.imag - 7, right - left, 14), theme.raised, theme.edge, 3)
        canvas.line(
            (left - 16 + 1j * origin.imag, right + 16 + 1j * origin.imag), theme.edge, 0.8, True
        )
        rule = origin.imag + max(across * max(radii), 40) + 22
        canvas.line((left + 1j * rule, right + 1j * rule), theme.edge)

        def dimension(place: float) -> None:
            at = complex(origin.real + along * place, rule)
            canvas.line((at - 6j, at + 5j), theme.quiet)
            canvas.label(at, length_text(place, conventions), BOTTOM, area, theme.quiet, gap=7)

        for place in rotor.bearings:
            at = origin + along * place + 7j
            canvas.polygon((at, at - 13 + 22j, at + 13 + 22j), theme.raised, theme.quiet)
            canvas.line((at - 20 + 22j, at + 20 + 22j), theme.quiet, 2)
            dimension(place)
        for index, plane in enumerate(self.job.planes):
            at, half = origin + along * z[index], across * radii[index]
            colour = theme.accent if index == self.chosen else theme.quiet
            corners = [
                at + each for each in (-8 - 1j * half, 8 - 1j * half, 8 + 1j * half, -8 + 1j * half)
            ]
            canvas.polygon(corners, tint(colour, 0.25))
            dashed = plane.z is None or not plane.radius
            canvas.line([*corners, corners[0]], colour, 2 if index == self.chosen else 1, dashed)
            radius = (
                f"radius {length_text(plane.radius, conventions)}" if plane.radius else "radius?"
            )
            canvas.label(at - 1j * half, radius, TOP, area, theme.quiet, gap=4)
            canvas.label(
                at - 1j * (half + 17), f"Plane {plane.name}", TOP, area, size=14, bold=True, gap=4
            )
            if plane.z is not None:
                dimension(plane.z)
        for number, place in enumerate(rotor.bearings, 1):
            at = origin + along * place - 7j
            canvas.label(at, f"bearing {number}", TOP, area, theme.quiet, 11, gap=5)
        if rotor.centre is not None:
            at = origin + along * rotor.centre
            canvas.marker(at, "dot", theme.ink, 6, hollow=True)
            canvas.marker(at, "cross", theme.ink, 4)
            canvas.label(at, "mass centre", BOTTOM, area, theme.quiet, 11, gap=11)
