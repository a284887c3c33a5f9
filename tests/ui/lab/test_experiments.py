"""One entry in the list of experiments gives a whole command."""

import subprocess
import sys
from pathlib import Path

import pytest

from recordings.lab.sheets import Sheet
from tests.bench import ROOT
from ui.cli import lab
from ui.lab.experiments import EXPERIMENTS, Experiment, Option, load

SPRING = Experiment(
    name="spring",
    help="Give a spring's stiffness.",
    sheet="tests.ui.lab.spring:SpringSheet",
    recording="tests.ui.lab.spring:spring_of_file",
    picture="tests.ui.lab.spring:spring_figure",
    options=(Option("gain", "N", "The pickup's gain.", float, default=1),),
    labels={"k": "stiffness"},
    styles={"strain": "percent"},
)


@pytest.fixture
def spring(rotorlab, monkeypatch):
    monkeypatch.setattr(lab.commands, "registered_commands", [*lab.commands.registered_commands])
    lab.add_command(SPRING)
    Path("spring.toml").write_text('mass = "2 +- 0.02 kg"\nstretch = "50 +- 0 mm"')
    return lambda *arguments: rotorlab("lab", "spring", *arguments)


def test_one_entry_gives_the_command_its_text_and_its_json(spring, rotorlab):
    assert SPRING.help in rotorlab("lab", "--help").out
    assert "The pickup's gain." in spring("--help").out
    text = " ".join(spring("spring.toml").out.split())
    assert all(each in text for each in ("95 %", "Stiffness 400.0 +- 4.0 N/m", "Strain 12.50 %"))
    found = spring("spring.toml", "--json").json
    assert (found["k"], found["u95"]["k"]) == pytest.approx((400, 4))
    assert (found["file"], found["strain"], found["warnings"]) == ("spring.toml", 0.125, [])


def test_its_options_are_for_a_recording(spring):
    Path("a.csv").write_text("x\n" + "1\n2\n4\n" * 20)
    assert spring("a.csv", "--rate", 100, "--gain", 3, "--json").json["k"] == 300
    assert spring("spring.toml", "--gain", 3).refused("is a sheet")
    assert spring("spring.toml", "--rate", 100).refused("is a sheet")


def test_one_entry_gives_the_picture(qapp, spring):
    assert "saved as out.png" in spring("spring.toml", "--plot", "out.png").out
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("experiment", EXPERIMENTS, ids=lambda each: each.name)
def test_each_entry_names_code_that_exists(experiment):
    assert experiment.sheet or experiment.recording
    assert all(issubclass(each, Sheet) for each in experiment.sheet_models().values())
    functions = experiment.picture, experiment.recording, experiment.curves
    assert all(callable(load(each)) for each in functions if each)


@pytest.mark.parametrize("name", ["pendulum", "two-pivots", "torsion", "bifilar"])
def test_a_sheet_under_another_name_is_known_by_its_tables(name, rotorlab):
    Path("sheet.txt").write_bytes((ROOT / f"examples/lab/{name}.toml").read_bytes())
    assert rotorlab("lab", "inertia", "sheet.txt", "--json").json["method"] == name


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["solve", "examples/verdict.toml"], {"processing.lab", "recordings.lab", "PySide6"}),
        (["lab", "cam", "examples/lab/cam-sliding.toml"], {"PySide6"}),
    ],
)
def test_a_command_imports_only_what_it_uses(arguments, unwanted):
    assert not unwanted & modules_after(f"from ui.cli import main; main({arguments})")


def test_the_window_opens_without_the_labs_mathematics(qapp):
    assert "processing.lab" not in modules_after("import ui.window.signals.views")
