"""The budget: closed forms for each source, and coverage on many machines."""

import math

import numpy as np
import pytest

from balancing import Job, Plane, Run, Weight, solve
from benchmarks.outside_rotors import kit_estimates
from benchmarks.u95_coverage import KINDS
from benchmarks.workshop import figures, one_job
from processing import Reading, polar
from tests.jobs import BASE, EXACT, job_of, run_text

NOTHING_ELSE = "reading_error = 0.001\nrepeatability = 0\nmass_error = 0\nangle_error = 0\n"
# BASE: w = -t v0 / (v1 - v0), so dw / w = v1 / (v1 - v0) x (dv0 / v0 - dv1 / v1).
CORRECTION, GAIN = 2.0117, 2**0.5 * 1.8 / (2 * 3.4 / 2.0117)


def budget(outcome):
    (correction,) = outcome.json["corrections"]
    return {term["source"]: term for term in correction["budget"]}


def stating(**keys):
    lines = dict(line.split(" = ") for line in NOTHING_ELSE.splitlines()) | keys
    return "".join(f"{key} = {value}\n" for key, value in lines.items())


@pytest.mark.parametrize("kind", ["typed, 2 planes, 5 readings", "reused coefficients"])
@pytest.mark.slow
def test_u95_holds_the_truth_in_500_jobs(kind):
    assert 0.92 <= np.mean([KINDS[kind](seed) for seed in range(500)]) <= 0.985


@pytest.mark.parametrize("layout", ["inboard", "overhung"])
@pytest.mark.slow
def test_recorded_jobs_on_mixed_machines(layout):
    found = figures([one_job(seed, layout) for seed in range(60)])
    assert 88 <= found["u95 holds the truth, %"] < 100
    assert found["u95, in median errors"] < 3.5
    assert found["pass at a third of the limit, %"] >= 95 <= found["fail at three times it, %"]
    assert found["passes that are wrong, %"] < 2
    assert found["a third, %"] == 0


def test_the_static_unbalance_of_a_real_rotor_kit_is_within_its_circle():
    static = [each for each in kit_estimates() if "static" in each[0]]
    assert [abs(found - true) < u95 < 0.0002 for _, true, found, u95, _ in static] == [True] * 3


@pytest.mark.parametrize(("key", "source"), [("reading_error", "noise"), ("repeatability",) * 2])
@pytest.mark.parametrize("percent", [2, 8])
def test_an_error_of_the_readings_in_closed_form(key, source, percent, solve_text):
    term = budget(solve_text(stating(**{key: percent}) + BASE))[source]
    assert term["u95"] == pytest.approx(percent / 100 * GAIN * CORRECTION, rel=1e-3)
    assert not term["assumed"]


@pytest.mark.parametrize(("key", "share"), [("mass_error", 0.2), ("angle_error", math.radians(20))])
def test_an_error_of_the_trial_weight_is_that_of_the_correction(key, share, solve_text):
    term = budget(solve_text(stating(**{key: 20}) + BASE))["trial-weights"]
    assert term["u95"] == pytest.approx(share * CORRECTION, rel=0.01)


def test_what_is_not_stated_is_assumed_and_the_terms_add_as_squares(solve_text):
    outcome = solve_text("repeatability = 3" + BASE)
    terms = budget(outcome)
    assert [name for name, term in terms.items() if not term["assumed"]] == ["repeatability"]
    sizes = [term["u95"] for term in terms.values()]
    assert sizes == sorted(sizes, reverse=True)
    assert np.linalg.norm(sizes) == pytest.approx(outcome.json["corrections"][0]["u95"])
    out = solve_text(BASE, "--force").out
    assert "from the weights' masses and angles (assumed). To shrink it, weigh" in out


def test_a_recorded_job_has_the_u95_of_a_typed_one_and_heeds_the_reading_error():
    def u95(own, **options):
        readings = [[polar(3.4, 116)], [polar(1.8, 42)]]
        return solve(job_of([[0], [0.002]], readings, own, **options)).corrections[0].u95

    assert u95(0.01) == pytest.approx(u95(None), rel=0.02)
    assert u95(0.01, reading_error=0.2) == pytest.approx(u95(None, reading_error=0.2))


def test_a_job_without_phase_has_a_budget_too(solve_text):
    runs = [run_text([abs(polar(3, 40) + polar(3, a))], {1: f"1@{a}"}) for a in (0, 120, 240)]
    terms = budget(solve_text(stating(mass_error=20) + run_text([3]) + "".join(runs)))
    # One piece is moved about, so the error of its mass is that of the scale of the answer.
    assert terms["trial-weights"]["u95"] == pytest.approx(0.2, rel=0.1)
    assert budget(solve_text(run_text([3]) + "".join(runs)))["repeatability"]["assumed"]


@pytest.mark.parametrize(
    ("second", "low", "high"), [("3.41@116.1", 0.3, 0.7), ("3.75@119", 1.2, 3)]
)
def test_a_repeat_measures_the_repeatability(second, low, high, solve_text):
    before = budget(solve_text(BASE))["repeatability"]
    after = budget(solve_text(run_text([second]) + BASE))["repeatability"]
    assert (before["assumed"], after["assumed"]) == (True, False)
    assert low < after["u95"] / before["u95"] < high


def test_a_check_run_measures_the_trim_far_better_than_the_total(solve_text):
    result = solve_text(BASE + run_text(["0.2@30"], {1: "2.01@329"})).json
    (total,), (trim,) = result["corrections"], result["add"]
    assert total["u95"] > 0.04 * total["mass"]  # the weight's own place is not known better
    assert trim["u95"] < 0.25 * total["u95"]


def test_weights_that_are_five_degrees_off_are_normal_work():
    influence = 1000 * np.array([[polar(1, 20), polar(0.3, 100)], [polar(0.4, 0), polar(1, 70)]])
    unbalance = np.array([polar(0.004, 50), polar(0.003, 200)])
    told = np.array([[0, 0], [0.003, 0], [0, 0.003], -unbalance])
    for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        off = np.exp(1j * np.radians(5) * np.outer([0, 1, 1, -1], signs))
        assert solve(job_of(told, (unbalance + told * off) @ influence.T, 0.005)).warnings == ()


@pytest.mark.parametrize(
    ("unit", "supports", "exponent"),
    [("N", None, 2), ("g", "hard", 4), ("mm/s", "soft", 1), ("um", "soft", 0)],
)
def test_readings_are_corrected_to_one_speed_where_the_machine_is_known(unit, supports, exponent):
    def run(weight, rpm):
        reading = Reading(1000 * (polar(0.01, 40) + weight) * (rpm / 1500) ** exponent, unit=unit)
        return Run((reading,), (Weight("1", weight),) if weight else (), rpm=rpm)

    solution = solve(Job((Plane("1"),), (run(0, 1485), run(0.004 + 0j, 1515)), supports=supports))
    assert solution.corrections[0].vector == pytest.approx(polar(0.01, 220))
    assert solution.warnings == ()


def test_speeds_that_cannot_be_corrected_widen_the_circle(solve_text):
    text = run_text(["3.4@116"], rpm=1500) + run_text(["1.8@42"], {1: "2@0"}, rpm=1512)
    # The readings may change 5 times as much as the speed, and only one of them does so.
    expected = 5 * 0.008 * GAIN / 2**0.5 * CORRECTION
    assert budget(solve_text(stating() + text))["speed"]["u95"] == pytest.approx(expected, rel=0.01)


def test_known_coefficients_and_tooling_are_terms(solve_text):
    text = 'influence = ["1@0"]\n' + run_text(["14@0"]) + run_text(["6@180"], index=180)
    terms = budget(solve_text(text))
    assert terms["coefficients"]["u95"] == pytest.approx(0.1 * 10, rel=0.05)
    assert terms["tooling"]["u95"] == pytest.approx(0.1 * 4 / 2**0.5, rel=0.05)  # two mountings


def test_turning_every_angle_leaves_the_budget_as_it_is():
    weights = np.array([[0], [0.002], [polar(0.002, 325)]])
    readings = np.array([[polar(3.4, 116)], [polar(1.8, 42)], [polar(0.3, 200)]])
    plain, turned = (
        [term.u95 for term in solve(job_of(weights * turn, readings / turn)).budget]
        for turn in (1, polar(1, 77))
    )
    assert turned == pytest.approx(plain)


@pytest.mark.parametrize("key", list(EXACT))
def test_a_negative_error_is_refused(key, solve_text):
    assert solve_text(f"{key} = -1" + BASE).refused(key)
