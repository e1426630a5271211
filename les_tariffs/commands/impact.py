from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.run import CHANGES
from les_tariffs.commands.shared import flag, with_flags

Workbooks = Annotated[
    list[Path] | None, typer.Argument(help="CDCM workbooks, or folders of them. Leave out for the bundled example.")
]


@with_flags(
    les_share=shared.share_flag(
        "The share of all volumes that is behind a private network (LES), as 0.005 or 0.5%.", 0.005
    ),
    split=flag(str, "LV:LVSUB:HV", 'That share by boundary: a ratio, or as in "LV=60%,EHV=40%".', "1:1:1"),
    year=shared.YEAR,
    layout=shared.LAYOUT,
    changes=CHANGES,
    **shared.OPTION_FLAGS,
)
def impact(
    workbooks: Workbooks = None, strict: shared.Strict = False, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Assess DCP 328's impact on revenue and bills, in any set of areas."""
    shared.announce_example(workbooks)
    result = les_tariffs.impact(workbooks or None, **flags)
    shared.finish(result, result.write(out), strict)
