from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import billing_flags as flags
from les_tariffs.commands import shared

Tariffs = Annotated[
    list[Path] | None, typer.Option(metavar="PATH", help="The folder of a Solution A run. Repeat it for each year.")
]
Implementation = Annotated[str | None, typer.Option(metavar="2022-04-01", help="The day the scheme is taken to begin.")]
Requested = Annotated[str | None, typer.Option(metavar="2023-04-17", help="The day of the request.  [default: today]")]


def rebate_claim(
    network: flags.Network = None,
    more_data: flags.MoreData = None,
    tariffs: Tariffs = None,
    implementation_date: Implementation = None,
    request_date: Requested = None,
    year: shared.Year = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    data: flags.Data = None,
    kwh: flags.Kwh = None,
    time_bands: flags.TimeBands = None,
    time_zone: flags.TimeZone = None,
    allow_gaps: flags.AllowGaps = False,
    boundaries: flags.Boundaries = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Draw up an operator's rebate claim under Solution A."""

    shared.announce_example(network or data or kwh)
    result = les_tariffs.rebate_claim(
        network,
        tariffs=tariffs or (),
        implementation_date=implementation_date,
        request_date=request_date,
        year=year,
        first_day=first_day,
        last_day=last_day,
        data=flags.data_files(data, more_data),
        kwh=kwh,
        time_bands=time_bands,
        time_zone=time_zone,
        allow_gaps=allow_gaps,
        boundaries=boundaries,
    )
    flags.check_order(data, more_data, result.warning_details)
    result.show(result.write(out))
