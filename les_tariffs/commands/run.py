from typing import Annotated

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
    year: shared.Year = None,
    exceeded_capacity: shared.ExceededCapacity = DEFAULTS.exceeded_capacity,
    negative_charges: shared.NegativeCharges = DEFAULTS.negative_charges,
    hv_customer_costs: shared.HvCustomerCosts = DEFAULTS.hv_customer_costs,
    direct_transformation: shared.DirectTransformation = DEFAULTS.direct_transformation,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the audit workbook.")] = False,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Price a CDCM workbook and write Tables 146B.1-3."""
    from les_tariffs import model
    from outputs.run_terminal import print_run

    shared.announce_example(workbook)
    result = model.run(
        workbook,
        solution,
        year=year,
        les_share=les_share,
        les_volumes=les_volumes,
        les_averages=les_averages,
        exceeded_capacity=exceeded_capacity,
        negative_charges=negative_charges,
        hv_customer_costs=hv_customer_costs,
        direct_transformation=direct_transformation,
    )
    written = result.write(out, workings=workings)
    print_run(result._run)
    print_written(written)
