from pathlib import Path
from typing import Annotated

import typer

from les_tariffs.commands import shared
from les_tariffs.commands.shared import DEFAULTS
from outputs.terminal import print_written, say

Scenarios = Annotated[Path | None, typer.Argument(help="A scenario file. Leave it out for LES take-up from 0 to 10%.")]


def sweep(
    workbook: shared.Workbook = None,
    scenarios: Scenarios = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="Random draws for each case.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same draws.")] = None,
    tariff: Annotated[str | None, typer.Option(metavar="NAME", help="The tariff that the charts follow.")] = None,
    ehv_tables: Annotated[bool, typer.Option("--ehv-tables", help="Add the five EHV LES tables.")] = False,
    keep_draws: Annotated[bool, typer.Option("--keep-draws", help="Also write each draw's bills.")] = False,
    solution: shared.Solution = DEFAULTS.solution,
    les_share: shared.LesShare = None,
    les_volumes: shared.LesVolumes = None,
    les_averages: shared.LesAverages = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    exceeded_capacity: shared.ExceededCapacity = DEFAULTS.exceeded_capacity,
    negative_charges: shared.NegativeCharges = DEFAULTS.negative_charges,
    hv_customer_costs: shared.HvCustomerCosts = DEFAULTS.hv_customer_costs,
    direct_transformation: shared.DirectTransformation = DEFAULTS.direct_transformation,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Price a workbook under named cases, a grid or random draws."""
    from les_tariffs.workflows.sweep import sweep as run_sweep
    from outputs.sweep.terminal import print_sweep, progress_bar

    shared.announce_example(workbook)
    if scenarios is None:
        say("No scenario file was given, so this is the bundled example: LES take-up from 0 to 10%.")
    with progress_bar() as progress:
        result = run_sweep(
            workbook,
            scenarios,
            solution=solution,
            draws=draws,
            seed=seed,
            tariff=tariff,
            ehv_tables=ehv_tables,
            keep_draws=keep_draws,
            year=year,
            layout=layout,
            les_share=les_share,
            les_volumes=les_volumes,
            les_averages=les_averages,
            progress=progress,
            exceeded_capacity=exceeded_capacity,
            negative_charges=negative_charges,
            hv_customer_costs=hv_customer_costs,
            direct_transformation=direct_transformation,
        )
    written = result.write(out)
    print_sweep(result._swept, result._focus)
    print_written(written)
