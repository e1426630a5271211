from typing import Annotated, Any

import typer

from les_tariffs.commands import shared
from les_tariffs.commands.shared import DEFAULTS
from outputs.terminal import print_written


def run(
    workbook: shared.Workbook = None,
    solution: shared.Solution = DEFAULTS.solution,
    les_share: shared.LesShare = None,
    les_volumes: shared.LesVolumes = None,
    les_averages: shared.LesAverages = None,
    year: Annotated[str | None, typer.Option(metavar="2023/24|all", help="The charging year, or every year.")] = None,
    layout: shared.Layout = None,
    exceeded_capacity: shared.ExceededCapacity = DEFAULTS.exceeded_capacity,
    negative_charges: shared.NegativeCharges = DEFAULTS.negative_charges,
    hv_customer_costs: shared.HvCustomerCosts = DEFAULTS.hv_customer_costs,
    direct_transformation: shared.DirectTransformation = DEFAULTS.direct_transformation,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the audit workbook.")] = False,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Price a CDCM workbook and write Tables 146B.1-3."""
    from arp_inputs.years import means_every_year
    from les_tariffs import model
    from outputs.run_terminal import print_run

    shared.announce_example(workbook)
    arguments: dict[str, Any] = {
        "layout": layout,
        "les_share": les_share,
        "les_volumes": les_volumes,
        "les_averages": les_averages,
        "exceeded_capacity": exceeded_capacity,
        "negative_charges": negative_charges,
        "hv_customer_costs": hv_customer_costs,
        "direct_transformation": direct_transformation,
    }
    if means_every_year(year):
        from les_tariffs.workflows.run_years import run_years
        from outputs.years import print_years

        years = run_years(workbook, solution, **arguments)
        written = years.write(out, workings=workings)
        print_years(years._runs, years._left_out)
    else:
        result = model.run(workbook, solution, year=year, **arguments)
        written = result.write(out, workings=workings)
        print_run(result._run)
    print_written(written)
