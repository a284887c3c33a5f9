"""The installed product runs from any folder, with only the dependencies that it declares."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.install


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_demo_runs_after_installing_a_wheel_and_from_git(tmp_path):
    """One environment serves both routes, since its dependencies take long to install."""
    if not shutil.which("git") or not (ROOT / ".git").exists():
        pytest.skip("git is missing, or this is no clone")
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    programs = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip = (programs / "python", "-m", "pip")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    for package in (wheel, f"git+{ROOT.as_uri()}"):
        run(*pip, "uninstall", "--yes", "rotorlab")
        run(*pip, "install", "--no-compile", package)
        demo = json.loads(run(programs / "rotorlab", "demo", "--json", cwd=tmp_path))
        assert demo["reduction"] > 0.97
        run(programs / "python", "-c", "from rotorlab import *", cwd=tmp_path)
