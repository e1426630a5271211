"""`@public`: what happens on every call of a public function or method, going by its annotations.

Wrong arguments raise InputError, wildcards are expanded, no file is read from a folder that is half written, and the
call is remembered for covers and summaries.
"""

import functools
import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar, get_type_hints

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.files.wildcards import files_among, from_home, is_wildcard, matches, one_path
from cdcm_les.base.invocation import recording_command
from cdcm_les.base.problems import InputError, Problem, did_you_mean, gathering, raise_if_any
from cdcm_les.options import QUESTIONS
from les_tariffs.argument_types import WrongTypeError, conformed, in_words, takes_path, takes_paths
from outputs.style.all_or_none import recover_around

_OUTPUTS = ("folder", "out", "written")

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


class RemembersCall:
    """A model or a result, which remembers the Python that made it so that its files can say how to repeat it."""

    _call = ""
    _recovered: tuple[Problem, ...] = ()  # what the call did about stopped runs in the folders that it read


Owner = TypeVar("Owner", bound=RemembersCall)


def _annotation(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    """Any, if it names something that is imported only for type checking."""
    if parameter.annotation is not parameter.empty:
        with suppress(NameError):
            holder = SimpleNamespace(__annotations__={"it": parameter.annotation})
            return get_type_hints(holder, inspect.unwrap(function).__globals__)["it"]
    return Any


def _found(name: str, given: object) -> list[object]:
    """What one of several paths stands for. A wildcard that matches nothing is left for the function to report."""
    if not isinstance(given, str | PathLike):
        return [given]
    if not is_wildcard(path := from_home(Path(given))):
        return [given if path == Path(given) else path]
    from arp_inputs.files.formats.detect import WORKBOOK_SUFFIXES

    found = matches(path)
    files = files_among(found, WORKBOOK_SUFFIXES if name == "workbooks" else ())
    return [*(files or filter(Path.is_dir, found))] or [given]


def _with_wildcards_expanded(name: str, value: Any, annotation: Any) -> Any:
    several = takes_paths(annotation) and name not in _OUTPUTS
    if isinstance(value, str | PathLike) and several:
        found = _found(name, value)
        return value if found == [value] else found
    if isinstance(value, str | PathLike) and takes_path(annotation):
        path = from_home(Path(value)) if name in _OUTPUTS else one_path(from_home(Path(value)))
        return value if path == Path(value) else path
    if several and isinstance(value, Iterable) and not isinstance(value, Mapping):
        return [path for item in value for path in _found(name, item)]
    return value


def _argument(name: str, value: object, annotation: Any) -> Any:
    if name == "les_share" and isinstance(value, str):  # As it may be in a file or a flag: "0.5%".
        with suppress(NotANumberError):
            value = value if (share := parse_number(value)) is None else share
    try:
        value = conformed(value, annotation)
    except WrongTypeError:
        cause = f"the argument {name} is {' '.join(reprlib.repr(value).split())}"
        raise InputError(Problem("wrong-type", cause, f"Give {in_words(annotation)}.")) from None
    return _with_wildcards_expanded(name, value, annotation)


def _bound(
    function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> inspect.BoundArguments:
    signature, title = inspect.signature(function), f"{function.__name__}()"
    parameters = signature.parameters.values()
    known = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) and p.name != "self"]
    rest = next((p for p in parameters if p.kind is p.VAR_KEYWORD), None)
    if takes_options := bool(rest and rest.name == "options" and rest.annotation is str):
        known += QUESTIONS
    problems = [
        Problem(
            "unknown-argument", f'there is no argument "{name}" to {title}', did_you_mean(name, known) if known else ""
        )
        for name in keywords
        if name not in known and (takes_options or not rest)
    ]
    raise_if_any(problems)
    try:
        bound = signature.bind(*arguments, **keywords)
    except TypeError as error:
        raise InputError(Problem("usage", f"in the call of {title}: {error}", f"See help({title[:-2]}).")) from None
    for name, value in bound.arguments.items():
        annotation = _annotation(function, parameter := signature.parameters[name])
        for key in value if parameter is rest else ():
            with gathering(problems):
                value[key] = _argument(key, value[key], annotation)
        if parameter is not rest and parameter.kind is not parameter.VAR_POSITIONAL:
            with gathering(problems):
                bound.arguments[name] = _argument(name, value, annotation)
    raise_if_any(problems)
    return bound


def _recover_inputs(function: Callable[..., Any], bound: inspect.BoundArguments) -> list[Problem]:
    """Any file that is given may be part of some run's results."""
    recovered = []
    for name, value in bound.arguments.items():
        annotation = _annotation(function, bound.signature.parameters[name])
        if name not in _OUTPUTS and (takes_path(annotation) or takes_paths(annotation)):
            for given in value if isinstance(value, list | tuple) else [value]:
                if isinstance(given, str | PathLike):
                    recovered += recover_around(Path(given))
    return recovered


def _as_python(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_python, value))}]"
    if callable(value):
        return str(getattr(value, "__name__", "..."))
    if isinstance(value, RemembersCall) and value._call:
        return value._call
    return repr(os.fspath(value) if isinstance(value, PathLike) else value)


def _call_as_python(owner: str, name: str, arguments: Sequence[object], keywords: Mapping[str, object]) -> str:
    given = [*map(_as_python, arguments), *(f"{keyword}={_as_python(value)}" for keyword, value in keywords.items())]
    return f"{owner}.{name}({', '.join(given)})"


def _remember(made: object, call: str) -> None:
    if isinstance(made, dict):
        for key, each in made.items():
            _remember(each, f"{call}[{key!r}]")
    elif isinstance(made, RemembersCall) and not made._call:
        object.__setattr__(made, "_call", call)  # Models and results are frozen.


def public(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """Mark a function of the public API, or a method of a `RemembersCall`."""
    is_method = "." in function.__qualname__

    @functools.wraps(function)
    def checked_call(*arguments: Any, **keywords: Any) -> Made:
        bound = _bound(function, arguments, keywords)
        if is_method:
            owner = arguments[0]._call
            call = _call_as_python(owner, function.__name__, arguments[1:], keywords)
            command = owner  # A file records how its result was made, and not the `write` that saved it.
        else:
            owner = "les_tariffs"
            command = call = _call_as_python(owner, function.__name__, arguments, keywords)
        recovered = _recover_inputs(function, bound)
        try:
            with recording_command(command):
                made = function(*bound.args, **bound.kwargs)
        except InputError as error:
            error.problems = (*recovered, *error.problems)  # An undone run may be why a file is missing.
            raise
        if recovered and isinstance(made, RemembersCall):
            object.__setattr__(made, "_recovered", tuple(recovered))
        if owner:
            _remember(made, call)
        return made

    if not is_method:
        checked_call.__module__ = "les_tariffs"  # Pickles and help() then use the public name.
    return checked_call


def recorded(getter: Callable[[Owner], Made]) -> Callable[[Owner], Made]:
    """Mark a property that states the command, as a summary does, or that hands out further results."""

    @functools.wraps(getter)
    def get(self: Owner) -> Made:
        with recording_command(self._call):
            made = getter(self)
        if self._call:
            _remember(made, f"{self._call}.{getter.__name__}")
        return made

    return get
