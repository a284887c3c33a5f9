"""The analysis views and their controls. A live rig and a replay use the same ones."""

import math
import time
from dataclasses import dataclass, replace
from enum import Enum

from PySide6.QtWidgets import QComboBox, QWidget

from processing.signals import Header, mark_channels
from processing.spectra.inspection import Inspection
from processing.spectra.scope import Scope
from processing.stretches import Stretch
from processing.sweeps.rundown import Rundown
from ui.plots.figure_view import FigureView
from ui.plots.panels import Figure, notice
from ui.plots.signals import signal_views, sweep_views
from ui.plots.theme import Theme
from ui.text.printable import printable
from ui.window.signals.oscillogram import OscillogramView
from ui.window.widgets import Choice, Combo, Label, Switch, column, row


class SignalView(Enum):
    """The analysis views. Each value is the words on its button."""

    WAVEFORM = "Waveform"
    SPECTRUM = "Spectrum"
    BODE = "Bode"
    POLAR = "Polar"
    WATERFALL = "Waterfall"
    ORBIT = "Orbit"
    OSCILLOGRAM = "Oscillogram"


_SPANS = {0.01: "10 ms", 0.05: "50 ms", 0.2: "200 ms", 0.5: "500 ms", 1.0: "1 s", 3.0: "3 s"}
_RANGES = {50: "50 Hz", 200: "200 Hz", 500: "500 Hz", 2000: "2 kHz", 10_000: "10 kHz", 1e9: "All"}
_SLOWER = 0.25  # seconds between pictures of the views that change slowly
_FAST = (SignalView.WAVEFORM, SignalView.SPECTRUM)  # drawn at every frame, and with four sensors
_AVERAGED = (SignalView.SPECTRUM, SignalView.ORBIT)  # these show a moment or a stretch's mean


@dataclass(frozen=True, eq=False)
class ViewData:
    """What there is to show: a moment in ``scope``, and perhaps a ``stretch`` from ``start`` s.

    Where both could give a view, ``averaged`` chooses the stretch. ``pending`` says that one is
    being analysed; ``rundown`` is for the sweeps of a live rig. ``samples`` are the stretch's.
    """

    scope: Scope
    moving: bool
    stretch: Inspection | None = None
    start: float = 0.0
    averaged: bool = False
    pending: bool = False
    rundown: Rundown | None = None
    longest: float = 1e9  # seconds
    playhead: float = math.inf
    samples: Stretch | None = None
    adjustable: bool = False  # the tach's level may be dragged


class Views(QWidget):
    """One picture, the switch that chooses its view, and that view's controls."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.switch, self.figure_view = Switch(SignalView), FigureView(theme)
        self.span, self.range = Choice(_SPANS, self._redraw), Choice(_RANGES, self._redraw)
        self.span.choose(0.2)
        self.range.choose(200)
        self.channels, self.across, self.up = (Combo((), self._redraw) for _ in range(3))
        self._against = Label("against", "quiet")
        self.lab = OscillogramView(self)
        orbit, lab = {SignalView.ORBIT}, {SignalView.OSCILLOGRAM}
        self._controls: dict[QWidget, set[SignalView]] = {
            self.span: {SignalView.WAVEFORM},
            self.range: {SignalView.SPECTRUM, SignalView.WATERFALL},
            self.channels: set(SignalView) - orbit - lab,
            **dict.fromkeys((self.up, self._against, self.across), orbit),
            **dict.fromkeys((self.lab.shows_work, self.lab.set_up), lab),
        }
        for each in (self.channels, self.across, self.up):
            each.setMaximumWidth(170)
        self._header: Header | None = None
        self._drawn: object = None
        self._drawn_at = 0.0
        self.switch.changed.connect(self._switched)
        bar = row(self.switch, None, *self._controls)
        self.setLayout(column(bar, self.figure_view, spacing=0, grows=self.figure_view))
        self._switched()

    def show_notice(self, *lines: str) -> None:
        if lines != self._drawn:
            self._drawn = lines
            self.figure_view.present(notice(*lines))

    def show_data(self, found: ViewData) -> None:
        if (header := found.scope.header) != self._header:
            self._header = header
            self.channels.clear()
            self._list_channels()
            self.span.choose(0.2 if header.tach and header.tach.kind != "none" else 1.0)
            for index, box in enumerate((self.across, self.up)):
                _fill(box, self._names(), min(index, len(header.sensors) - 1))
        view = self.switch.chosen
        if self.shows_lab:
            self._show_lab(found)
            return
        follows = view is SignalView.WAVEFORM or (view in _AVERAGED and not found.averaged)
        follows |= found.stretch is None and not found.pending
        moment = (found.scope, found.scope.end, found.playhead, found.moving) if follows else None
        state = (view, id(found.stretch), id(found.rundown), found.pending, moment)
        hurried = view in _FAST or not found.moving or self._drawn is None
        if state != self._drawn and (hurried or time.monotonic() - self._drawn_at > _SLOWER):
            self._drawn, self._drawn_at = state, time.monotonic()
            self.figure_view.present(self._figure(view, found))

    @property
    def shows_lab(self) -> bool:
        return self.switch.chosen is SignalView.OSCILLOGRAM

    def _show_lab(self, found: ViewData) -> None:
        samples = found.samples
        what = samples and (samples.first, samples.end)
        state = self.lab.follow(found.scope.header, what, lambda: samples or found.scope.memory())
        if state != self._drawn:
            self._drawn = state
            self.figure_view.present(self.lab.figure())

    def _names(self) -> list[str]:
        header = self._header
        return (
            [printable(header.channels[index].name) for index in header.sensors] if header else []
        )

    def _list_channels(self) -> None:
        """As many sensors as fit in the view, and then each on its own."""
        names, most = self._names(), 4 if self.switch.chosen in _FAST else 2
        groups = [list(range(n, min(n + most, len(names)))) for n in range(0, len(names), most)]
        before = self.channels.currentData()
        self.channels.clear()
        for group in groups if len(names) > 1 else ():
            if len(group) > 1:
                span = f"{names[group[0]]} to {names[group[-1]]}"
                self.channels.addItem("All sensors" if len(groups) == 1 else span, group)
        for index, name in enumerate(names):
            self.channels.addItem(name, [index])
        same = [n for n in range(self.channels.count()) if self.channels.itemData(n) == before]
        self.channels.setCurrentIndex(same[0] if same else 0)

    def _switched(self) -> None:
        for control, views in self._controls.items():
            control.setVisible(self.switch.chosen in views)
        self._list_channels()
        self._redraw()

    def _redraw(self) -> None:
        self._drawn = None

    def _figure(self, view: SignalView, found: ViewData) -> Figure:
        scope, stretch = found.scope, found.stretch
        header, chosen = scope.header, self.channels.currentData() or []
        highest = self.range.chosen
        if view is SignalView.WAVEFORM:
            seconds = min(self.span.chosen, found.longest)
            tach = mark_channels(header.tach)
            indices = [*(header.sensors[index] for index in chosen), *tach]
            trace = scope.trace(seconds, found.moving, found.playhead)
            return signal_views.waveform(trace, indices, seconds, found.adjustable)
        if view in _AVERAGED:
            return self._steady_figure(view, found, chosen, highest)
        if found.pending:
            return notice("Analysing\N{HORIZONTAL ELLIPSIS}")
        if view is SignalView.WATERFALL:
            rows = stretch.waterfall if stretch else scope.waterfall()
            if rows is None:
                return notice("Too short for a waterfall")
            return signal_views.waterfall(rows, chosen, highest, found.start)
        rundown, turns = (
            (stretch.rundown, stretch.turns) if stretch else (found.rundown, scope.turns())
        )
        if rundown:
            curves = sweep_views.curves_of_rundown(rundown)
        elif turns:
            curves = sweep_views.curves_of_turns(turns, header)
        else:
            return _NO_TURNS
        curves = [curves[index] for index in chosen]
        return (
            sweep_views.bode(curves)
            if view is SignalView.BODE
            else sweep_views.polar_of_sweeps(curves)
        )

    def _steady_figure(
        self, view: SignalView, found: ViewData, chosen: list[int], highest: float
    ) -> Figure:
        stretch = found.stretch if found.averaged else None
        whole = stretch.with_orders if stretch else None
        if view is SignalView.ORBIT:
            measurement = whole if stretch else found.scope.measurement()
            pair = self.across.currentIndex(), self.up.currentIndex()
            figure = signal_views.orbit(measurement, *pair) if measurement else _NO_TURNS
        elif lines := stretch.spectrum if stretch else found.scope.spectrum():
            rpm = None if stretch else found.scope.steady_rpm()
            if whole and all(each.code != "speed-varies" for each in whole.warnings):
                rpm = whole.rpm
            figure = signal_views.spectrum(lines, chosen, highest, rpm)
        else:
            return notice("Too short for a spectrum")
        when = "Mean of the stretch." if stretch else "At this moment."
        return replace(figure, caption=f"{when} {figure.caption}")


_NO_TURNS = notice("No turns to show", "This view needs a tach, and a rotor that turns.")


def _fill(box: QComboBox, names: list[str], chosen: int) -> None:
    box.clear()
    box.addItems(names)
    box.setCurrentIndex(chosen)
