from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared

Tariff = Annotated[str, typer.Option(metavar="NAME", help='The tariff, or enough of its name: "lv site 2".')]
Boundary = Annotated[
    str | None,
    typer.Option(metavar="B", help='An LES boundary, such as HV, or "LDNO LV" or "LDNO HV". Leave it out for ATW.'),
]


@shared.with_flags(shared.LES_FLAGS)
def explain(
    workbook: shared.Workbook = None,
    tariff: Tariff = "Domestic Aggregated",
    boundary: Boundary = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **les: Any,
) -> None:
    """Show how one tariff is built up, step by step."""

    shared.announce_example(workbook)
    result = les_tariffs.explain(
        workbook,
        tariff=tariff,
        boundary=boundary,
        year=year,
        layout=layout,
        **les,
    )
    shared.finish(result, result.write(out), strict)
