from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import shared


def reconcile(
    workbook: shared.Workbook = None,
    schedule: Annotated[
        Path | None, typer.Argument(help="A published schedule. Leave it out for the workbook's own tariff table.")
    ] = None,
    published_adders: Annotated[
        bool, typer.Option("--published-adders", help="Use the pass-through adders in the schedule's Annex 7.")
    ] = False,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Check published charges against a workbook's inputs. Exits 1 if they differ."""

    shared.announce_example(workbook)
    result = les_tariffs.reconcile(workbook, schedule, published_adders=published_adders, year=year, layout=layout)
    result.show(result.write(out))
    if not result.reconciled:
        raise typer.Exit(1)
