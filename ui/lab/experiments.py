"""The list of the lab's experiments. Each entry gives a command, its text, JSON and picture.

To add an experiment, write its mathematics in ``processing/lab``, its sheet in ``recordings/lab``
and its picture in ``ui/lab/pictures``. Then add one entry to ``EXPERIMENTS``.

Every command imports this module. So an entry names its code as ``"module:name"``, and that code
is imported only when it is used.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from recordings.lab.sheets import SheetModels


def load(reference: str) -> Any:
    """Import the object that is named as ``"module:name"``."""
    module, _, name = reference.partition(":")
    return getattr(import_module(module), name)


@dataclass(frozen=True)
class Option:
    """An option that says how to measure a recording.

    Attributes:
        name: The keyword that the experiment's ``recording`` function takes.
        metavar: The word for its value in the help. A ``Literal`` shows its choices instead.
        help: One sentence for the user.
        kind: ``str``; ``float``, from 0; ``int``, from 1; or a ``Literal`` of choices.
        default: Its value if it is not given.
    """

    name: str
    metavar: str | None
    help: str
    kind: Any = str
    default: float | None = None


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """One experiment of the lab. It reads a sheet, a recording, or either.

    Its result is a dataclass with a field ``warnings``. The JSON has all the result's fields. The
    text has those in its ``repr``, worded by ``labels`` and ``styles``.

    Attributes:
        name: The command, as in ``rotorlab lab NAME``.
        help: One sentence for the user.
        picture: The function that makes a ``Figure`` of the result.
        sheet: The ``Sheet`` model; or a dict of models, of which the key ``method`` chooses one.
        recording: The function that gives the result of a recording. It takes the path, the
            ``ReadOptions``, and the ``options`` as keywords.
        options: The command's own options.
        curves: The function that saves the result's curves as CSV. It takes the path and the
            result. With it, the command has ``--output``.
        labels: The words for a field of the result, where its name will not do.
        styles: How a field's value is written, where the plain number will not do.
    """

    name: str
    help: str
    picture: str
    sheet: str | None = None
    recording: str | None = None
    options: tuple[Option, ...] = ()
    curves: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    styles: Mapping[str, Literal["percent", "roman", "verdict"]] = field(default_factory=dict)

    def sheet_models(self) -> "SheetModels":
        """Its sheets' pydantic models, by method. A single one goes by the experiment's name."""
        models = load(self.sheet) if self.sheet else {}
        return models if isinstance(models, dict) else {self.name: models}


_CHANNEL = "A name, or a number from 1 (time not counted)."
_TACH = Option("tach", "CHANNEL", "The cycle marker or the crank's angle; or none, to do without.")

EXPERIMENTS = (
    Experiment(
        name="oscillogram",
        help="Scale a slider's traces, and compare them with theory.",
        recording="rotorlab.oscillogram_setup:oscillogram_of_file",
        picture="ui.lab.pictures.oscillogram:oscillogram_figure",
        options=(
            Option("displacement", "CHANNEL", _CHANNEL),
            Option("velocity", "CHANNEL", _CHANNEL),
            Option("acceleration", "CHANNEL", _CHANNEL),
            _TACH,
            Option(
                "edge",
                None,
                "The tach edge that marks zero. By default, rising.",
                Literal["rising", "falling"],
            ),
            Option(
                "time_mark",
                "CHANNEL",
                "The time mark's channel; or its Hz, if it is named like one.",
            ),
            Option("mark_rate", "HZ", "The time mark's frequency.", float, default=500),
            Option("stroke", "MM", "The stroke, like 100 or 100+-0.1."),
            Option(
                "mechanism",
                None,
                "The theory. By default, the nearer one.",
                Literal["yoke", "slider-crank"],
            ),
            Option("piston_force", "CHANNEL", _CHANNEL),
            Option("torque", "CHANNEL", _CHANNEL),
            Option("force_scale", "SIZE", "The force for one unit of its trace, like 20N or 2kgf."),
            Option(
                "torque_scale", "SIZE", 'The torque for one unit of its trace, like "5 kgf cm".'
            ),
            Option(
                "paper_speed",
                "SPEED",
                "For paper without a time mark: its mm, or other unit, a second.",
            ),
            Option("rpm", "SPEED", "For paper without a time mark: the crank's rpm."),
        ),
        styles=dict.fromkeys(
            ("misfit", "displacement_misfit", "velocity_misfit", "acceleration_misfit"), "percent"
        ),
    ),
    Experiment(
        name="inertia",
        help="Give an inertia from a sheet, or a recorded swing's period.",
        sheet="recordings.lab.inertia:SHEETS",
        recording="recordings.lab.inertia:swing_of_file",
        picture="ui.lab.pictures.inertia:inertia_figure",
        options=(
            Option("channel", "CHANNEL", _CHANNEL),
            Option("channel_unit", "UNIT", "The unit of a channel that names none, like rad."),
        ),
        labels={"free_period": "small, undamped period", "centre": "centre of mass from pivot"},
    ),
    Experiment(
        name="worm",
        help="Give a worm reducer's efficiency over load.",
        sheet="recordings.lab.worm:WormSheet",
        picture="ui.lab.pictures.worm:worm_figure",
        labels={"scatter": "scatter of a reading"},
        styles={"churning": "percent"},
    ),
    Experiment(
        name="flywheel",
        help="Give a recording's speed fluctuation, or size a flywheel.",
        sheet="recordings.lab.flywheel:FlywheelSheet",
        recording="recordings.lab.flywheel:running_of_file",
        picture="ui.lab.pictures.flywheel:running_figure",
        options=(
            Option("channel", "CHANNEL", _CHANNEL),
            _TACH,
            Option("counts_per_turn", "N", "An encoder's counts or pulses in a turn.", float),
            Option("turns", "N", "Turns in a cycle: 2 for a four-stroke engine.", int, default=1),
        ),
        labels={
            "highest_rpm": "highest speed",
            "lowest_rpm": "lowest speed",
            "delta": "fluctuation",
            "delta_without_flywheel": "fluctuation without flywheel",
        },
        styles={"stable": "verdict"},
    ),
    Experiment(
        name="cam",
        help="Lay out a cam, and compare a follower's trace with its law.",
        sheet="recordings.lab.cam:CamSheet",
        picture="ui.lab.pictures.cam:cam_figure",
        curves="recordings.lab.cam:write_cam",
        labels={"largest_roller": "largest roller radius"},
        styles={"rise_misfit": "percent", "return_misfit": "percent"},
    ),
    Experiment(
        name="gear",
        help="Identify a measured pair of gears, or cut a gear with a rack.",
        sheet="recordings.lab.gear:GearSheet",
        picture="ui.lab.pictures.gear:gears_figure",
        labels={"least_shift": "least shift without undercut"},
    ),
    Experiment(
        name="structure",
        help="Give a mechanism's mobility, Assur groups and class.",
        sheet="recordings.lab.structure:StructureSheet",
        picture="ui.lab.pictures.structure:structure_figure",
        labels={
            "constraints": "common constraints",
            "pair_counts": "pairs",
            "pair_class": "class",
            "group_class": "class",
            "mechanism_class": "class",
            "groups": "Assur groups",
        },
        styles={"group_class": "roman", "mechanism_class": "roman"},
    ),
    Experiment(
        name="impact",
        help="Give the outcome of an impact, or its restitution.",
        sheet="recordings.lab.impact:ImpactSheet",
        picture="ui.lab.pictures.impact:impact_figure",
        labels={"steady_point": "steady point, beyond the centre"},
    ),
)
