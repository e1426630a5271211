"""What commands print. Plain text, since importing rich would take longer than pricing a network."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import typer

from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import first_few
from outputs.style.journal import KEPT_FOLDER
from outputs.style.results_folder import Kept, Written

MAX_PROBLEMS_SHOWN, MAX_UNGROUPED = 200, 8
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", colour: str | None = None, error: bool = False) -> None:
    """Print a line, with any control character from a user's file shown as a question mark."""
    typer.secho(_CONTROL.sub("?", text), fg=colour, bold=colour == "red", err=error)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left and the rest right."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(widths[at]) if at < text_columns else cell.rjust(widths[at]) for at, cell in enumerate(line)
        )
        say("  ".join(cells).rstrip())


def _print_problems(problems: Sequence[Problem], prefix: str, colour: str | None, error: bool) -> None:
    for problem in problems[:MAX_PROBLEMS_SHOWN]:
        say(f"{prefix}{problem}", colour, error)
    if len(problems) > MAX_PROBLEMS_SHOWN:
        say(f"... and {len(problems) - MAX_PROBLEMS_SHOWN:,} more.", colour, error)


def briefly(problems: Sequence[Problem]) -> list[Problem]:
    """A workbook's many problems as a line for each kind, the commonest first, since it is the likely cause."""
    listed = [problem for problem in problems if problem.inspectable]
    if len(listed) <= MAX_UNGROUPED:
        return list(problems)
    kinds: dict[tuple[str, str], list[Problem]] = {}
    for problem in listed:
        kinds.setdefault((problem.source.file if problem.source else "", problem.check), []).append(problem)
    lines = [
        replace(first, fix=f"{first.fix} The same fault is in {len(rest):,} more {'places' if rest[1:] else 'place'}.")
        if rest
        else first
        for first, *rest in sorted(kinds.values(), key=len, reverse=True)
    ]
    pointer = Problem("more", f"to list all {len(listed):,} problems, give the workbook to les-tariffs inspect")
    return [*lines, *(problem for problem in problems if not problem.inspectable), pointer]


def print_errors(problems: Sequence[Problem]) -> None:
    _print_problems(problems, "", None, error=True)


def _print_kept(kept: Sequence[Kept]) -> None:
    """Say where the files that were in the way have gone: renamed beside the results, or moved to a kept folder."""
    names: dict[tuple[Path, str], list[str]] = {}
    for was, now, why in kept:
        if was.parent == now.parent:
            say(f"Kept {was.name} ({why}) as {now}")
        else:
            folder = next(parent for parent in now.parents if parent.parent.name == KEPT_FOLDER)
            names.setdefault((folder, why), []).append(str(now.relative_to(folder)))
    for (folder, why), its in names.items():
        say(f"Kept {first_few(its, MAX_UNGROUPED)} ({why}) in {folder}", "yellow")


def print_tidying(written: Written) -> None:
    """What was done to make room for new files."""
    _print_problems(written.recovered, "Note: ", None, error=False)
    _print_kept(written.kept)


def print_ending(provenance: Provenance, written: Sequence[object]) -> None:
    """The self-checks come last, so that a failure is what stays on the screen."""
    _print_problems(provenance.notes, "Note: ", None, error=False)
    _print_problems(provenance.other_warnings, "Warning: ", "yellow", error=False)
    if isinstance(written, Written):
        print_tidying(written)
    if written:
        say("Wrote " + ", ".join(map(str, written)))
    for text in provenance.assurances:
        say(text)
    for text in provenance.alarms:
        say(text, "red")
