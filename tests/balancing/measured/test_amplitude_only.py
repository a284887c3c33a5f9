from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import Weight, solve
from benchmarks.workshop import RADIUS, Machine
from processing import polar
from tests.jobs import case_text, found, job_of, run_text, totals

MIRRORS = [polar(0.88465, 102.78), polar(0.88465, 257.22)]


def two_positions(bare, at_0, at_180):
    return run_text([bare]) + run_text([at_0], {1: "1@0"}) + run_text([at_180], {1: "1@180"})


@given(st.floats(0.3, 3), st.floats(5, 175), st.floats(0, 360))
def test_the_parallelogram_gives_the_truth_and_its_mirror(size, angle, trial):
    unbalance, weights = polar(size, trial + angle), np.array([[0], [1], [-1]]) * polar(1, trial)
    solution = solve(job_of(weights, 7 * np.abs(unbalance + weights), phased=False))
    both = totals(solution.corrections + solution.alternatives[0])
    for expected in (-unbalance, -polar(size, trial - angle)):
        assert np.abs(both - expected).min() < 1e-4 * size


@pytest.mark.parametrize("truth", MIRRORS)
@pytest.mark.parametrize("tried", [(0.885, 102.8), (0.885, 257.2), (1, 90)])
def test_one_more_run_decides(truth, tried, solve_text):
    amplitude = round(3 * abs(polar(*tried) - truth) / abs(truth), 2)
    outcome = solve_text(
        two_positions(3, 5, 4) + run_text([amplitude], {1: "{}@{}".format(*tried)})
    )
    assert found(outcome.json["corrections"]) == pytest.approx([truth], rel=3e-3)
    assert (outcome.json["alternatives"], outcome.codes) == ([], set())


def test_an_undecided_job_prints_no_single_correction(solve_text):
    out = solve_text(case_text("two-trial-no-phase"), "--force").out
    assert out.count("UNDECIDED") == 2
    assert "Correction" not in out


def test_an_unbalance_on_the_trial_line_has_one_answer(solve_text):
    outcome = solve_text(two_positions(3, 5, 1))
    assert found(outcome.json["corrections"]) == pytest.approx([-1.5], rel=2e-3)
    assert outcome.json["corrections"][0]["u95"] > 0.15


def test_a_contradiction_within_the_noise_is_fitted_with_a_warning(solve_text):
    outcome = solve_text(two_positions(3, 5.1, 0.8))
    assert outcome.codes == {"inconsistent"}
    assert found(outcome.json["corrections"]) == pytest.approx([-1.38], rel=0.03)


@pytest.mark.parametrize("amplitudes", [(3, 2, 2), (3, 9, 1), (3, 3, 3)])
def test_a_contradiction_beyond_the_noise_is_refused(amplitudes, solve_text):
    assert solve_text(two_positions(*amplitudes)).refused("run")


def test_a_missing_position_is_named(solve_text):
    assert solve_text(run_text([3]) + run_text([5], {1: "1@30"})).refused("plane 1 at 210 deg")


def test_two_planes_from_four_runs_are_refused_with_the_missing_runs(solve_text):
    text = run_text([3, 4]) + run_text([5, 4], {1: "1@0"}) + run_text([4, 5], {1: "1@120"})
    outcome = solve_text(text + run_text([2, 6], {2: "1@0"}))
    assert outcome.refused("plane 1 at 240 deg", "plane 2 at 120 and 240 deg")


def test_two_coupled_planes_from_seven_runs():
    influence = np.array([[polar(5, 20), polar(2, 200)], [polar(1.5, 80), polar(4, 310)]])
    unbalance = np.array([polar(1.2, 70), polar(0.8, 190)])
    thirds = np.exp(2j * np.pi * np.arange(3) / 3)[:, None]
    weights = np.vstack(([0, 0], thirds * [1, 0], thirds * [0, 1]))
    solution = solve(job_of(weights, np.abs((unbalance + weights) @ influence.T), phased=False))
    assert totals(solution.corrections) == pytest.approx(-unbalance, rel=1e-4)
    assert not solution.alternatives


def test_two_sensors_agree_on_the_side():
    weights = np.array([[0], [1], [-1]])
    solution = solve(job_of(weights, np.abs(polar(1, 60) + weights) * [3, 5], phased=False))
    both = totals(solution.corrections + sum(solution.alternatives, ()))
    assert both == pytest.approx([polar(1, 120), polar(1, 240)], rel=1e-4)


def test_a_cradle_solves_each_plane_from_its_own_mounting(solve_text):
    text = ""
    for plane, unbalance in ((1, polar(2, 50)), (2, polar(1, 200))):
        text += run_text([4 * abs(unbalance)], cradle_plane=plane)
        for angle in (0, 180, 90):
            weights = {plane: f"1.5@{angle}", 3 - plane: "9@9"}
            text += run_text([4 * abs(unbalance + polar(1.5, angle))], weights, cradle_plane=plane)
    answer = found(solve_text(text).json["corrections"])
    assert answer == pytest.approx([polar(2, 230), polar(1, 20)], rel=1e-4)


def checked_without_phase(seed, times_limit):
    """The verdict on a machine of the benchmark, after seven runs and a check, without phase."""
    machine = Machine(seed)
    job = machine.job()
    size = abs(machine.unbalance).mean() / RADIUS
    trials = [(Weight(plane, polar(size, angle)),) for plane in "01" for angle in (0, 120, 240)]
    for weights in ((), *trials, machine.weights_that_leave(times_limit)):
        job = machine.run(job, weights, "measurement")
    runs = [
        replace(run, readings=[replace(r, vector=r.amplitude, phased=False) for r in run.readings])
        for run in job.runs
    ]
    return solve(replace(job, runs=runs)).verdict.outcome


@pytest.mark.slow
def test_a_check_run_without_phase_is_judged_by_its_amplitudes():
    assert [checked_without_phase(seed, 1 / 3) for seed in range(12)].count("pass") >= 9
    assert "pass" not in [checked_without_phase(seed, 1.1) for seed in range(12)]
