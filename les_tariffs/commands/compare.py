from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.explain import Boundary, Tariff


@shared.with_flags(shared.LES_FLAGS)
def compare(
    old: Annotated[Path | None, typer.Argument(help="The earlier workbook. Leave both out for the example.")] = None,
    new: Annotated[Path | None, typer.Argument(help="The later one. Leave it out for two years of one pack.")] = None,
    old_year: Annotated[str | None, typer.Option(metavar="2022/23", help="The year to take from OLD.")] = None,
    new_year: Annotated[str | None, typer.Option(metavar="2023/24", help="The year to take from NEW.")] = None,
    tariff: Tariff = "Domestic Aggregated",
    boundary: Boundary = None,
    layout: shared.Layout = None,
    new_layout: Annotated[Path | None, typer.Option(metavar="FILE", help="NEW's layout file, if it differs.")] = None,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **les: Any,
) -> None:
    """Show what moved tariffs and typical bills, and why."""

    shared.announce_example(old)
    result = les_tariffs.compare(
        old,
        new,
        old_year=old_year,
        new_year=new_year,
        layout=layout,
        new_layout=new_layout,
        tariff=tariff,
        boundary=boundary,
        **les,
    )
    shared.finish(result, result.write(out), strict)
