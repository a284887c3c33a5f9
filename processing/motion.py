"""Displacement, velocity and acceleration: their units, and turning one into another."""

from dataclasses import replace
from typing import Literal

from processing.errors import InputError, suggest
from processing.units import RAD_PER_S, Kind, factor_of, plain_unit
from processing.vectors import Reading

Supports = Literal["hard", "soft"]  # the speed is far under their resonances, or far over them

# The units that sensors are calibrated in. A channel in any other is taken as it stands.
_MOTION_UNITS = ["m", "mm", "um", "in", "mil", "m/s", "mm/s", "um/s", "in/s"]
_MOTION_UNITS += ["m/s^2", "mm/s^2", "in/s^2", "g", "mg"]
_FORCE_UNITS = ("N", "kN", "lbf")
_DERIVATIVES: tuple[Kind, ...] = ("length", "velocity", "acceleration")


def _known(unit: str) -> tuple[int, float] | None:
    """How often displacement is differentiated to give a unit of motion, and its size in SI."""
    if plain_unit(unit) in map(plain_unit, _MOTION_UNITS):
        for times, kind in enumerate(_DERIVATIVES):
            if size := factor_of(unit, kind):
                return times, size
    return None


def is_motion(unit: str) -> bool:
    """Whether this is a sensor's unit of displacement, velocity or acceleration."""
    return _known(unit) is not None


def derivatives(unit: str) -> int:
    """How often displacement is differentiated to give this unit; 0 for any that is no motion."""
    known = _known(unit)
    return known[0] if known else 0


def quantity_of(unit: str) -> Literal["acceleration", "velocity", "displacement", "force"] | None:
    """What a sensor with this unit measures, if the unit tells."""
    if is_motion(unit):
        return ("displacement", "velocity", "acceleration")[derivatives(unit)]
    return "force" if plain_unit(unit) in map(plain_unit, _FORCE_UNITS) else None


def senses_runout(unit: str) -> bool:
    """Whether a sensor may see a shaft that hardly turns.

    Only a displacement probe does. Volts may be a probe's.
    """
    return quantity_of(unit) in (None, "displacement")


def conversion(unit: str, target: str) -> tuple[int, float]:
    """How often to differentiate, and the factor between the units."""
    wanted, given = _known(target), _known(unit)
    if wanted is None:
        raise InputError(f'"{target}" is no unit of motion', suggest(target, _MOTION_UNITS))
    if given is None:
        raise InputError(
            f"a channel in {unit or 'no stated unit'} cannot be converted to {target}",
            "Name a unit of displacement, velocity or acceleration in the column's heading",
        )
    return wanted[0] - given[0], given[1] / wanted[1]


def convert(reading: Reading, rpm: float, unit: str) -> Reading:
    """A reading at ``rpm`` cycles a minute, as displacement, velocity or acceleration.

    Each derivative peaks a quarter cycle sooner.

    >>> velocity = convert(Reading(1 + 0j, unit="g"), 3000, "mm/s")
    >>> round(velocity.amplitude, 2), velocity.phase
    (31.22, 90.0)
    """
    times, factor = conversion(reading.unit, unit)
    gain = factor * (-1j * rpm * RAD_PER_S) ** times
    vector = reading.vector * (gain if reading.phased else abs(gain))
    u95 = None if reading.u95 is None else reading.u95 * abs(gain)
    return replace(reading, vector=vector, u95=u95, unit=unit, background=None, noise_floor=None)
