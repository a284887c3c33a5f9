"""A rack generating a gear's teeth, and a measured pair in mesh."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from processing.lab.gears.cutting import CutGear, outline_of, rack_at
from processing.lab.gears.pair import GearPair
from recordings.lab.gear import Gears
from ui.lab.pictures.labels import text_of
from ui.lab.pictures.to_scale import framed
from ui.plots.canvas import BOTTOM, LEFT, TOP, Canvas
from ui.plots.panels import Drawing, Figure, Panel
from ui.plots.theme import tint

_STEPS = 10  # positions of the rack to a pitch


@dataclass(frozen=True, eq=False)
class Generating(Drawing):
    """A gear's teeth being cut. The gear is held, and the rack rolls round it."""

    gear: CutGear

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        gear, theme, module = self.gear, canvas.theme, self.gear.module.value
        outline, pitch = outline_of(gear), 2 * math.pi / gear.teeth
        near = outline[np.abs(np.angle(outline / 1j)) <= 1.52 * pitch]
        shown = np.append(near, (near.imag.max() + 0.5 * module) * 1j)
        shown = np.append(shown, (near.imag.min() - 0.3 * module) * 1j)
        title = f"{gear.teeth} teeth of module {text_of(gear.module)}, shift {gear.shift:g}"
        scale = framed(canvas, area, f"{title}, and the rack's positions", shown)
        canvas.painter.save()
        canvas.painter.setClipRect(area.adjusted(14, 28, -14, -30))
        canvas.polygon(scale.path(outline), tint(theme.colour(0), 0.16))
        reach = math.ceil(1.5 + 1 / math.tan(math.radians(gear.pressure_angle.value)))
        steps = min(reach, gear.teeth // 2) * _STEPS
        for step in range(-steps, steps + 1):
            places = rack_at(gear, step / _STEPS * pitch, reach + 1)
            canvas.line(scale.path(places), tint(theme.quiet, 0.3), 0.7)
        canvas.line(scale.path(rack_at(gear, 0, reach + 1)), theme.colour(1), 2)
        canvas.line(scale.path(np.append(outline, outline[0])), theme.colour(0), 2.2)
        for name, diameter, side, dashed in (
            ("reference circle", gear.reference_diameter, TOP, False),
            ("base circle", gear.base_diameter, BOTTOM, True),
        ):
            radius = diameter.value / 2
            canvas.circle(scale.origin, scale.size * radius, theme.ink, dashed=dashed)
            canvas.label(scale.at(1j * radius), name, side, area, gap=4)
        canvas.painter.restore()


@dataclass(frozen=True, eq=False)
class Meshing(Drawing):
    """The circles of two gears in mesh."""

    pair: GearPair

    def draw(self, canvas: Canvas, area: QRectF) -> None:
        pair, theme = self.pair, canvas.theme
        centres = np.array([0, sum(each.reference_diameter.value for each in pair.gears) / 2])
        tips = np.array([each.tip_diameter.value / 2 for each in pair.gears])
        title = f"Module {text_of(pair.module)}, helix angle {text_of(pair.helix_angle)}"
        if pair.pressure_angle:
            title += f", pressure angle {text_of(pair.pressure_angle)}"
        around = centres[:, None] + tips[:, None] * np.array([1, 1j, -1, -1j])
        scale = framed(canvas, area, title, around)
        for series, (gear, centre) in enumerate(zip(pair.gears, centres, strict=True)):
            at, colour = scale.at(centre), theme.colour(series)
            canvas.circle(at, scale.size * tips[series], colour, tint(colour, 0.12), 2)
            canvas.circle(at, scale.size * gear.reference_diameter.value / 2, colour, dashed=True)
            canvas.marker(at, "cross", theme.ink, 4)
        for gear, centre in zip(pair.gears, centres, strict=True):
            canvas.label(scale.at(centre), f"{gear.teeth} teeth", TOP, area, bold=True)
        note = "The tip circles, and the reference circles dashed"
        corner = complex(area.left() + 24, area.top() + 32)
        canvas.text(corner, note, 12, theme.quiet, anchor=LEFT)


def gears_figure(found: Gears) -> Figure:
    """The measured pair, the gear being cut, or both."""
    rows, heights, caption = list[list[Panel]](), [], ""
    if found.pair:
        rows.append([Meshing(found.pair)])
        heights.append(0.8)
    if gear := found.cutting:
        rows.append([Generating(gear)])
        heights.append(1.4)
        caption = (
            f"Tip {text_of(gear.tip_diameter)}, root {text_of(gear.root_diameter)}. "
            f"There is no undercut from a shift of {gear.least_shift:.3f}."
        )
    return Figure(rows, heights, caption)
