from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from cdcm_les.options import SOLUTIONS
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, flag, with_flags

Old = Annotated[
    Path | None,
    typer.Argument(
        help="A CDCM workbook, a schedule of charges, a results folder or a tariffs.xlsx. "
        "Leave both out for the example."
    ),
]
New = Annotated[
    Path | None, typer.Argument(help="Another of any of those. Leave it out for two years or solutions of OLD.")
]


@with_flags(
    old_year=flag(str, "2022/23", "The year to take from OLD, if it has several."),
    new_year=flag(str, "2023/24", "The year to take from NEW, if it has several."),
    layout=shared.LAYOUT,
    new_layout=file_flag("NEW's layout file, if it differs from OLD's."),
    new_solution=flag(str, "|".join(SOLUTIONS), "The DCP 328 solution to price NEW under, if it differs from OLD's."),
    **shared.TARIFF_FLAGS,
    **shared.LES_FLAGS,
)
def compare(
    old: Old = None, new: New = None, strict: shared.Strict = False, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Show how charges moved and, given two workbooks, why."""
    shared.announce_example(old)
    result = les_tariffs.compare(old, new, **flags)
    shared.finish(result, result.write(out), strict)
