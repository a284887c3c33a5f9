"""All that the views show of one stretch of a recording, gathered in one pass."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from processing.errors import InputError
from processing.meter import Meter, sensor_indices
from processing.orders.steady import Measurement
from processing.orders.turns import Turns
from processing.signals import Block, Source
from processing.spectra.scope import ORBIT_ORDERS
from processing.spectra.spectrum import Spectrum, SpectrumTracker, Waterfall, WaterfallTracker
from processing.sweeps.rundown import Rundown

_ROWS = 150  # of the waterfall: more show a sweep more finely, and each costs a transform
_LEAST_SAMPLES = 64  # for a waterfall: four of the shortest frames


@dataclass(frozen=True)
class Inspection:
    """The results of one stretch of a recording.

    What the stretch does not give is None, and ``problem`` says why it gives no measurement.
    ``measurement`` is taken just as in a live run; ``with_orders`` reads it as a steady run.
    """

    measurement: Measurement | None
    with_orders: Measurement | None
    rundown: Rundown | None
    turns: Turns | None
    spectrum: Spectrum | None
    waterfall: Waterfall | None
    problem: InputError | None


def read_steady(meter: Meter) -> Measurement:
    """The reading of a recording that is no run of a job. Without a tach it may need its speed."""
    meter.require_speed()
    return meter.steady()


def inspect(
    source: Source,
    length: int,
    on_block: Callable[[Block], None] = lambda _: None,
    read: Callable[[Meter], Measurement] = read_steady,
) -> Inspection:
    """Analyse a whole source for the views.

    ``length`` counts lost samples too. ``read`` takes the measurement from the fed meter.
    """
    header = source.header
    indices = sensor_indices(header, None)
    timed = header.tach is not None and header.tach.kind != "none"
    meter = Meter(header, orders=ORBIT_ORDERS)
    average = SpectrumTracker(header, indices, length=length)
    rows = WaterfallTracker(header, indices, length, _ROWS) if length >= _LEAST_SAMPLES else None
    feeds = [each.feed for each in (meter, average, rows) if each]
    for block in source.blocks():
        for feed in feeds:
            feed(block)
        on_block(block)

    measurement = with_orders = rundown = turns = spectrum = problem = None
    try:
        measurement = read(meter)
    except InputError as error:
        problem = error
    if measurement and measurement.revolutions and not measurement.sweep_rates:
        with_orders = measurement
    if timed:
        with suppress(InputError):
            turns = meter.checked_turns()[0]
            with_orders = with_orders or meter.steady()
            rundown = meter.rundown()
    with suppress(InputError):
        spectrum = average.spectrum()
    waterfall = rows.waterfall(turns) if rows else None
    if waterfall and len(waterfall.seconds) < 2:
        waterfall = None
    return Inspection(measurement, with_orders, rundown, turns, spectrum, waterfall, problem)
