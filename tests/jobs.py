"""Jobs written in short."""

import json
import tomllib
from pathlib import Path

import numpy as np

from balancing import Job, Plane, Run, Weight
from processing import Reading, polar

CASES = tomllib.loads((Path(__file__).parent / "balancing/published.toml").read_text())
EXACT = {"repeatability": 0, "mass_error": 0, "angle_error": 0}  # a machine that only has noise
BASE = """
[[run]]
readings = ["3.4@116"]
[[run]]
weights = { 1 = "2@0" }
readings = ["1.8@42"]
"""


def vectors(texts):
    return np.array([polar(*map(float, text.split("@"))) for text in texts])


def found(corrections):
    return np.array([polar(each["mass"], each["angle"]) for each in corrections])


def run_text(readings, weights=None, **keys):
    table = ", ".join(f"{plane} = {json.dumps(w)}" for plane, w in (weights or {}).items())
    extra = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    return f"[[run]]\nweights = {{ {table} }}\nreadings = {json.dumps(readings)}\n{extra}"


def case_text(name):
    case = CASES[name]
    text = "".join(f"{k} = {json.dumps(case[k])}\n" for k in ("influence", "runout") if k in case)
    if case.get("weight_angles_opposite_to_phase"):
        text += 'weight_angles = "with-rotation"\n'
    text += run_text(case["initial"])
    weights = {}
    for trial in case.get("trials", []):
        weights = (weights if case.get("trials_kept") else {}) | {trial["plane"]: trial["weight"]}
        text += run_text(trial["readings"], weights)
    return text


def job_of(weights, readings, u95=None, phased=True, **options):
    """A job from arrays with a row per run; weights are in kg."""
    planes = tuple(Plane(str(index + 1)) for index in range(len(weights[0])))
    runs = tuple(
        Run(
            tuple(Reading(value, u95=u95, phased=phased) for value in row),
            tuple(Weight(p.name, w) for p, w in zip(planes, fitted, strict=True) if w),
        )
        for fitted, row in zip(weights, readings, strict=True)
    )
    return Job(planes, runs, **options)


def totals(corrections):
    return np.array([each.vector for each in corrections])


def complex_normal(random, *shape):
    """Of unit variance."""
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2)
