from pathlib import Path
from typing import Annotated

import typer

from les_tariffs.commands import shared
from les_tariffs.commands.explain import Boundary, Tariff
from les_tariffs.commands.shared import DEFAULTS
from outputs.terminal import print_written


def compare(
    old: Annotated[Path | None, typer.Argument(help="The earlier workbook. Leave both out for the example.")] = None,
    new: Annotated[Path | None, typer.Argument(help="The later one. Leave it out for two years of one pack.")] = None,
    old_year: Annotated[str | None, typer.Option(metavar="2022/23", help="The year to take from OLD.")] = None,
    new_year: Annotated[str | None, typer.Option(metavar="2023/24", help="The year to take from NEW.")] = None,
    tariff: Tariff = "Domestic Aggregated",
    boundary: Boundary = None,
    solution: shared.Solution = DEFAULTS.solution,
    les_share: shared.LesShare = None,
    les_volumes: shared.LesVolumes = None,
    les_averages: shared.LesAverages = None,
    layout: shared.Layout = None,
    new_layout: Annotated[Path | None, typer.Option(metavar="FILE", help="NEW's layout file, if it differs.")] = None,
    exceeded_capacity: shared.ExceededCapacity = DEFAULTS.exceeded_capacity,
    negative_charges: shared.NegativeCharges = DEFAULTS.negative_charges,
    hv_customer_costs: shared.HvCustomerCosts = DEFAULTS.hv_customer_costs,
    direct_transformation: shared.DirectTransformation = DEFAULTS.direct_transformation,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Show what moved tariffs and typical bills, and why."""
    from les_tariffs.workflows import compare as workflow
    from outputs.audit.compare import print_comparison

    shared.announce_example(old)
    result = workflow.compare(
        old,
        new,
        old_year=old_year,
        new_year=new_year,
        layout=layout,
        new_layout=new_layout,
        tariff=tariff,
        boundary=boundary,
        solution=solution,
        les_share=les_share,
        les_volumes=les_volumes,
        les_averages=les_averages,
        exceeded_capacity=exceeded_capacity,
        negative_charges=negative_charges,
        hv_customer_costs=hv_customer_costs,
        direct_transformation=direct_transformation,
    )
    written = result.write(out)
    print_comparison(result._sides, result._subject)
    print_written(written)
