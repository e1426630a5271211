"""Hold an argument to its annotation, as leniently as is safe."""

import numbers
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

_WORDS: dict[object, str] = {
    str: "text",
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    date: "a date",
    PathLike: "a path",
    Path: "a path",
    Mapping: "a dictionary",
    Callable: "a function",
}


class WrongTypeError(Exception):
    pass


def _choices(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _class_of(annotation: Any) -> Any:
    return get_origin(annotation) or annotation


def _item_type(annotation: Any) -> Any:
    """What a list of any kind holds, or None if this is not one."""
    kind, items = _class_of(annotation), get_args(annotation)
    if not (isinstance(kind, type) and items and issubclass(kind, Iterable)) or issubclass(kind, Mapping):
        return None
    return items[0] if len({*items} - {...}) == 1 else Any


def takes_path(annotation: Any) -> bool:
    return any(_class_of(choice) in (PathLike, Path) for choice in _choices(annotation))


def takes_paths(annotation: Any) -> bool:
    return any(takes_path(_item_type(choice)) for choice in _choices(annotation))


def in_words(annotation: Any) -> str:
    choices = [x for x in _choices(annotation) if x is not NoneType and not (x is str and takes_path(annotation))]
    words = (
        "a list of them"
        if _item_type(choice) and len(choices) > 1
        else _WORDS.get(kind := _class_of(choice), f"a {getattr(kind, '__name__', kind)}")
        for choice in choices
    )
    return " or ".join(dict.fromkeys(words))


def _plain(value: Any) -> Any:
    """A numpy scalar as Python's own."""
    return value.item() if getattr(value, "shape", None) == () else value


def _exactly(value: Any, annotation: Any) -> Any:
    kind = _class_of(annotation)
    if kind is Literal:
        fits = isinstance(value, tuple(map(type, get_args(annotation))))
    elif item_type := _item_type(annotation):
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            raise WrongTypeError
        given = list(value)
        items = [conformed(item, item_type) for item in given]
        same = (
            isinstance(value, kind) and isinstance(value, Collection) and list(map(id, given)) == list(map(id, items))
        )
        return value if same else items
    elif kind in (PathLike, Path):
        fits = isinstance(value, PathLike) and isinstance(os.fspath(value), str)
    elif kind in (int, float):
        fits = isinstance(value, int | kind) and not isinstance(value, bool)
    else:
        fits = kind is Any or not isinstance(kind, type) or isinstance(value, kind)
    if not fits:
        raise WrongTypeError
    return value


def _converted(value: Any, annotation: Any) -> Any:
    """Values whose meaning is plain, such as 2023 for a year, a Decimal, or 1 for True."""
    kind = _class_of(annotation)
    is_number = isinstance(value, numbers.Number) and not isinstance(value, bool | complex)
    if kind is bool and (value is None or (is_number and value in (0, 1))):
        return bool(value)
    if kind is float and is_number:
        return float(value)
    if kind in (int, str) and is_number and float(value).is_integer():
        return kind(int(value))
    if kind is Mapping and hasattr(value, "to_dict"):
        return value.to_dict()
    if value is None and takes_paths(annotation):
        return ()
    raise WrongTypeError


def conformed(value: Any, annotation: Any) -> Any:
    """`value`, or the same in the annotation's type. Raises WrongTypeError."""
    plain = _plain(value)
    choices = [x for x in _choices(annotation) if x is not str or isinstance(plain, str) or not takes_path(annotation)]
    for attempt in (_exactly, _converted):
        for choice in choices:
            with suppress(WrongTypeError):
                return attempt(plain, choice)
    raise WrongTypeError
