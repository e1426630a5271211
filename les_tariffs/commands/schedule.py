from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import shared
from outputs.style.terminal import say


def schedule(
    schedule: Annotated[
        Path | None, typer.Argument(help="A published schedule of charges. Leave it out for the bundled example.")
    ] = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Turn a published schedule of charges into plain CSV files."""
    shared.announce_example(schedule)
    result = les_tariffs.schedule(schedule)
    result.show(result.write(out))
    if (out / "tariffs.xlsx").exists():
        say("tariffs.xlsx in this folder is from an earlier run; tariffs.csv and summary.json are now the schedule's.")
