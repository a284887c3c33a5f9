import numpy as np
import pytest

from tests.jobs import CASES, case_text, found, vectors

PLAIN = [
    "bk-2",
    "bk-5",
    "hsbalance-runout",
    "goodman-1964",
    "feese-grazier-2004",
    "darlow-1",
    "darlow-2",
    "darlow-3",
    "huang-gas-turbine",
    "field-mulcher",
]


@pytest.mark.parametrize("name", PLAIN)
def test_published_case(name, solve_text):
    outcome = solve_text(case_text(name))
    answer = found(outcome.json["corrections"])
    assert answer == pytest.approx(vectors(CASES[name]["exact"]), rel=2e-4)
    assert answer == pytest.approx(vectors(CASES[name]["published"]), rel=0.04)
    assert outcome.codes == ({"dependent-planes"} if name == "darlow-2" else set())


def test_goodman_leaves_the_published_residuals(solve_text):
    residuals = solve_text(case_text("goodman-1964")).json["residuals"]
    assert [each["amplitude"] for each in residuals] == pytest.approx(np.array([10, 2, 8]) / 21)


def test_trials_left_on_change_what_to_add(solve_text):
    add = found(solve_text(case_text("feese-grazier-2004")).json["add"])
    assert add == pytest.approx(vectors(CASES["feese-grazier-2004"]["exact_add"]), rel=2e-4)


def test_darlows_dependent_plane_is_dropped_in_the_alternative(solve_text):
    (alternative,) = solve_text(case_text("darlow-2")).json["alternatives"]
    expected = np.insert(vectors(CASES["darlow-3"]["exact"]), 1, 0)
    assert found(alternative) == pytest.approx(expected, rel=2e-4)


def test_four_run_method(solve_text):
    outcome = solve_text(case_text("shreve-four-run"))
    (correction,) = outcome.json["corrections"]
    assert 58.8 <= correction["mass"] <= 62.0
    assert correction["angle"] == pytest.approx(42, abs=1.5)
    assert 0 < outcome.json["misfit"] < 0.05
    assert not outcome.codes


def test_parallelogram_has_two_mirror_answers(solve_text):
    outcome = solve_text(case_text("two-trial-no-phase"))
    both = found(outcome.json["corrections"] + outcome.json["alternatives"][0])
    assert both == pytest.approx(vectors(CASES["two-trial-no-phase"]["exact"]), rel=2e-4)
    assert len(outcome.json["alternatives"]) == 1
    assert outcome.codes == {"ambiguous"}
