import numpy as np
import pytest

from benchmarks.u95_coverage import KINDS
from tests.jobs import BASE


@pytest.mark.parametrize(
    "kind", ["typed, 2 planes, 5 readings", "repeat runs, error unknown", "recorded, 2 planes"]
)
@pytest.mark.slow
def test_u95_holds_the_truth_in_1000_jobs(kind):
    assert 0.93 <= np.mean([KINDS[kind](seed) for seed in range(1000)]) <= 0.97


@pytest.mark.parametrize("percent", [1, 5])
def test_one_plane_in_closed_form(percent, solve_text):
    (correction,) = solve_text(f"reading_error = {percent}" + BASE).json["corrections"]
    # w = -t v0 / (v1 - v0), so dw / w = v1 / (v1 - v0) x (dv0 / v0 - dv1 / v1).
    share = percent / 100 * 2**0.5 * 1.8 / (2 * 3.4 / 2.0117)
    assert correction["u95"] == pytest.approx(share * 2.0117, rel=1e-4)
    assert correction["u95_angle"] == pytest.approx(np.degrees(np.arcsin(share)), rel=1e-4)
