from typing import Annotated

import typer

from les_tariffs.commands import shared
from les_tariffs.commands.shared import DEFAULTS
from outputs.terminal import print_written

Tariff = Annotated[str, typer.Option(metavar="NAME", help='The tariff, or enough of its name: "lv site 2".')]
Boundary = Annotated[
    str | None,
    typer.Option(metavar="B", help='An LES boundary, such as HV, or "LDNO LV" or "LDNO HV". Leave it out for ATW.'),
]


def explain(
    workbook: shared.Workbook = None,
    tariff: Tariff = "Domestic Aggregated",
    boundary: Boundary = None,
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
    """Show how one tariff is built up, step by step."""
    from les_tariffs.workflows import explain as workflow
    from outputs.audit.explain import print_build_up

    shared.announce_example(workbook)
    result = workflow.explain(
        workbook,
        tariff=tariff,
        boundary=boundary,
        solution=solution,
        year=year,
        layout=layout,
        les_share=les_share,
        les_volumes=les_volumes,
        les_averages=les_averages,
        exceeded_capacity=exceeded_capacity,
        negative_charges=negative_charges,
        hv_customer_costs=hv_customer_costs,
        direct_transformation=direct_transformation,
    )
    written = result.write(out)
    print_build_up(result._build)
    print_written(written)
