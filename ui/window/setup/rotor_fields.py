"""The fields that describe a rotor and its planes."""

from typing import Any

from processing.units import KILOGRAMS, METRES
from ui.window.forms import Field, number, numbers, shown


def _mass(text: str) -> str:
    return text if text[-1].isalpha() else f"{number(text)} kg"


def _positions(text: str) -> float | list[float]:
    return found[0] if len(found := numbers(text)) == 1 else found


def _stock(entries: Any) -> str:
    listed = entries if isinstance(entries, list) else [entries]
    return shown([each.get("mass") if isinstance(each, dict) else each for each in listed])


def _first_is_default(*words: str) -> dict[str, str | None]:
    return {word.replace("-", " "): word if n else None for n, word in enumerate(words)}


ROTOR_FIELDS = (
    Field("rotor.name", "Name", str),
    Field("rotor.mass", "Mass", _mass, hint="kg, or like 26 lb"),
    Field("rpm", "Balance at, rpm"),
    Field(
        "tolerance.grade",
        "Grade, ISO G",
        lambda text: number(text.lstrip("Gg ")),
        hint="like 6.3; else no verdict",
    ),
    Field("tolerance.rpm", "In service, rpm", hint="if it is higher"),
    Field(
        "bearing",
        "Bearings at",
        lambda text: [{"z": z} for z in numbers(text)],
        lambda bearings: shown([each["z"] for each in bearings]),
        hint="like 0; 400",
    ),
    Field("rotor.centre", "Mass centre at", hint="midway"),
    Field(
        "rotor.rotation", "You see it turn", choices=_first_is_default("clockwise", "anticlockwise")
    ),
    Field(
        "weight_angles",
        "Angles count",
        choices=_first_is_default("against-rotation", "with-rotation"),
    ),
    Field("phase", "Phase is", choices=_first_is_default("lag", "lead")),
    Field("units.mass", "Weights in", choices=_first_is_default(*KILOGRAMS)),
    Field("units.length", "Lengths in", choices=_first_is_default(*METRES)),
)
PLANE_FIELDS = (
    Field("name", "Plane", str),
    Field("z", "At"),
    Field("radius", "Radius"),
    Field("positions", "Blades/holes", _positions, hint="anywhere"),
    Field("first_position", "No. 1 at, \N{DEGREE SIGN}", hint="0"),
    Field(
        "numbering",
        "Numbered",
        choices={
            "as angles": None,
            "against rotation": "against-rotation",
            "with rotation": "with-rotation",
        },
    ),
    Field("remove", "Mass is", choices={"added": False, "removed": True}),
    Field("stock", "Stock weights", numbers, _stock, hint="any"),
)
