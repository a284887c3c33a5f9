"""Measurements as the JSON objects that users' scripts read, in the user's own conventions."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from balancing.model.conventions import Conventions
from processing.errors import Caution
from processing.orders.extremes import Survey
from processing.signals import Header
from processing.sweeps.rundown import Curve, Rundown
from processing.vectors import Reading, angle_of

Json = dict[str, Any]


def warnings_json(warnings: Iterable[Caution]) -> list[Json]:
    return [{"code": warning.code, "message": warning.message} for warning in warnings]


def survey_json(header: Header, found: Survey) -> Json:
    """The fields of ``info --json``."""
    return {
        "rate": header.rate,
        "samples": found.samples,
        "duration": found.duration,
        "lost": found.lost,
        "channels": [
            {"name": channel.name, "unit": channel.unit, "min": low, "max": high}
            for channel, (low, high) in zip(header.channels, found.limits, strict=True)
        ],
    }


def reading_json(reading: Reading, conventions: Conventions) -> Json:
    """A reading with its name and unit, in the user's conventions."""
    return {
        "name": reading.name,
        "unit": reading.unit,
        "amplitude": conventions.amplitude_of(reading.vector),
        "phase": conventions.phase_of(reading.vector) if reading.phased else None,
        "u95": reading.u95 and conventions.amplitude_of(reading.u95),
    }


def vector_json(reading: Reading) -> Json:
    """A reading's numbers alone: 0-peak, and lag."""
    return {"amplitude": reading.amplitude, "phase": reading.phase, "u95": reading.u95}


def _curve_json(curve: Curve) -> Json:
    return {
        "name": curve.name,
        "unit": curve.unit,
        "rpm": curve.rpm.tolist(),
        "amplitude": np.abs(curve.vectors).tolist(),
        "phase": [angle_of(each) if curve.phased else None for each in curve.vectors.tolist()],
        "u95": curve.u95,
        "slow_roll": curve.slow_roll and vector_json(curve.slow_roll),
        "resonances": [
            {key: value for key, value in vars(each).items() if key != "peak"}
            | vector_json(each.peak)
            for each in curve.resonances
        ],
    }


def rundown_json(rundown: Rundown) -> Json:
    """The fields of ``rundown --json``."""
    return {
        "sweeps": [
            vars(sweep) | {"channels": [_curve_json(curve) for curve in sweep.channels]}
            for sweep in rundown.sweeps
        ],
        "clear": rundown.clear,
        "balancing_rpm": rundown.balancing_rpm,
        "warnings": warnings_json(rundown.warnings),
    }
