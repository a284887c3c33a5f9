"""The form's fields for a rotor and its planes, made from the keys of a job file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from recordings.job_files.rotor import PlaneTable
from recordings.job_files.schema import Unit, form_keys, marker
from recordings.job_files.trial_runs import TrialRunsTable
from recordings.toml_file import choices_of, parts_of
from ui.window.forms import Field, number, numbers, shown


def _mass(text: str) -> str:
    return text if text[-1].isalpha() else f"{number(text)} kg"


def _positions(text: str) -> float | list[float]:
    return found[0] if len(found := numbers(text)) == 1 else found


def _listed(key: str) -> Callable[[Any], str]:
    def show(value: Any) -> str:
        entries = value if isinstance(value, list) else [value]
        return shown([each.get(key) if isinstance(each, dict) else each for each in entries])

    return show


# The keys that are not a plain number, text or choice.
_SPECIAL: dict[str, dict[str, Any]] = {
    "rotor.mass": {"parse": _mass},
    "tolerance.grade": {"parse": lambda text: number(text.lstrip("Gg "))},
    "bearing": {"parse": lambda text: [{"z": z} for z in numbers(text)], "show": _listed("z")},
    "positions": {"parse": _positions},
    "stock": {"parse": numbers, "show": _listed("mass")},
    "remove": {"choices": {False: "added", True: "removed"}},
}


def fields_of(table: type[BaseModel]) -> list[Field]:
    """A field for each key of the table that asks for one."""
    fields = []
    for name, key, in_form in sorted(form_keys(table), key=lambda each: each[2].place):
        field = Field(name, in_form.label, hint=in_form.hint, unit=marker(key, Unit))
        if words := choices_of(key.annotation):
            choices = {key.default: in_form.hint}  # the default comes first
            field = replace(field, choices=choices | {w: w.replace("-", " ") for w in words})
        elif str in parts_of(key.annotation):
            field = replace(field, parse=str)
        fields.append(replace(field, **_SPECIAL.get(name, {})))
    return fields


ROTOR_FIELDS, PLANE_FIELDS = fields_of(TrialRunsTable), fields_of(PlaneTable)
