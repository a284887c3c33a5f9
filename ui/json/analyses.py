"""The analysis of a recording as JSON: overall levels, orbit, spectra and waterfall."""

import numpy as np

from balancing.model.conventions import Conventions
from processing.orders.steady import Measurement
from processing.spectra.orbit import Orbit
from processing.spectra.overview import Spectra
from processing.spectra.severity import MachineClass, Severity, zone
from processing.spectra.spectrum import Spectrum
from ui.json.measurements import Json, reading_json, vector_json

PEAKS = 6  # listed for each channel of a spectrum


def measurement_json(
    measurement: Measurement, levels: list[Severity], machine: MachineClass
) -> Json:
    """The fields of ``analyze --json``."""
    channels = [reading_json(reading, Conventions()) for reading in measurement.readings]
    for index, level in enumerate(levels):
        velocity = level.velocity_rms
        channels[index] |= {
            "orders": [
                {"order": order} | vector_json(row[index])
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
    """The fields of ``spectrum --json``."""
    waterfall = spectra.waterfall
    speeds = [None if np.isnan(rpm) else rpm for rpm in waterfall.rpm.tolist()]
    return {
        "rpm": spectra.rpm,
        "spectrum": _spectrum_json(spectra.spectrum, "frequency"),
        "order_spectrum": spectra.orders and _spectrum_json(spectra.orders, "order"),
        "waterfall": {"time": waterfall.seconds.tolist(), "rpm": speeds}
        | _spectrum_json(waterfall.spectrum, "frequency"),
    }
