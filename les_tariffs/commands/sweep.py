from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import flag, switch, with_flags
from outputs.style.terminal import say

Scenarios = Annotated[
    Path | None, typer.Argument(help="A CSV or sheet of changes. Leave it out for LES take-up from 0 to 10%.")
]


@with_flags(
    draws=flag(int, "N", "Draws for each case: the file's number, or else 10,000."),
    seed=flag(int, "N", "Replaces the file's. One seed always gives the same draws."),
    tariff=flag(str, "NAME", "The tariff that the charts follow.  [default: Domestic Aggregated]"),
    ehv_tables=switch("--ehv-tables", "Also price the LES tables at the five EHV boundaries."),
    keep_draws=switch("--keep-draws", "Also write each draw's values, typical bills and revenue."),
    year=shared.YEAR,
    layout=shared.LAYOUT,
    **shared.LES_FLAGS,
)
def sweep(
    workbook: shared.Workbook = None,
    scenarios: Scenarios = None,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Price a workbook under named cases, a grid or random draws."""
    from outputs.sweep.terminal import progress_bar

    shared.announce_example(workbook)
    with progress_bar() as progress:
        result = les_tariffs.sweep(workbook, scenarios, progress=progress, **flags)
    if scenarios is None:
        say("No scenario file was given, so this is the bundled example: LES take-up from 0 to 10%.")
    shared.finish(result, result.write(out), strict)
