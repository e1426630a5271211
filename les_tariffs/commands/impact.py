from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared

Workbooks = Annotated[
    list[Path] | None, typer.Argument(help="CDCM workbooks, or folders of them. Leave out for the bundled example.")
]
Share = Annotated[float, typer.Option(metavar="X", help="The share of ATW volumes behind an LES (0.005 is 0.5%).")]
Split = Annotated[
    str, typer.Option(metavar="LV:LVSUB:HV", help='That share by boundary: a ratio, or as in "LV=60%,EHV=40%".')
]


@shared.with_flags(shared.OPTION_FLAGS)
def impact(
    workbooks: Workbooks = None,
    les_share: Share = 0.005,
    split: Split = "1:1:1",
    year: shared.Year = None,
    layout: shared.Layout = None,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **les: Any,
) -> None:
    """Assess DCP 328's impact on revenue and bills, in any set of areas."""

    shared.announce_example(workbooks)
    result = les_tariffs.impact(
        workbooks or None,
        les_share=les_share,
        split=split,
        year=year,
        layout=layout,
        **les,
    )
    shared.finish(result, result.write(out), strict)
