"""The simulator, for programs that try a method of their own on it."""

from collections.abc import Sequence

import numpy as np
from pydantic import ValidationError

from daq.control.spin import Spin
from daq.simulator.rig import SimulatedRig
from daq.simulator.settings import Kind
from processing.arguments import checked
from processing.errors import InputError
from processing.signals import ArraySource, Complexes, Source


class SimulatedRotor:
    """A rotor with a hidden unbalance, on its simulated machine.

    Args:
        kind: A soft-bearing or hard-bearing machine, a cradle, a flexible shaft, or an
            overhung fan with the faults of a real machine.
        **settings: The keys of a rig file's simulator table, in that table's units. So
            ``radius=100`` puts the weights at 100 mm.

    Raises:
        InputError: A setting is unknown or out of range.

    >>> rotor = SimulatedRotor("hard", seed=3, measure_seconds=1)
    >>> [channel.name for channel in rotor.run().header.channels]
    ['A', 'B', 'tach']
    """

    @checked
    def __init__(self, kind: Kind = "soft", **settings: object) -> None:
        try:
            self._rig = SimulatedRig(kind, **settings)
        except ValidationError as error:
            problem = error.errors()[0]
            name = ", ".join(map(str, problem["loc"])) or "settings"
            raise InputError(f"the simulator cannot take this {name}", problem["msg"]) from None
        self._rig.controller.tach_verified = True  # a program may fit a perfect correction at once

    @checked
    def fit(self, weights: Sequence[complex]) -> None:
        """Replace all weights on the rotor.

        Args:
            weights: One vector per plane, in kg, with its angle against rotation.

        Raises:
            InputError: There is not one weight for each plane.
        """
        self._rig.fit(weights)

    @checked
    def run(self, rpm: float | None = None, *, cradle_plane: str | None = None) -> Source:
        """Make one run: a steady one or a run-down, as the machine has it.

        Args:
            rpm: The speed; None for the machine's own.
            cradle_plane: On a cradle, the plane ("1" or "2") that is not in the hinge from now
                on.

        Returns:
            The samples of the measurement.
        """
        rig = self._rig
        if cradle_plane not in (None, "1", "2"):
            raise InputError(f"a cradle has no plane {cradle_plane}", "Give 1 or 2")
        if cradle_plane:
            rig.mount(int(cradle_plane) - 1)
        rig.controller.permit_start()
        spin = Spin(rig.controller, rig.machine.cycle(rig.machine.rpm if rpm is None else rpm))
        return ArraySource(spin.header, np.hstack([block.samples for block in spin.blocks()]))

    def true_unbalance(self) -> Complexes:
        """The hidden unbalance plus the weights as really fitted. Use it only to score a result.

        Returns:
            One vector per plane, in kg m, with its angle against rotation.
        """
        return self._rig.true_unbalance()
