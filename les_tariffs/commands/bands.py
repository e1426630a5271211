from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import shared

Sites = Annotated[
    Path | None, typer.Argument(help="A list with columns site, group and value. Leave it out for the bundled example.")
]
Determine = Annotated[bool, typer.Option("--determine", help="Set the boundaries from the list's own percentiles.")]
Percentile = Annotated[
    str | None, typer.Option(metavar="inclusive|nearest-rank", help="The rule for --determine.  [default: inclusive]")
]
Boundaries = Annotated[Path | None, typer.Option(metavar="FILE", help="Boundaries to add to the published ones.")]


def bands(
    sites: Sites = None,
    determine: Determine = False,
    year: shared.Year = None,
    percentile: Percentile = None,
    boundaries: Boundaries = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Put sites into residual charging bands."""

    shared.announce_example(sites)
    result = les_tariffs.bands(sites, determine=determine, year=year, percentile=percentile, boundaries=boundaries)
    result.show(result.write(out))
