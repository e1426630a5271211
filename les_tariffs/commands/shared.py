"""Arguments and flags that several commands have."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cdcm_les.options import QUESTIONS, SOLUTIONS, Options, Question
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


def parse_share(text: str | float) -> float:
    """A proportion, written as it may be in a file: 0.005 or 0.5%."""
    from arp_inputs.files.cells import NotANumberError, parse_number

    with suppress(NotANumberError):
        if (share := parse_number(text)) is not None:
            return share
    raise typer.BadParameter(f'"{text}" is not a share between 0 and 1. Write it like 0.005 or 0.5%.')


def share_flag(help: str, default: float | None = None) -> Flag:
    return Annotated[float | None, typer.Option(metavar="X", help=help, parser=parse_share)], default


def _choices_help(question: Question) -> str:
    return " ".join([f"{question.text}.", *(f"[{name}] {meaning}." for name, meaning in question.answers.items())])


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
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for results. Your own files there are never lost.")]
Strict = Annotated[
    bool,
    typer.Option(
        "--strict", help="Exit with status 1 if the workbook's own results differ from ours or cannot be read."
    ),
]
YEAR = flag(str, "2023/24", "The charging year to take, if the workbook has several or names none.")
LAYOUT = file_flag("Says which cells hold any inputs that are not found by their labels. inspect writes one to edit.")
OPTION_FLAGS = {
    name: flag(str, "|".join(question.answers), _choices_help(question), getattr(Options(), name))
    for name, question in QUESTIONS.items()
}
VOLUME_FLAGS = {
    "les_share": share_flag(
        "The share of all volumes that is behind a private network (LES), as 0.005 or 0.5%. A third goes at each "
        "of the LV, LV substation and HV boundaries."
    ),
    "les_volumes": file_flag("A CSV or workbook of LES volumes by tariff and boundary, in place of a share."),
}
LES_FLAGS = {
    "solution": flag(str, "|".join(SOLUTIONS), " ".join(f"{one.description}." for one in SOLUTIONS.values()), "B"),
    **VOLUME_FLAGS,
    "les_averages": file_flag(
        "A CSV or workbook giving any tariff's average customer, in place of the forecast's. That customer's capacity "
        "and reactive charges go into the LES fixed charge."
    ),
    **OPTION_FLAGS,
}
TARIFF_FLAGS = {
    "tariff": flag(str, "NAME", 'The tariff, or enough of its name: "lv site 2".', "Domestic Aggregated"),
    "boundary": flag(
        str, "B", 'An LES boundary, such as HV, or "LDNO LV" or "LDNO HV". Leave it out for the all-the-way tariff.'
    ),
}


def finish(results: "Results", written: Sequence[Path], strict: bool = False) -> None:
    results.show(written)
    if strict and results.self_check_failed:
        raise typer.Exit(1)


def announce_example(given: object) -> None:
    if not given:
        say('No input file was given, so this is the bundled example: the fictional "Example Networks".')
