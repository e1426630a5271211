from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared


@shared.with_flags(shared.LES_FLAGS)
def run(
    workbook: shared.Workbook = None,
    year: Annotated[str | None, typer.Option(metavar="2023/24|all", help="The charging year, or every year.")] = None,
    layout: shared.Layout = None,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the audit workbook.")] = False,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **les: Any,
) -> None:
    """Price a CDCM workbook and write Tables 146B.1-3."""
    from arp_inputs.tables.models.years import means_every_year

    shared.announce_example(workbook)
    result = (
        les_tariffs.run_years(workbook, layout=layout, **les)
        if means_every_year(year)
        else les_tariffs.run(workbook, year=year, layout=layout, **les)
    )
    shared.finish(result, result.write(out, workings=workings), strict)
