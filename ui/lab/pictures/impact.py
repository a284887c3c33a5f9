"""An impact, followed along its impulse."""

import numpy as np

from processing.lab.impacts.impact import Impact
from ui.lab.pictures.labels import text_of, values_of
from ui.plots.panels import Axis, Chart, Figure, Line, Rule


def impact_figure(found: Impact) -> Figure:
    """The contact points' velocities. Each changes in step with the impulse, along a line."""
    impulse = np.array([0, found.impulse.value])
    lines = []
    for series, (name, body) in enumerate(found.bodies.items()):
        contact = values_of((body.contact_velocity, body.contact_velocity_after))
        lines.append(Line(impulse, contact, f"{name} body", series, dotted=True))
    if len(lines) == 1:
        lines.append(Line(impulse, 0 * impulse, "wall", 1))
    closest = Rule(found.impulse.value / (1 + found.restitution.value), "pressed closest")
    axes = Axis("Impulse so far", "N s"), Axis("Velocity along the normal", "m/s")
    caption = (
        f"Restitution {text_of(found.restitution)}. Of {text_of(found.energy_before)}, "
        f"{text_of(found.energy_lost)} are lost."
    )
    return Figure([[Chart(*axes, lines, [closest], title="At the contact")]], [1.0], caption)
