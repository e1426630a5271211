from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from outputs.style.terminal import say

Scenarios = Annotated[Path | None, typer.Argument(help="A scenario file. Leave it out for LES take-up from 0 to 10%.")]


@shared.with_flags(shared.LES_FLAGS)
def sweep(
    workbook: shared.Workbook = None,
    scenarios: Scenarios = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="Random draws for each case.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same draws.")] = None,
    tariff: Annotated[str | None, typer.Option(metavar="NAME", help="The tariff that the charts follow.")] = None,
    ehv_tables: Annotated[bool, typer.Option("--ehv-tables", help="Add the five EHV LES tables.")] = False,
    keep_draws: Annotated[bool, typer.Option("--keep-draws", help="Also write each draw's bills.")] = False,
    year: shared.Year = None,
    layout: shared.Layout = None,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **les: Any,
) -> None:
    """Price a workbook under named cases, a grid or random draws."""
    from outputs.sweep.terminal import progress_bar

    shared.announce_example(workbook)
    if scenarios is None:
        say("No scenario file was given, so this is the bundled example: LES take-up from 0 to 10%.")
    with progress_bar() as progress:
        result = les_tariffs.sweep(
            workbook,
            scenarios,
            draws=draws,
            seed=seed,
            tariff=tariff,
            ehv_tables=ehv_tables,
            keep_draws=keep_draws,
            year=year,
            layout=layout,
            progress=progress,
            **les,
        )
    shared.finish(result, result.write(out), strict)
