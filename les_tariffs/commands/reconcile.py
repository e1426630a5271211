from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import switch, with_flags

Schedule = Annotated[
    Path | None, typer.Argument(help="A published schedule. Leave it out for the workbook's own tariff table.")
]


@with_flags(
    published_adders=switch("--published-adders", "Use the pass-through adders in the schedule's Annex 7."),
    year=shared.YEAR,
    layout=shared.LAYOUT,
)
def reconcile(
    workbook: shared.Workbook = None, schedule: Schedule = None, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Check published charges against a workbook's inputs. Exits 1 if they differ."""
    shared.announce_example(workbook)
    result = les_tariffs.reconcile(workbook, schedule, **flags)
    result.show(result.write(out))
    if not result.reconciled:
        raise typer.Exit(1)
