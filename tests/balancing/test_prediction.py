"""What other weights would do, and what the pictures and the report are drawn from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import Job, Plane, Run, Weight, solve
from balancing.comparison import changes_of, check_run
from balancing.linkage import shaking_over_a_turn
from balancing.parallelogram import parallelograms
from balancing.prediction import predict
from balancing.procedure import next_step, with_purposes
from processing import Reading, polar
from recordings import load_job
from tests.bench import ROOT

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
