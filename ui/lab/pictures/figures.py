"""Which picture each of the lab's results gets."""

from collections.abc import Callable
from typing import Any

from processing.lab.impacts.impact import Impact
from processing.lab.inertia.pendulums import Inertia
from processing.lab.inertia.swing import Swing
from processing.lab.oscillograms.oscillogram import Oscillogram
from processing.lab.structures.structure import Structure
from processing.lab.worms.worm import Worm
from recordings.lab.cam import TracedCam
from recordings.lab.flywheel import Running
from recordings.lab.gear import Gears
from ui.lab.pictures.cam import cam_figure
from ui.lab.pictures.flywheel import running_figure
from ui.lab.pictures.gear import gears_figure
from ui.lab.pictures.impact import impact_figure
from ui.lab.pictures.inertia import inertia_figure, swing_figure
from ui.lab.pictures.oscillogram import oscillogram_figure
from ui.lab.pictures.structure import structure_figure
from ui.lab.pictures.worm import worm_figure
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
