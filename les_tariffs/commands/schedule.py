from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, switch, with_flags

Schedule = Annotated[
    Path | None, typer.Argument(help="A published schedule of charges. Leave it out for the bundled example.")
]
_STRICT = "Check the schedule, and exit with status 1 also if there is a query or any of it could not be read."


@with_flags(
    check=switch("--check", "Check the schedule against itself. Exits 1 if its figures contradict each other."),
    host=file_flag("The host's schedule, which an independent distributor's should mirror. Checks both, and compares."),
)
def schedule(
    schedule: Schedule = None,
    strict: Annotated[bool, typer.Option("--strict", help=_STRICT)] = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Turn a published schedule of charges into plain CSV files, and check it."""
    shared.announce_example(schedule)
    flags["check"] = flags["check"] or strict
    result = les_tariffs.schedule(schedule, **flags)
    result.show(result.write(out))
    if (flags["check"] or flags["host"]) and (result.has_contradictions or (strict and not result.is_clean)):
        raise typer.Exit(1)
