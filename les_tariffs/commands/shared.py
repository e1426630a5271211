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


def _question(name: str) -> Any:
    question = QUESTIONS[name]
    return typer.Option(metavar="|".join(question.answers), help=f"{question.text}: see docs/les.md.")


Workbook = Annotated[Path | None, typer.Argument(help="A CDCM workbook. Leave it out for the bundled example.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for results.")]
Year = Annotated[str | None, typer.Option(metavar="2023/24", help="The charging year.")]
Layout = Annotated[Path | None, typer.Option(metavar="FILE", help="A layout file, as written by inspect.")]
LesShare = Annotated[
    float | None,
    typer.Option(metavar="X", help="The share of ATW volumes behind an LES (0.005 is 0.5%), a third at each boundary."),
]
LesVolumes = Annotated[Path | None, typer.Option(metavar="FILE", help="LES volumes by tariff and boundary.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 if a self-check fails or is incomplete.")]

# By name, each flag's type and default.
Flags = dict[str, tuple[Any, object]]
OPTION_FLAGS: Flags = {name: (Annotated[str, _question(name)], getattr(Options(), name)) for name in QUESTIONS}
LES_FLAGS: Flags = {
    "solution": (Annotated[str, typer.Option(metavar="|".join(SOLUTIONS), help="The DCP 328 solution.")], "B"),
    "les_share": (LesShare, None),
    "les_volumes": (LesVolumes, None),
    "les_averages": (
        Annotated[Path | None, typer.Option(metavar="FILE", help="Average customers for tariffs with no MPANs.")],
        None,
    ),
    **OPTION_FLAGS,
}


def with_flags(flags: Flags) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags, which it takes as keyword arguments. typer reads flags from the signature."""

    def add(command: Callable[..., None]) -> Callable[..., None]:
        *own, _ = inspect.signature(command).parameters.values()
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(name, keyword, annotation=x, default=usual) for name, (x, usual) in flags.items()]
        command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        return command

    return add


def finish(results: "Results", written: Sequence[Path], strict: bool = False) -> None:
    results.show(written)
    if strict and results.self_check_failed:
        raise typer.Exit(1)


def announce_example(given: object) -> None:
    if not given:
        say('No input file was given, so this is the bundled example: the fictional "Example Networks".')
