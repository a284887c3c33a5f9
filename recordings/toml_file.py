"""TOML files checked against a model, with errors that name the key."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from processing.errors import InputError, suggest
from recordings.files import read_typed

Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "list": "a list in [brackets], or tables headed [[like this]]",
    "dict": "a table, like { 1 = ... }",
    "model": "a table",
}
_BACKSLASH_IN_TEXT = re.compile(r'=\s*"[^"\n]*\\[^"\\]')  # as in a Windows path
_STATEMENT_START = re.compile(r"(?m)^(?=[ \t]*(?:\[+[A-Za-z][\w.]*\]|[\w.]+[ \t]*=))")
_LONGEST_SHOWN = 40  # characters of a value that a message repeats


class Table(BaseModel):
    """A table that takes no unknown key."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file."""
    return parse_toml(read_typed(path))


def _loaded(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # a word processor or a phone may have curled the quotes
        return tomllib.loads(re.sub("[\u201c\u201d\u201e]", '"', text))


def _repeats_a_key(text: str) -> bool:
    """If each statement of an invalid text is valid alone, then two of them name the same key."""
    try:
        for statement in _STATEMENT_START.split(text):
            _loaded(statement)
    except (ValueError, RecursionError):
        return False
    return True


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a text in TOML."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # comes with text pasted from a page
    try:
        data = _loaded(text)
    except (ValueError, RecursionError) as error:
        remedy = 'Text goes in straight quotes, like "3.4@116" or "2 kg"; numbers take a point'
        if _BACKSLASH_IN_TEXT.search(text):
            remedy = "Write paths with forward slashes, or between 'single quotes'"
        elif _repeats_a_key(text):
            remedy = "Give each key once, and head every run with [[run]] in double brackets"
        raise InputError(f"it is not valid TOML: {error}", remedy) from None
    if "\ufffd" in str(data):  # in a comment it does no harm
        raise InputError("a name in it is in an unknown encoding", "Save the file as UTF-8")
    return data


def validate(
    model: type[Model], data: dict[str, Any], hints: dict[str, str] | None = None
) -> Model:
    """The data as a model, or the first thing that is wrong. Choices may be in any letter case.

    ``hints`` are remedies for top-level keys that belong to another model.
    """
    try:
        return model.model_validate(_with_choices(model, data))
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise _explain(model, problems[0], hints or {}) from None


def _with_choices(model: type[BaseModel], data: Any) -> Any:
    """The data, with each choice spelt as the model has it."""
    if isinstance(data, list):
        return [_with_choices(model, each) for each in data]
    if not isinstance(data, dict):
        return data
    spelt = dict(data)
    for name, field in model.model_fields.items():
        if isinstance(value := data.get(key := field.alias or name), str):
            spellings = {_fold(choice): choice for choice in choices_of(field.annotation)}
            spelt[key] = spellings.get(_fold(value), value)
        elif key in data and (inner := table_in(field.annotation)):
            spelt[key] = _with_choices(inner, value)
    return spelt


def _fold(word: str) -> str:
    return "-".join(word.casefold().replace("_", " ").split())


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type, and all the types and markers inside it."""
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def choices_of(annotation: Any) -> list[str]:
    """The words that a key of this type may be."""
    literals = [part for part in parts_of(annotation) if get_origin(part) is Literal]
    return [choice for part in literals for choice in get_args(part) if isinstance(choice, str)]


def table_in(annotation: Any) -> type[BaseModel] | None:
    """The table that a key of this type holds, alone or in a list."""
    models = (p for p in parts_of(annotation) if isinstance(p, type) and issubclass(p, BaseModel))
    return next(models, None)


def _explain(root: type[BaseModel], problem: ErrorDetails, hints: dict[str, str]) -> InputError:
    kind, location, value = problem["type"], problem["loc"], problem["input"]
    about_key = kind in ("extra_forbidden", "missing")
    model, annotation, steps = root, None, list[str]()
    for step in location[:-1] if about_key else location:
        if isinstance(step, int):
            steps[-1] += f" {step + 1}"
        elif step not in model.model_fields:
            steps.append(f'"{step}", item')
        else:
            steps.append(step)
            annotation = model.model_fields[step].annotation
            model = table_in(annotation) or model
    place = ", ".join(steps) + ": " if steps else ""

    if kind == "extra_forbidden":
        key = str(location[-1])
        remedy = suggest(key, (field.alias or name for name, field in model.model_fields.items()))
        if model is not root and key in root.model_fields:
            remedy = "Move it to the top of the file, above the first [table]"
        elif not steps:
            remedy = hints.get(key, remedy)
        return InputError(f'{place}unknown key "{key}"', remedy)
    if kind == "missing":
        return InputError(f'{place}the key "{location[-1]}" is missing', "Add it")
    if kind == "literal_error":
        return InputError(
            f'{place}"{value}" is no choice', suggest(str(value), choices_of(annotation))
        )
    if kind == "value_error":
        cause = problem["ctx"]["error"]
        if isinstance(cause.__cause__, InputError):
            return InputError(place + cause.__cause__.cause, cause.__cause__.remedy)
        return InputError(f"{place}{cause}", "Correct it")
    shown = repr(value) if len(repr(value)) < _LONGEST_SHOWN else "this value"
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return InputError(f"{place}{shown} is the wrong kind of value", f"Give {expected}")
    return InputError(f"{place}{shown} cannot be used", problem["msg"].replace("Input", "It"))
