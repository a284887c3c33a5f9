"""A cam with its follower, and its motion over a turn."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from processing.lab.cams.cam import Cam, RockingFollower
from recordings.lab.cam import TracedCam
from ui.lab.pictures.labels import text_of
from ui.lab.pictures.to_scale import Scale, framed
from ui.plots.canvas import BOTTOM, LEFT, RIGHT, Canvas
from ui.plots.panels import Axis, Chart, Drawing, Figure, Line, Panel, Rule
from ui.plots.theme import tint

_DOTTED = 100  # points of a trace, up to which each is marked; more would merge into a thick line


@dataclass(frozen=True, eq=False)
class CamDrawing(Drawing):
    """A cam as it stands at angle 0, with the roller's place for every 10 deg."""

    cam: Cam

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        cam, curves, theme = self.cam, self.cam.curves, canvas.theme
        pitch, roller = curves.pitch_x + 1j * curves.pitch_y, cam.roller_radius.value
        if isinstance(follower := cam.follower, RockingFollower):
            end = complex(follower.distance)
        else:
            end = pitch[0] + 1j * (roller + max(follower.stroke, follower.start / 2))
        around = np.add.outer([*pitch, end], 1.3 * roller * np.array([1, 1j, -1, -1j]))
        scale = framed(canvas, area, "Working profile, and the pitch curve dashed", around)
        for index in np.searchsorted(curves.angle, range(10, 360, 10)):
            canvas.circle(scale.at(pitch[index]), scale.size * roller, tint(theme.quiet, 0.35))
        profile = scale.path(curves.profile_x + 1j * curves.profile_y)
        canvas.polygon(profile, tint(theme.colour(0), 0.16))
        canvas.line(profile, theme.colour(0), 2.2)
        canvas.line(scale.path(pitch), theme.colour(1), 1.4, dashed=True)
        canvas.circle(scale.origin, scale.size * cam.base_radius.value, theme.edge, dashed=True)
        self._draw_follower(canvas, scale, pitch[0], end)
        self._draw_rotation(canvas, scale)
        for angle in sorted({*np.cumsum(cam.phases) % 360} - {0}):
            place = complex(np.interp(angle, curves.angle, pitch))
            canvas.marker(at := scale.at(place), "dot", theme.colour(1), 3)
            canvas.label(at, f"{angle:g}°", at - scale.origin, area, gap=scale.size * roller + 4)

    def _draw_follower(self, canvas: Canvas, scale: Scale, centre: complex, end: complex) -> None:
        theme, at, to = canvas.theme, scale.at(centre), scale.at(end)
        canvas.circle(at, scale.size * self.cam.roller_radius.value, theme.ink, theme.raised, 1.6)
        canvas.line((at, to), theme.ink, 3)
        canvas.marker(at, "dot", theme.ink, 3, hollow=True)
        if isinstance(self.cam.follower, RockingFollower):
            canvas.polygon(
                (to, to - 9 + 16 * BOTTOM, to + 9 + 16 * BOTTOM), theme.raised, theme.ink
            )
            canvas.marker(to, "dot", theme.ink, 4, hollow=True)
        else:
            for side in (6 * LEFT, 6 * RIGHT):
                canvas.line((to + side + 4j, to + side + 26j), theme.quiet, 3)

    def _draw_rotation(self, canvas: Canvas, scale: Scale) -> None:
        turn = 1.3 * math.pi * (1 if self.cam.rotation == "clockwise" else -1)
        radius = min(0.6 * scale.size * self.cam.base_radius.value, 34)
        arc = canvas.arc(scale.origin, scale.origin + radius * cmath.exp(0.6j), turn)
        canvas.line(arc[:-5], canvas.theme.ink, 1.5)
        canvas.arrow(arc[-7], arc[-1], canvas.theme.ink)
        canvas.marker(scale.origin, "dot", canvas.theme.ink, 3, hollow=True)


def cam_figure(cam: TracedCam) -> Figure:
    """A cam, its lift and its pressure angle, and a trace's deviation."""
    curves, (rise, back) = cam.curves, cam.motions.values()
    size, unit = (1, "deg") if isinstance(cam.follower, RockingFollower) else (1000, "mm")
    turn = Axis("Cam angle", "deg", (0, 360), 60)
    rules = [Rule(float(each)) for each in np.cumsum(cam.phases[:3])]
    laws = " and ".join(dict.fromkeys((rise.law, back.law)))
    lifts = [Line(curves.angle, size * curves.lift, laws)]
    below: list[Panel] = []
    if trace := cam.trace:
        measured, sparse = trace.curves, len(trace.curves.angle) < _DOTTED
        lifts.append(Line(measured.angle, size * measured.lift, "measured", 1, dotted=sparse))
        deviation = Line(measured.angle, size * measured.deviation, series=1, dotted=sparse)
        title = f"Deviation, up to {text_of(trace.largest_deviation)}"
        below.append(Chart(turn, Axis(unit), [deviation], rules, title=title))
    title = f"Pressure angle, {text_of(rise.largest_pressure_angle)} on the rise"
    charts = [
        Chart(turn, Axis(unit), lifts, rules, title="Lift"),
        *below,
        Chart(turn, Axis("deg"), [Line(curves.angle, curves.pressure_angle)], rules, title=title),
    ]
    caption = (
        f"Base radius {text_of(cam.base_radius)}, roller radius {text_of(cam.roller_radius)}. "
        f"Undercut would begin at a roller radius of {text_of(cam.largest_roller)}."
    )
    return Figure([[CamDrawing(cam)], charts], [1.6, 0.75], caption)
