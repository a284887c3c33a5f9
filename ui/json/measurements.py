"""Measurements as the JSON objects that users' scripts read, in the user's own conventions."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from balancing.model.conventions import Conventions
from processing.errors import Caution
from processing.orders.extremes import Survey
from processing.orders.steady import Measurement
from processing.signals import Header
from processing.spectra.orbit import Orbit
from processing.spectra.overview import Spectra
from processing.spectra.severity import MachineClass, Severity, zone
from processing.spectra.spectrum import Spectrum
from processing.sweeps.rundown import Curve, Rundown
from processing.vectors import Reading, angle_of

Json = dict[str, Any]

PEAKS = 6  # listed for each channel of a spectrum


def warnings_json(warnings: Iterable[Caution]) -> list[Json]:
    return [{"code": warning.code, "message": warning.message} for warning in warnings]


def survey_json(header: Header, found: Survey) -> Json:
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
    return {
        "name": reading.name,
        "unit": reading.unit,
        "amplitude": conventions.amplitude_of(reading.vector),
        "phase": conventions.phase_of(reading.vector) if reading.phased else None,
        "u95": reading.u95 and conventions.amplitude_of(reading.u95),
    }


def _vector_json(reading: Reading) -> Json:
    return {"amplitude": reading.amplitude, "phase": reading.phase, "u95": reading.u95}


def measurement_json(
    measurement: Measurement, levels: list[Severity], machine: MachineClass
) -> Json:
    channels = [reading_json(reading, Conventions()) for reading in measurement.readings]
    for index, level in enumerate(levels):
        velocity = level.velocity_rms
        channels[index] |= {
            "orders": [
                {"order": order} | _vector_json(row[index])
                for order, row in enumerate(measurement.higher_orders, 2)
            ],
            "rms": level.rms,
            "velocity_rms": velocity,
            "zone": None if velocity is None else zone(velocity, machine),
            "one_x_share": level.one_x_share,
        }
    return {
        "rpm": measurement.rpm,
        "revolutions": measurement.revolutions,
        "set_aside": measurement.set_aside,
        "machine": machine,
        "channels": channels,
    }


def orbit_json(orbit: Orbit) -> Json:
    return vars(orbit) | {"x": orbit.x.tolist(), "y": orbit.y.tolist()}


def _curve_json(curve: Curve) -> Json:
    return {
        "name": curve.name,
        "unit": curve.unit,
        "rpm": curve.rpm.tolist(),
        "amplitude": np.abs(curve.vectors).tolist(),
        "phase": [angle_of(vector) for vector in curve.vectors.tolist()],
        "u95": curve.u95,
        "slow_roll": curve.slow_roll and _vector_json(curve.slow_roll),
        "resonances": [
            {key: value for key, value in vars(each).items() if key != "peak"}
            | _vector_json(each.peak)
            for each in curve.resonances
        ],
    }


def rundown_json(rundown: Rundown) -> Json:
    return {
        "sweeps": [
            vars(sweep) | {"channels": [_curve_json(curve) for curve in sweep.channels]}
            for sweep in rundown.sweeps
        ],
        "clear": rundown.clear,
        "balancing_rpm": rundown.balancing_rpm,
        "warnings": warnings_json(rundown.warnings),
    }


def _spectrum_json(spectrum: Spectrum, axis: str) -> Json:
    """Six digits are more than any spectrum has, and keep a waterfall's JSON small."""
    rounded = np.char.mod("%.6g", spectrum.amplitudes).astype(float)
    channels: list[Json] = [
        {"name": channel.name, "unit": channel.unit, "amplitude": rounded[..., index, :].tolist()}
        for index, channel in enumerate(spectrum.channels)
    ]
    for index, channel in enumerate(channels if rounded.ndim == 2 else ()):
        channel["peaks"] = [
            {axis: at, "amplitude": size} for at, size in spectrum.peaks(index, PEAKS)
        ]
    return {axis: spectrum.lines.tolist(), "channels": channels}


def spectra_json(spectra: Spectra) -> Json:
    waterfall = spectra.waterfall
    speeds = [None if np.isnan(rpm) else rpm for rpm in waterfall.rpm.tolist()]
    return {
        "rpm": spectra.rpm,
        "spectrum": _spectrum_json(spectra.spectrum, "frequency"),
        "order_spectrum": spectra.orders and _spectrum_json(spectra.orders, "order"),
        "waterfall": {"time": waterfall.seconds.tolist(), "rpm": speeds}
        | _spectrum_json(waterfall.spectrum, "frequency"),
    }
