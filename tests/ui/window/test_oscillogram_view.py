"""The oscillogram in the window."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QWidget

from tests.slider import in_volts, peaks
from ui.plots.chart_notes import read_at
from ui.window.signals.oscillogram import OscillogramView


def give_the_stroke(operator):
    operator.click("Set up")
    operator.fill(operator.dialog.form.editors, {"stroke": "100"})
    operator.click("Go on")


def test_live_and_replayed(operator, rotorlab):
    window, live = operator.window, operator.window.live.views.lab
    operator.use_rig("sim:yoke")
    operator.press("Enter")
    operator.until(lambda: window.page is window.live)
    operator.click("Oscillogram")
    give_the_stroke(operator)
    operator.press("F5")
    operator.until(lambda: live.found and live.found.cycles > 20 and not live.found.warnings)
    assert live.found.peak_velocity.value == pytest.approx(peaks()[0], rel=0.01)
    operator.until(lambda: "Peak velocity" in window.live.numbers.text)
    operator.press("Enter")
    operator.until(lambda: "is saved" in operator.banner)
    operator.click("Replay it")
    operator.until(lambda: window.page is window.replay and window.replay.player)

    figure_view = window.replay.figure_view
    operator.click("Oscillogram")
    operator.until(lambda: "stroke" in str(figure_view.figure.panels[0].lines[-1]))
    give_the_stroke(operator)
    operator.until(lambda: len(figure_view.figure.panels) == 3)
    found = window.replay.views.lab.found
    path = window.replay.player.playable.path
    printed = rotorlab("lab", "oscillogram", path, "--stroke", 100, "--json").json
    assert found.peak_acceleration.value == printed["peak_acceleration"]
    charts = window.replay.figure_view.figure.panels
    assert [(len(chart.lines), len(chart.shades)) for chart in charts] == [(2, 0), (2, 1), (2, 1)]
    assert read_at(window.replay.figure_view._views[1], 90, None)[1] == pytest.approx(
        1.8588, rel=0.01
    )
    operator.choose(window.replay.views.lab.shows_work, "Work")
    operator.until(lambda: len(window.replay.figure_view.figure.panels) == 2)


def test_a_remedy_names_the_set_up_and_no_option(qtbot):
    qtbot.addWidget(parent := QWidget())
    view, source = OscillogramView(parent), in_volts(1)
    nameless = tuple(replace(each, name=f"ch{n}") for n, each in enumerate(source.header.channels))
    source = replace(source, header=replace(source.header, channels=nameless))
    qtbot.waitUntil(lambda: bool(view.follow(source.header, 1, lambda: source)[1]), timeout=60_000)
    assert view.figure().panels[0].lines[-1] == "Choose it under Set up."
