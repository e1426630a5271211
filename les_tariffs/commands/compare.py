from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, flag, with_flags

Old = Annotated[Path | None, typer.Argument(help="The earlier workbook. Leave both out for the example.")]
New = Annotated[Path | None, typer.Argument(help="The later one. Leave it out for two years of one pack.")]


@with_flags(
    old_year=flag(str, "2022/23", "The year to take from OLD."),
    new_year=flag(str, "2023/24", "The year to take from NEW."),
    layout=shared.LAYOUT,
    new_layout=file_flag("NEW's layout file, if it differs."),
    **shared.TARIFF_FLAGS,
    **shared.LES_FLAGS,
)
def compare(
    old: Old = None, new: New = None, strict: shared.Strict = False, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Show what moved tariffs and typical bills, and why."""
    shared.announce_example(old)
    result = les_tariffs.compare(old, new, **flags)
    shared.finish(result, result.write(out), strict)
