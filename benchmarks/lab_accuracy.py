"""The oscillogram's peaks against closed forms, and how often their u95 holds the truth."""

import numpy as np

from daq.simulator.yoke import SimulatedYoke, YokeSettings
from processing import ArraySource
from processing.lab import Pickups, oscillogram

SEEDS = 60
_TRACES = {"all three": (1, 2, 3), "displacement": (1, None, None), "velocity": (None, 2, None)}


def _unit_peaks(rod: float | None, offset: float) -> list[float]:
    """At one radian a second, for a stroke of 0.1 m."""
    angle = np.linspace(0, 7, 20_001)
    place = np.cos(angle)
    if rod:
        crank = 50 * np.sqrt(1 - offset**2 / (rod**2 - 50**2))
        place += np.sqrt(rod**2 - (crank * np.sin(angle) - offset) ** 2) / crank
    velocity = np.gradient(0.1 * place / np.ptp(place), angle)
    return [float(np.abs(each[3:-3]).max()) for each in (velocity, np.gradient(velocity, angle))]


def main() -> None:
    for rod, offset in ((None, 0.0), (160.0, 30.0)):
        rows: dict[str, list[list[float]]] = {name: [] for name in _TRACES}
        for seed in range(SEEDS):
            settings = YokeSettings.model_validate({"seed": seed, "rod": rod, "offset": offset})
            rig = SimulatedYoke(settings)
            rig.drive.run(settings.rpm)
            rig.advance(round(3 * settings.rate))
            source = ArraySource(rig.header, rig.advance(round(4 * settings.rate)).samples)
            for name, (x, v, a) in _TRACES.items():
                pickups = Pickups(displacement=x, velocity=v, acceleration=a)
                found = oscillogram(source, pickups, stroke=0.1)
                speed = found.rpm.value * np.pi / 30
                pairs = zip(
                    (found.peak_velocity, found.peak_acceleration),
                    _unit_peaks(rod, offset),
                    strict=True,
                )
                errors, held = list[float](), list[float]()
                for n, (peak, true) in enumerate(pairs, 1):
                    errors.append(abs(peak.value / true / (settings.rpm * np.pi / 30) ** n - 1))
                    held.append(abs(peak.value - true * speed**n) <= peak.u95)
                rows[name].append(errors + held)
        for name, own in rows.items():
            worst, share = np.max(own, axis=0)[:2], np.mean(own, axis=0)[2:]
            print(
                f"{'slider-crank' if rod else 'yoke'}, {name}: worst {worst[0]:.2%} and "
                f"{worst[1]:.2%}; u95 holds in {share[0]:.0%} and {share[1]:.0%}"
            )


if __name__ == "__main__":
    main()
