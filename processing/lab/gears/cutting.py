"""A spur gear as a rack generates it: dimensions, undercut, and the teeth's outline.

The gear's centre is the origin, and a tooth stands on the y axis. The rack lies above it.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.quantity import Quantity, positive
from processing.signals import Complexes, Floats

_DEPTH = 1.25  # of the rack's teeth from its datum line, in modules
_THINNEST = 0.25  # modules, which a tooth's tip should keep
_FEWEST_TEETH, _MOST_TEETH = 3, 1000  # two would leave no root circle, and more are as a rack
_LEAST_ANGLE, _MOST_ANGLE = 10, 30  # deg; from 32 on, the rack's own teeth would be pointed
_SHIFT_ROUNDING = 5e-3  # modules, so that the least shift will do as it is printed
_SPARE_SHIFT = 0.1  # modules over the least; with less to spare, lessening it is no remedy


@dataclass(frozen=True, eq=False)
class ToothCurves:
    """Half of one tooth, and of the rack that cuts it. The gear's centre is the origin.

    Attributes:
        flank_x: The x of the right flank, from root to tip, in m.
        flank_y: Its y, in m.
        rack_x: The x of the rack's right half of that tooth's space, in m.
        rack_y: Its y, in m.
    """

    flank_x: Floats
    flank_y: Floats
    rack_x: Floats
    rack_y: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class CutGear:
    """A spur gear as a rack cuts it.

    Attributes:
        teeth: Their number.
        module: In m.
        pressure_angle: The rack's, in deg.
        shift: The profile shift, in modules.
        least_shift: The shift from which the rack leaves the involute whole, in modules.
        undercut: Whether the shift is under that.
        reference_diameter: In m.
        base_diameter: In m.
        tip_diameter: In m.
        root_diameter: In m.
        pitch: Along the reference circle, in m.
        base_pitch: Along the base circle, in m.
        tooth_thickness: Along the reference circle, in m.
        tip_thickness: Along the tip circle, in m.
        curves: The outline of a tooth and of the rack.
        warnings: Faults of the design.
    """

    teeth: int
    module: Quantity
    pressure_angle: Quantity
    shift: float
    least_shift: float
    undercut: bool
    reference_diameter: Quantity
    base_diameter: Quantity
    tip_diameter: Quantity
    root_diameter: Quantity
    pitch: Quantity
    base_pitch: Quantity
    tooth_thickness: Quantity
    tip_thickness: Quantity
    curves: ToothCurves = field(repr=False)
    warnings: tuple[Caution, ...] = ()


def _rack(alpha: float) -> tuple[Complexes, float]:
    """In modules from the datum line: its outline, and how deep its straight flank reaches.

    The tip is rounded through the clearance, or else as far as its width allows.
    """
    sine, cosine, tangent = math.sin(alpha), math.cos(alpha), math.tan(alpha)
    radius = min(_DEPTH - 1, (math.pi / 4 - _DEPTH * tangent) * cosine) / (1 - sine)
    straight = _DEPTH - radius * (1 - sine)
    y = np.array([_DEPTH, -straight])
    flank = math.pi / 4 - tangent * y + 1j * y
    centre = flank[-1] + radius * complex(cosine, sine)
    corner = centre - radius * np.exp(1j * np.linspace(alpha, math.pi / 2, 41)[1:])
    return np.concatenate((flank, corner, [complex(math.pi / 2, -_DEPTH)])), straight


def _half_angles(rack: Complexes, rolling: float, radii: Floats) -> Floats:
    """At each radius, how far from the tooth's middle the nearest pass of the rack cuts.

    The rack rolls on the radius ``rolling``. Wherever it reaches a circle, the one point of its
    edge at that height gets there in turn, and so tells how far the gear has turned by then.
    """
    edge, lowest = rack[-2::-1], rack[-1].imag
    x = np.outer(np.sqrt(np.maximum(radii**2 - lowest**2, 0)), np.linspace(-1, 1, 2001))
    y = np.sqrt(radii[:, None] ** 2 - x**2)
    turned = (x - np.interp(y, edge.imag, edge.real)) / rolling
    return np.asarray((np.arctan2(x, y) - turned).min(axis=1))


@checked
def cut_gear(
    teeth: int, module: float, shift: float = 0.0, *, pressure_angle: float = 20.0
) -> CutGear:
    """Cut a spur gear with a rack.

    Args:
        teeth: From 3 to 1000.
        module: In m.
        shift: How much further out the rack stands than for a plain gear, in modules.
        pressure_angle: The rack's, from 10 to 30 deg.

    Raises:
        InputError: If a number is out of its range, or the rack cuts the teeth away.

    >>> gear = cut_gear(10, 0.002, shift=0.5)
    >>> round(gear.least_shift, 3), gear.undercut, round(gear.tip_diameter.value, 6)
    (0.412, False, 0.026)
    """
    positive(module, "module")
    if not _FEWEST_TEETH <= teeth <= _MOST_TEETH:
        raise InputError(f"a gear of {teeth} teeth cannot be cut", "Give from 3 to 1000")
    if not _LEAST_ANGLE <= pressure_angle <= _MOST_ANGLE:
        raise InputError(f"the pressure angle is {pressure_angle:g} deg", "Give one from 10 to 30")
    alpha, rolling = math.radians(pressure_angle), teeth / 2
    outline, straight = _rack(alpha)
    # The fewest teeth without undercut are rounded, as is the custom: 17 for a rack of 20 deg.
    least = straight * (1 - teeth / round(2 * straight / math.sin(alpha) ** 2))
    root, base, tip = rolling + shift - _DEPTH, rolling * math.cos(alpha), rolling + shift + 1
    rack, radii = outline + 1j * (rolling + shift), root + 2.25 * np.linspace(0, 1, 201) ** 1.5
    halves = _half_angles(rack, rolling, radii) if root > 0 and tip > base else np.zeros(1)
    thick = halves > 0  # a tooth may come to a point, but only in the last quarter of the radii
    if not thick[: len(thick) * 3 // 4 + 1].all() or np.any(np.diff(thick.astype(int)) > 0):
        raise InputError(
            f"with a shift of {shift:g}, the rack cuts the teeth away",
            f"Give a shift nearer to {max(least, 0):.2f}, in modules",
        )
    halves = np.maximum(halves, 0)
    top, warnings = 2 * tip * float(halves[-1]), []
    if undercut := shift < least - _SHIFT_ROUNDING:
        message = f"The rack undercuts the flanks. Give a shift of {least:.2f} or more."
        warnings.append(Caution("undercut", message))
    if top < _THINNEST:
        state = f"only {top:.2f} modules thick" if top else "pointed, short of the tip diameter"
        remedy = "Lessen the shift" if shift > least + _SPARE_SHIFT else "Cut more teeth"
        message = (
            f"The tips are {state}; they should keep {_THINNEST:g} modules. {remedy}, or turn the "
            "blank smaller."
        )
        warnings.append(Caution("pointed", message))
    flank = (1j * module * radii * np.exp(-1j * halves))[: int(thick.sum()) + 1]

    def length(modules: float) -> Quantity:
        return Quantity(module * modules, unit="m")

    return CutGear(
        teeth=teeth,
        module=length(1),
        pressure_angle=Quantity(pressure_angle, unit="deg"),
        shift=float(shift),
        least_shift=least,
        undercut=undercut,
        reference_diameter=length(teeth),
        base_diameter=length(2 * base),
        tip_diameter=length(2 * tip),
        root_diameter=length(2 * root),
        pitch=length(math.pi),
        base_pitch=length(math.pi * math.cos(alpha)),
        tooth_thickness=length(math.pi / 2 + 2 * shift * math.tan(alpha)),
        tip_thickness=length(top),
        curves=ToothCurves(flank.real, flank.imag, module * rack.real, module * rack.imag),
        warnings=tuple(warnings),
    )


def outline_of(gear: CutGear) -> Complexes:
    """The outline of all the teeth, clockwise, in m."""
    flank, pitch = gear.curves.flank_x + 1j * gear.curves.flank_y, 2 * math.pi / gear.teeth

    def arc(start: complex, radians: float) -> Complexes:
        return np.asarray(start * np.exp(-1j * np.linspace(0, radians, 9)[1:-1]))

    root, tip = (math.atan2(each.real, each.imag) for each in flank[[0, -1]])
    left = -flank.conj()
    tooth = (left, arc(left[-1], 2 * tip), flank[::-1], arc(flank[0], pitch - 2 * root))
    return np.outer(np.exp(-1j * pitch * np.arange(gear.teeth)), np.concatenate(tooth)).ravel()


def rack_at(gear: CutGear, turned: float, spaces: int) -> Complexes:
    """The rack as the gear sees it after turning so many radians, with ``spaces`` to each side."""
    half = gear.curves.rack_x + 1j * gear.curves.rack_y
    space = np.concatenate((-half.conj()[::-1], half))
    rack = (gear.pitch.value * np.arange(-spaces, spaces + 1)[:, None] + space).ravel()
    return np.asarray((rack + turned * gear.reference_diameter.value / 2) * np.exp(1j * turned))
