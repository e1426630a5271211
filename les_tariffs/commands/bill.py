from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import billing_flags as flags
from les_tariffs.commands import shared

Tariffs = Annotated[
    list[Path] | None,
    typer.Option(metavar="PATH", help="A published schedule, or a run or edcm folder. Repeat it for each year."),
]
Solution = Annotated[
    str | None, typer.Option(metavar="B|A|draft", help="The DCP 328 solution.  [default: that of the tariffs, or B]")
]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="difference, shared, fully-settled or ehv.")]


def bill(
    network: flags.Network = None,
    more_data: flags.MoreData = None,
    tariffs: Tariffs = None,
    data: flags.Data = None,
    kwh: flags.Kwh = None,
    time_bands: flags.TimeBands = None,
    solution: Solution = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    time_zone: flags.TimeZone = None,
    allow_gaps: flags.AllowGaps = False,
    boundaries: flags.Boundaries = None,
    example: Example = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Bill a private network from its meter data."""

    shared.announce_example(network or data or kwh)
    result = les_tariffs.bill(
        network,
        tariffs=tariffs or (),
        data=flags.data_files(data, more_data),
        kwh=kwh,
        time_bands=time_bands,
        solution=solution,
        first_day=first_day,
        last_day=last_day,
        time_zone=time_zone,
        allow_gaps=allow_gaps,
        boundaries=boundaries,
        example=example,
    )
    flags.check_order(data, more_data, result.warning_details)
    result.show(result.write(out))
