"""The oscillogram in the window."""

import pytest

from tests.slider import peaks
from ui.plots.chart_notes import read_at
from ui.plots.panels import Notice


def give_the_stroke(operator, page):
    operator.click("Oscillogram")
    panels = lambda: page.sheet.figure.panels  # noqa: E731
    operator.until(lambda: isinstance(panels()[0], Notice) and "stroke" in panels()[0].lines[-1])
    operator.click("Set up")
    operator.fill(operator.dialog.form.editors, {"stroke": "100"})
    operator.click("Go on")
    operator.until(lambda: len(panels()) == 3 and "Peak velocity" in page.numbers.text)
    return page.views.lab.found


def test_live_and_replayed(operator, rotorlab):
    window = operator.window
    operator.use_rig("sim:yoke")
    window.tabs.choose("Live")
    operator.press("F5")
    operator.until(lambda: (window.desk.feed.scope.steady_rpm() or 0) > 350)
    give_the_stroke(operator, window.live)
    operator.until(lambda: (now := window.live.views.lab.found) and not now.warnings)
    found = window.live.views.lab.found
    assert [found.peak_velocity.value, found.peak_acceleration.value] == pytest.approx(
        peaks(), rel=0.015
    )
    operator.press("Enter")
    operator.until(lambda: "is saved" in operator.banner)
    operator.click("Replay it")
    operator.until(lambda: window.page is window.replay and window.replay.player)

    found = give_the_stroke(operator, window.replay)
    path = window.replay.player.playable.path
    printed = rotorlab("lab", "oscillogram", path, "--stroke", 100, "--json").json
    assert found.peak_acceleration.value == printed["peak_acceleration"]
    charts = window.replay.sheet.figure.panels
    assert [(len(chart.lines), len(chart.shades)) for chart in charts] == [(2, 0), (2, 1), (2, 1)]
    assert read_at(window.replay.sheet._views[1], 90, None)[1] == pytest.approx(1.8588, rel=0.01)
    operator.choose(window.replay.views.lab.shows, "Work")
    operator.until(lambda: len(window.replay.sheet.figure.panels) == 2)
