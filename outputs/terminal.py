"""What commands print. Plain text, since importing rich would take longer than pricing a network."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import typer

from cdcm_les.problems import Problem

MAX_PROBLEMS_SHOWN = 200
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", colour: str | None = None, error: bool = False) -> None:
    typer.secho(_CONTROL.sub("?", text), fg=colour, bold=colour == "red", err=error)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left and the rest right."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (cell.ljust(widths[c]) if c < text_columns else cell.rjust(widths[c]) for c, cell in enumerate(line))
        say("  ".join(cells).rstrip())


def _print_problems(problems: Sequence[Problem], prefix: str, colour: str | None, error: bool) -> None:
    for problem in problems[:MAX_PROBLEMS_SHOWN]:
        say(f"{prefix}{problem}", colour, error)
    if len(problems) > MAX_PROBLEMS_SHOWN:
        say(f"... and {len(problems) - MAX_PROBLEMS_SHOWN:,} more.", colour, error)


def print_warnings(warnings: Sequence[Problem]) -> None:
    _print_problems(warnings, "Warning: ", "yellow", error=False)


def print_errors(problems: Sequence[Problem]) -> None:
    _print_problems(problems, "", None, error=True)


def print_written(paths: Iterable[Path]) -> None:
    say("Wrote " + ", ".join(map(str, paths)))
