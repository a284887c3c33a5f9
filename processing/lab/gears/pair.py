"""What an unknown pair of external gears is, from measurements with calipers."""

import math
from dataclasses import dataclass

from processing.arguments import checked
from processing.errors import Caution, InputError, located
from processing.lab.quantity import U95_MARGIN, Given, Quantity, positive, propagated, widened
from processing.units import METRES

# In mm: both series of ISO 54, and the usual fine modules under them.
_MODULES = (
    *(0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.75, 0.8, 0.9),
    *(1, 1.125, 1.25, 1.375, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7),
    *(8, 9, 10, 11, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50),
)
_PRESSURE_ANGLES = (14.5, 15, 17.5, 20, 22.5, 25, 28, 30)
_TIP_TOLERANCE = 0.025  # of the module that tips give: each may be turned down by 0.05 modules
_SLIGHT = math.cos(math.radians(7))  # a helix under this is seldom cut
_CLEARANCE = 0.045  # of the module that roots give: a clearance of 0.15 to 0.35 modules
_AXLE_PLAY = 0.02  # modules by which the axles may stand off, beyond what was read
_TURNED_DOWN = 0.05  # modules of shift that a tip's tolerance may explain
_PITCH_TOLERANCE, _ANGLE_TOLERANCE = 0.005, 0.5  # modules and deg, for wear and for manufacture
_STEEPEST_HELIX, _STEEPEST_FLANK = 0.5, 0.7  # cosines of 60 and 45 deg, which no usual gear has
_INCH = METRES["in"]
_HALF_PITCHES = 4  # teeth to an inch, under which diametral pitches go in halves
_EXACT = 1e-12  # the relative u95 that gives an exact reading a finite weight


@checked
@dataclass(frozen=True, kw_only=True)
class MeasuredGear:
    """What was measured on one gear.

    With an odd number of teeth, a diameter is the bore and twice the depth of the rim.

    Attributes:
        teeth: Their number.
        tip_diameter: In m.
        root_diameter: In m.
        spans: Over some teeth and over one more, normal to the flanks, in m.
    """

    teeth: int
    tip_diameter: Given
    root_diameter: Given | None = None
    spans: tuple[Given, Given] | None = None


@dataclass(frozen=True)
class FoundGear:
    """One gear of an identified pair.

    Attributes:
        teeth: Their number.
        tip_diameter: As measured, in m.
        reference_diameter: From the centre distance, in m.
        module_from_depth: From the depth of the teeth, in m. It needs the root diameter.
        base_pitch: The difference of the spans, in m.
        shift: What the tip diameter implies, in modules. It is zero for an unshifted pair.
    """

    teeth: int
    tip_diameter: Quantity
    reference_diameter: Quantity
    module_from_depth: Quantity | None
    base_pitch: Quantity | None
    shift: Quantity


@dataclass(frozen=True, kw_only=True)
class GearPair:
    """An identified pair of gears. Modules and pressure angles are in the normal section.

    Attributes:
        module: The standard one that fits, in m.
        measured_module: From the diameters, in m.
        pressure_angle: The standard one that is nearest to the measured, in deg.
        measured_pressure_angle: In deg. Both pressure angles need spans.
        helix_angle: In deg. It is 0 for straight teeth.
        ratio: The second gear's teeth over the first's.
        gears: The first and the second gear.
        warnings: Reasons to doubt the result.
    """

    module: Quantity
    measured_module: Quantity
    pressure_angle: Quantity | None
    measured_pressure_angle: Quantity | None
    helix_angle: Quantity
    ratio: float
    gears: tuple[FoundGear, FoundGear]
    warnings: tuple[Caution, ...] = ()


def _weighted(estimates: list[Quantity]) -> Quantity:
    weights = [1 / max(each.u95, _EXACT * each.value) ** 2 for each in estimates]
    value = sum(w * each.value for w, each in zip(weights, estimates, strict=True)) / sum(weights)
    return Quantity(value, sum(weights) ** -0.5, estimates[0].unit)


def _angle_of(cosine: Quantity) -> Quantity:
    """From the ends of the cosine's range, since near zero an arc cosine is far from straight."""
    middle, *ends = (
        math.degrees(math.acos(min(max(cosine.value + side * cosine.u95, -1), 1)))
        for side in (0, -1, 1)
    )
    return Quantity(middle, max(abs(end - middle) for end in ends), "deg")


def _depth_module(gear: MeasuredGear) -> Quantity | None:
    if gear.root_diameter is None:
        return None
    root = positive(gear.root_diameter, "root diameter")
    found = propagated(lambda tip, root: (tip - root) / 4.5, "m", gear.tip_diameter, root)
    if found.value <= 0:
        raise InputError("its root is no smaller than its tip", "Check both diameters")
    return widened(found, _CLEARANCE * found.value)


def _base_pitch(gear: MeasuredGear) -> Quantity | None:
    if gear.spans is None:
        return None
    return positive(propagated(lambda a, b: abs(b - a), "m", *gear.spans), "spans' difference")


def _straight(measured: Quantity, spur: Quantity) -> float | None:
    """The metric, or else inch, module with which straight teeth would fit.

    Such a fit is rarely chance, so it is looked for well beyond the uncertainties.
    """
    pitch = _INCH / spur.value  # teeth to an inch of diameter
    pitch = round(2 * pitch) / 2 if pitch < _HALF_PITCHES else round(pitch)
    metric = min((each / 1000 for each in _MODULES), key=lambda m: abs(m - spur.value))
    for module, reach in ((metric, U95_MARGIN), (_INCH / max(pitch, 0.5), 1)):
        if all(abs(module - each.value) <= reach * each.u95 for each in (spur, measured)):
            return module
    return None


def _standard(
    measured: Quantity, spur: Quantity, helical: bool | None
) -> tuple[float, list[Caution]]:
    """The module, and what speaks against it. ``spur`` is the module if the teeth are straight."""
    by_distance = sorted((each / 1000 for each in _MODULES), key=lambda m: abs(m - measured.value))
    nearest, second = by_distance[:2]
    fitting = [m for m in (nearest, second) if abs(m - measured.value) <= measured.u95]
    straight = None if helical else _straight(measured, spur)
    if straight:
        slanted = [m for m in fitting if m != straight and m < spur.value * _SLIGHT]
        message = (
            f"Straight teeth of module {1000 * straight:.4g} mm fit, and so do helical ones of "
            f"{1000 * max(slanted, default=0):g} mm. Look, and give helical = true or false."
        )
        return straight, [Caution("ambiguous", message)] if slanted and helical is None else []
    if not fitting:
        message = (
            f"The measured module, {1000 * measured.value:.3f} mm, is no standard one. Check the "
            "diameters and the centre distance; the pair may be shifted, or have stub teeth."
        )
        return nearest, [Caution("inconsistent", message)]
    fitting = [m for m in fitting if m < spur.value + U95_MARGIN * spur.u95] or fitting
    message = f"A module of {1000 * second:g} mm fits, too. Give root diameters, or the module."
    return fitting[0], [Caution("ambiguous", message)] if len(fitting) > 1 else []


def _helix(cosine: Quantity, helical: bool | None) -> tuple[Quantity, list[Caution]]:
    """The helix angle. ``cosine`` is the centre distance of straight teeth over the measured."""
    fits = cosine.value + U95_MARGIN * cosine.u95 >= 1
    if helical is False:
        message = (
            f"The centre distance is {1 / cosine.value - 1:.1%} over that of an unshifted pair. "
            "Check it and the numbers of teeth; or else the pair is shifted."
        )
        return Quantity(0.0, unit="deg"), [] if fits else [Caution("inconsistent", message)]
    if fits and not helical:  # which is by far the likeliest then
        steepest = _angle_of(Quantity(min(cosine.value, 1) - cosine.u95))
        return Quantity(0.0, steepest.value, "deg"), []
    message = (
        "So slight a helix is rare. If the teeth are straight, check the centre distance and give "
        "helical = false."
    )
    rare = cosine.value > _SLIGHT and not helical
    return _angle_of(cosine), [Caution("ambiguous", message)] if rare else []


def _pressure_angle(
    pitches: list[Quantity], module: float
) -> tuple[Quantity | None, Quantity | None, list[Caution]]:
    if not pitches:
        return None, None, []
    cosine = propagated(lambda pitch: pitch / (math.pi * module), "", _weighted(pitches))
    if not _STEEPEST_FLANK < cosine.value < 1:
        raise InputError(
            f"the spans differ by {1000 * _weighted(pitches).value:.4g} mm, and with a module of "
            f"{1000 * module:g} mm that should be near {2952 * module:.4g}",
            "Measure over some teeth and over just one more, with the jaws on the flanks",
        )
    measured, warnings = _angle_of(cosine), []
    nearest, *others = sorted(_PRESSURE_ANGLES, key=lambda each: abs(each - measured.value))
    apart = abs(pitches[0].value - pitches[-1].value)
    if apart > math.hypot(pitches[0].u95, pitches[-1].u95) + _PITCH_TOLERANCE * module:
        message = f"The gears' base pitches differ by {1000 * apart:.3f} mm. Check the spans."
        warnings.append(Caution("inconsistent", message))
    elif abs(nearest - measured.value) > measured.u95 + _ANGLE_TOLERANCE:
        message = "The pressure angle is no standard one. Check the spans, and the module."
        warnings.append(Caution("inconsistent", message))
    if also := [f"{each:g}" for each in others if abs(each - measured.value) <= measured.u95]:
        message = (
            f"A pressure angle of {' or '.join(also)} deg fits, too. Use a micrometer, and give "
            "each span its +-."
        )
        warnings.append(Caution("ambiguous", message))
    return Quantity(float(nearest), unit="deg"), measured, warnings


@checked
def gear_pair(
    first: MeasuredGear,
    second: MeasuredGear,
    centre_distance: Given,
    *,
    module: float | None = None,
    helical: bool | None = None,
) -> GearPair:
    """Identify a pair of external gears, taken as unshifted and of standard depth.

    Args:
        first: One gear's measurements.
        second: The other's.
        centre_distance: In m.
        module: In m, if it is known. It overrules the measurements.
        helical: Whether the teeth are seen to slant. Measurements cannot always tell.

    Raises:
        InputError: If no pair of gears has these measurements.

    >>> pinion = MeasuredGear(teeth=20, tip_diameter=0.044)
    >>> gear_pair(pinion, MeasuredGear(teeth=40, tip_diameter=0.084), 0.06).module.value
    0.002
    """
    distance, given = positive(centre_distance, "centre distance", "m"), (first, second)
    tips, depths, pitches = [], [], []
    for name, gear in zip(("first", "second"), given, strict=True):
        with located(f"the {name} gear"):
            positive(gear.teeth, "number of teeth")
            tips.append(positive(gear.tip_diameter, "tip diameter", "m"))
            depths.append(_depth_module(gear))
            pitches.append(_base_pitch(gear))
    by_tips = propagated(lambda a, b, distance: (a + b - 2 * distance) / 4, "m", *tips, distance)
    if by_tips.value <= 0:
        raise InputError("the gears' tips do not reach each other", "Check the centre distance")
    estimates = [widened(by_tips, _TIP_TOLERANCE * by_tips.value), *filter(None, depths)]
    measured, teeth = _weighted(estimates), first.teeth + second.teeth
    spur = propagated(lambda a: 2 * a / teeth, "m", widened(distance, _AXLE_PLAY * measured.value))
    taken, warnings = _standard(measured, spur, helical)
    if module is not None:
        taken, warnings = positive(module, "module").value, []
    if any(abs(each.value - taken) > U95_MARGIN * each.u95 for each in estimates) and not warnings:
        listed = ", ".join(f"{1000 * each.value:.3f}" for each in estimates)
        message = f"The diameters give modules of {listed} mm, not {1000 * taken:g}. Check them."
        warnings.append(Caution("inconsistent", message))
    cosine = propagated(lambda spur: taken / spur, "", spur)
    if not _STEEPEST_HELIX < cosine.value <= 1 + U95_MARGIN * cosine.u95:
        raise InputError(
            f"{teeth} teeth of module {1000 * taken:g} mm cannot mesh at {1000 * distance.value:g} "
            f"mm: straight ones need {500 * taken * teeth:g}, and helical ones somewhat more",
            "Check the numbers of teeth, the diameters and the distance; or give the module",
        )
    standard, angle, more = _pressure_angle([each for each in pitches if each], taken)

    def found(n: int) -> FoundGear:
        share = 2 * given[n].teeth / teeth
        reference = propagated(lambda distance: share * distance, "m", distance)
        shift = propagated(lambda tip, d: (tip - d) / (2 * taken) - 1, "", tips[n], reference)
        return FoundGear(given[n].teeth, tips[n], reference, depths[n], pitches[n], shift)

    gears = found(0), found(1)
    if any(abs(each.shift.value) > _TURNED_DOWN + U95_MARGIN * each.shift.u95 for each in gears):
        shifts = " and ".join(f"{each.shift.value:+.2f}" for each in gears)
        message = (
            f"The tips imply shifts of {shifts}. Check the numbers of teeth. If the pair is "
            "shifted, the helix angle may be wrong."
        )
        more.append(Caution("inconsistent", message))
    helix, helix_warnings = _helix(cosine, helical)
    return GearPair(
        module=Quantity(taken, unit="m"),
        measured_module=measured,
        pressure_angle=standard,
        measured_pressure_angle=angle,
        helix_angle=helix,
        ratio=second.teeth / first.teeth,
        gears=gears,
        warnings=(*warnings, *helix_warnings, *more),
    )
