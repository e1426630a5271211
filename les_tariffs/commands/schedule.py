from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, switch, with_flags

Schedule = Annotated[
    Path | None, typer.Argument(help="A published schedule of charges. Leave it out for the bundled example.")
]


@with_flags(
    check=switch("--check", "Check the schedule against itself. Exits 1 if its figures contradict each other."),
    host=file_flag("The host's schedule, which an independent distributor's should mirror. Checks that as well."),
)
def schedule(schedule: Schedule = None, out: shared.Out = shared.RESULTS, **flags: Any) -> None:
    """Turn a published schedule of charges into plain CSV files, and check it."""
    shared.announce_example(schedule)
    result = les_tariffs.schedule(schedule, **flags)
    result.show(result.write(out))
    if (flags["check"] or flags["host"]) and result.has_contradictions:
        raise typer.Exit(1)
