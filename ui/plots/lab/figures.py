"""Which picture each of the lab's results gets."""

from collections.abc import Callable
from typing import Any

from processing.lab.impact import Impact
from processing.lab.inertia import Inertia
from processing.lab.oscillogram import Oscillogram
from processing.lab.structure import Structure
from processing.lab.swing import Swing
from processing.lab.worm import Worm
from recordings.lab.cam import TracedCam
from recordings.lab.flywheel import Running
from recordings.lab.gear import Gears
from ui.plots.lab.cam import cam_figure
from ui.plots.lab.flywheel import running_figure
from ui.plots.lab.gear import gears_figure
from ui.plots.lab.impact import impact_figure
from ui.plots.lab.inertia import inertia_figure, swing_figure
from ui.plots.lab.oscillogram import oscillogram_figure
from ui.plots.lab.structure import structure_figure
from ui.plots.lab.worm import worm_figure
from ui.plots.panels import Figure

_FIGURES: dict[type, Callable[[Any], Figure]] = {
    Oscillogram: oscillogram_figure,
    Swing: swing_figure,
    Inertia: inertia_figure,
    Worm: worm_figure,
    Running: running_figure,
    TracedCam: cam_figure,
    Gears: gears_figure,
    Structure: structure_figure,
    Impact: impact_figure,
}


def lab_figure(result: object) -> Figure:
    return _FIGURES[type(result)](result)
