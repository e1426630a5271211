"""Arguments and flags that several commands have."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cdcm_les.options import QUESTIONS, SOLUTIONS, Options
from outputs.style.terminal import say

if TYPE_CHECKING:
    from les_tariffs.base import Results

RESULTS = Path("results")

# A flag's type and its default.
Flag = tuple[Any, object]


def flag(kind: Any, metavar: str, help: str, default: object = None, name: str = "") -> Flag:
    return Annotated[kind | None, typer.Option(*filter(None, [name]), metavar=metavar, help=help)], default


def file_flag(help: str) -> Flag:
    return flag(Path, "FILE", help)


def switch(name: str, help: str) -> Flag:
    return Annotated[bool, typer.Option(name, help=help)], False


def with_flags(**flags: Flag) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the flags that it passes on to its Python function. typer reads them from the signature."""

    def add(command: Callable[..., None]) -> Callable[..., None]:
        *own, out, _ = inspect.signature(command).parameters.values()
        added = [out.replace(name=name, annotation=kind, default=default) for name, (kind, default) in flags.items()]
        command.__signature__ = inspect.Signature([*own, *added, out])  # type: ignore[attr-defined]
        return command

    return add


Workbook = Annotated[Path | None, typer.Argument(help="A CDCM workbook. Leave it out for the bundled example.")]
AnyWorkbook = Annotated[Path | None, typer.Argument(help="Any model's workbook. Leave it out for the example.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for results.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if a self-check fails or is incomplete.")]
YEAR, LAYOUT = flag(str, "2023/24", "The charging year."), file_flag("A layout file, as written by inspect.")
OPTION_FLAGS = {
    name: flag(str, "|".join(question.answers), f"{question.text}: see docs/les.md.", getattr(Options(), name))
    for name, question in QUESTIONS.items()
}
VOLUME_FLAGS = {
    "les_share": flag(float, "X", "The share of ATW volumes behind an LES (0.005 is 0.5%), a third at each boundary."),
    "les_volumes": file_flag("LES volumes by tariff and boundary."),
}
LES_FLAGS = {
    "solution": flag(str, "|".join(SOLUTIONS), "The DCP 328 solution.", "B"),
    **VOLUME_FLAGS,
    "les_averages": file_flag("Average customers for tariffs with no MPANs."),
    **OPTION_FLAGS,
}
TARIFF_FLAGS = {
    "tariff": flag(str, "NAME", 'The tariff, or enough of its name: "lv site 2".', "Domestic Aggregated"),
    "boundary": flag(str, "B", 'An LES boundary, such as HV, or "LDNO LV" or "LDNO HV". Leave it out for ATW.'),
}


def finish(results: "Results", written: Sequence[Path], strict: bool = False) -> None:
    results.show(written)
    if strict and results.self_check_failed:
        raise typer.Exit(1)


def announce_example(given: object) -> None:
    if not given:
        say('No input file was given, so this is the bundled example: the fictional "Example Networks".')
