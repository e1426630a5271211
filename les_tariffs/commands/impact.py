from pathlib import Path
from typing import Annotated

import typer

from les_tariffs.commands import shared
from les_tariffs.commands.shared import DEFAULTS
from outputs.terminal import print_written

Workbooks = Annotated[
    list[Path] | None, typer.Argument(help="CDCM workbooks, or folders of them. Leave out for the bundled example.")
]
Share = Annotated[float, typer.Option(metavar="X", help="The share of ATW volumes behind an LES (0.005 is 0.5%).")]
Split = Annotated[
    str, typer.Option(metavar="LV:LVSUB:HV", help='That share by boundary: a ratio, or as in "LV=60%,EHV=40%".')
]


def impact(
    workbooks: Workbooks = None,
    les_share: Share = 0.005,
    split: Split = "1:1:1",
    year: shared.Year = None,
    layout: shared.Layout = None,
    exceeded_capacity: shared.ExceededCapacity = DEFAULTS.exceeded_capacity,
    negative_charges: shared.NegativeCharges = DEFAULTS.negative_charges,
    hv_customer_costs: shared.HvCustomerCosts = DEFAULTS.hv_customer_costs,
    direct_transformation: shared.DirectTransformation = DEFAULTS.direct_transformation,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Assess DCP 328's impact on revenue and bills, in any set of areas."""
    from les_tariffs.workflows.impact import impact as assess
    from outputs.impact.findings import print_impact

    shared.announce_example(workbooks)
    result = assess(
        workbooks or None,
        les_share=les_share,
        split=split,
        year=year,
        layout=layout,
        exceeded_capacity=exceeded_capacity,
        negative_charges=negative_charges,
        hv_customer_costs=hv_customer_costs,
        direct_transformation=direct_transformation,
    )
    written = result.write(out)
    print_impact(result._assessment)
    print_written(written)
