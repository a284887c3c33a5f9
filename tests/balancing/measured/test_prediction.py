"""What other weights would do, and what the pictures and the report are drawn from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import Job, Plane, Run, Weight, solve
from balancing.computed.linkage import shaking_over_a_turn
from balancing.measured.prediction import predict
from balancing.model.purposes import with_purposes
from balancing.parallelogram import parallelograms
from balancing.procedure.steps import next_step, trim_step
from balancing.verdict.comparison import changes_of, check_run
from processing import Reading, polar
from recordings import load_job
from tests.bench import ROOT
from tests.jobs import EXACT, complex_normal, run_text

BARE = np.array([polar(7, 60), polar(3, 220), polar(2, 10)])
INFLUENCE = 1000 * np.array([[2 + 1j, 0.3j], [0.5, 1 - 2j], [1j, 1]])
vectors = st.builds(polar, st.floats(1e-4, 1e-2), st.floats(0, 360))


def weights_of(*masses):
    return tuple(Weight(str(n), each) for n, each in enumerate(masses, 1) if each)


def run_with(*masses):
    return Run(tuple(map(Reading, BARE + INFLUENCE @ masses)), weights_of(*masses))


JOB = Job((Plane("1"), Plane("2")), (run_with(0, 0), run_with(0.003, 0), run_with(0, 0.003j)))


@given(vectors, vectors)
def test_a_linear_rotor_is_predicted_exactly(one, two):
    found = predict(JOB, solve(JOB), weights_of(one, two))
    assert [each.vector for each in found.readings] == pytest.approx(BARE + INFLUENCE @ (one, two))


@given(vectors)
def test_amplitudes_alone_are_predicted_and_drawn(weight):
    def amplitude(mass):
        return abs(BARE[0] + INFLUENCE[0, 0] * mass)

    trials = [0, *(polar(0.003, angle) for angle in (0, 120, 240))]
    job = Job(
        (Plane("1"),),
        tuple(Run((Reading(amplitude(m), phased=False),), weights_of(m)) for m in trials),
    )
    (reading,) = predict(job, solve(job), weights_of(weight)).readings
    assert reading.amplitude == pytest.approx(amplitude(weight), abs=1e-4)
    (drawn,) = parallelograms(job)
    for each in drawn.diagonals:
        assert abs(drawn.unbalances[0] + each.effect) == pytest.approx(
            amplitude(each.weight), rel=1e-5
        )


def test_the_runs_of_a_job_file_are_given_their_purposes():
    runs = (*JOB.runs, JOB.runs[2], run_with(0.001, 0.001))
    job = Job(JOB.planes, runs)
    assert [run.purpose for run in with_purposes(job).runs] == ["initial", *["trial"] * 3, "check"]
    assert (check_run(JOB), check_run(job)) == (None, 5)
    assert (next_step(JOB).purpose, next_step(job)) == ("check", None)
    left = np.abs(BARE + INFLUENCE @ (0.001, 0.001)) / np.abs(BARE)
    assert [each.reduction[0] for each in changes_of(job)] == pytest.approx(1 - left)


@pytest.mark.parametrize("name", ["slider-crank", "linkage-table"])
def test_a_linkage_s_curves_peak_at_its_stated_shaking(name):
    job = load_job(ROOT / f"examples/{name}.toml")
    solution = solve(job)
    _, before, after = shaking_over_a_turn(job, solution)
    total = solution.shaking[-1]
    assert before.max(axis=0) == pytest.approx([total.force_before, total.moment_before], abs=1e-6)
    assert after.max(axis=0) == pytest.approx([total.force_after, total.moment_after], abs=1e-6)


@pytest.mark.parametrize("phased", [True, False])
def test_a_predicted_reading_holds_the_truth_where_one_plane_cannot_cancel_it(phased):
    random, held = np.random.default_rng(0), []
    masses = [0, 0.003] if phased else [0, *(polar(0.003, angle) for angle in (0, 120, 240))]

    def read(mass):
        vectors = BARE + INFLUENCE[:, 0] * mass + 0.05 * complex_normal(random, 3)
        if phased:
            return [Reading(each, u95=0.05 * np.log(20) ** 0.5) for each in vectors]
        return [Reading(abs(each), u95=1.96 * 0.05 / 2**0.5, phased=False) for each in vectors]

    for _ in range(150 if phased else 25):
        runs = tuple(Run(tuple(read(m)), weights_of(m)) for m in masses)
        job = Job((Plane("1"),), runs, **EXACT)
        solution = solve(job)
        best = solution.corrections[0].vector
        found = predict(job, solution, weights_of(best)).readings
        truth = BARE + INFLUENCE[:, 0] * best
        errors = np.abs([r.vector for r in found] - (truth if phased else np.abs(truth)))
        held += list(errors <= [r.u95 for r in found])
    assert 0.92 <= np.mean(held) <= (0.98 if phased else 1)


def test_it_is_said_when_the_best_weights_leave_most_of_the_vibration(solve_text):
    """One plane moves both readings alike, so half of their difference must stay in each."""
    runs = run_text(["10@0", "6@180"]) + run_text(["20@0", "4@0"], {"1": "1@0"})
    assert f"leave {100 * 8 / 68**0.5:.0f} %" in solve_text(runs, "--force").out
    runs = run_text(["10@0", "9@0"]) + run_text(["20@0", "19@0"], {"1": "1@0"})
    assert "Even the best" not in solve_text(runs, "--force").out


def test_a_trim_leaves_alone_a_plane_whose_rest_is_noise():
    influence = INFLUENCE[:2]
    best = np.linalg.solve(influence, -BARE[:2])

    def run(*masses):
        return Run(
            tuple(Reading(v, u95=0.01) for v in BARE[:2] + influence @ masses), weights_of(*masses)
        )

    runs = run(0, 0), run(0.003, 0), run(0, 0.003), run(best[0] * 1.0001, best[1] / 2)
    step = trim_step(Job(JOB.planes, runs))
    assert [each.plane for each in step.weights] == ["1", "2", "2"]
    assert step.weights[-1].vector == pytest.approx(best[1] / 2, rel=0.01)  # it is rounded
