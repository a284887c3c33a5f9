"""The arguments of the public interface, held to their annotations.

A misspelt choice would otherwise pass for the other choice, and turn an angle round in silence.

pydantic does not do this for us. Its ``validate_call`` takes the text "2" for a number and refuses
a list for an array, and the adapters that mend this are as long as this module and no faster per
call. Loading it also makes a script take about 1.5 times as long to get to its first ``Header``.
"""

import functools
import inspect
import numbers
import types
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from processing.errors import InputError, suggest

Target = TypeVar("Target", bound=Callable[..., Any])
_Convert = Callable[[Any], Any]

_LONGEST_SHOWN = 40  # characters of a value; a longer one would bury the message
_PLAIN: dict[Any, tuple[Any, str]] = {
    float: (numbers.Real, "a plain number"),
    int: (numbers.Integral, "a whole number"),
    complex: (numbers.Complex, "a complex number, like polar(2, 30)"),
    bool: ((bool, np.bool_), "True or False"),
    str: (str, "text"),
}


class _MismatchError(Exception):
    """A value does not fit its annotation. ``wanted`` says in words what would."""

    def __init__(self, value: object, wanted: str, remedy: str = "") -> None:
        self.value, self.wanted, self.remedy = value, wanted, remedy or f"Give {wanted}"


def checked(target: Target) -> Target:
    """Have a function or class refuse what its annotations rule out.

    Lists and arrays are taken for tuples, and a whole number for a name. A class may have
    a class method ``_as_argument``, which sees each value that is given for one of its kind.

    >>> @checked
    ... def edges(wanted: tuple[Literal["rising", "falling"], ...]): return wanted
    >>> edges(["rising"])
    ('rising',)
    >>> edges(["Rising"])
    Traceback (most recent call last):
    processing.errors.InputError: edges cannot take 'Rising' for wanted. Did you mean "rising"?
    """
    is_class = inspect.isclass(target)
    function = cast(Any, target).__init__ if is_class else target

    @functools.cache
    def converters() -> dict[str, _Convert]:
        hints = get_type_hints(target)
        return {n: _converter(hints.get(n, Any)) for n in inspect.signature(function).parameters}

    def convert(name: str, value: Any) -> Any:
        try:
            return converters()[name](value) if name in converters() else value
        except _MismatchError as error:
            shown = repr(error.value)
            if len(shown) >= _LONGEST_SHOWN:
                shown = f"this {type(error.value).__name__}"
            cause = f"{target.__name__} cannot take {shown} for {name}"
            raise InputError(cause, error.remedy) from None

    @functools.wraps(function)
    def guarded(*values: Any, **named: Any) -> Any:
        known = [convert(*pair) for pair in zip(converters(), values, strict=False)]
        rest = {name: convert(name, value) for name, value in named.items()}
        return function(*known, *values[len(known) :], **rest)

    if not is_class:
        return cast(Target, guarded)
    cast(Any, target).__init__ = guarded
    return target


def _converter(hint: Any, alone: bool = True) -> _Convert:
    """The check for one annotation. Only a type that stands ``alone`` converts a value."""
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if origin is Literal:
        return functools.partial(_choice, parts)
    if origin in (Union, types.UnionType):
        others = [each for each in parts if each is not types.NoneType]
        inner = [_converter(each, alone=len(others) == 1) for each in others]
        return functools.partial(_any, inner, types.NoneType in parts)
    if origin in (tuple, Sequence):
        fixed = origin is tuple and ... not in parts
        return functools.partial(_items, [_converter(p) for p in parts if p is not ...], fixed)
    if origin is str and alone:
        return lambda value: str(value) if isinstance(value, int) else _instance(str, value)
    if origin is np.ndarray and alone:
        return _array
    if origin is Any or not inspect.isclass(origin):
        return lambda value: value
    made = getattr(origin, "_as_argument", lambda value: value)
    return lambda value: _instance(origin, made(value))


def _choice(choices: tuple[Any, ...], value: Any) -> Any:
    if not isinstance(value, str) or value not in choices:
        raise _MismatchError(value, "a choice", suggest(str(value), choices))
    return value


def _any(converters: list[_Convert], optional: bool, value: Any) -> Any:
    if optional and value is None:
        return None
    errors = []
    for each in converters:
        try:
            return each(value)
        except _MismatchError as error:
            errors.append(error)
    inner = [each for each in errors if each.value is not value or len(errors) == 1]
    raise inner[0] if inner else _MismatchError(value, " or ".join(e.wanted for e in errors))


def _items(converters: list[_Convert], fixed: bool, value: Any) -> tuple[Any, ...]:
    if isinstance(value, str | Mapping) or not np.iterable(value):
        raise _MismatchError(value, "a list")
    items = tuple(value)
    if not fixed:
        return tuple(map(converters[0], items))
    if len(items) != len(converters):
        raise _MismatchError(value, f"a list of {len(converters)}")
    return tuple(each(item) for each, item in zip(converters, items, strict=True))


def _array(value: Any) -> Any:
    try:
        return value if isinstance(value, np.ndarray) else np.array(value, dtype=float)
    except (ValueError, TypeError):
        raise _MismatchError(value, "an array of numbers, with rows of one length") from None


def _instance(kind: Any, value: Any) -> Any:
    if type(value) is kind:
        return value
    if kind in _PLAIN and isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    accepted, words = _PLAIN.get(kind) or (kind, f"a {kind.__name__}")
    if getattr(kind, "_is_protocol", False):
        fits = all(hasattr(value, name) for name in vars(kind) if not name.startswith("_"))
    else:
        fits = isinstance(value, accepted)
    if not fits:
        raise _MismatchError(value, words)
    return value
