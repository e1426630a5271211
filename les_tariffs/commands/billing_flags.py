"""Arguments and flags that `bill` and `rebate-claim` share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from cdcm_les.base.problems import InputError, Problem, Source
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, flag, switch

Network = Annotated[
    Path | None, typer.Argument(help="The network: a TOML file or a workbook. Leave it out for the bundled example.")
]
# An option takes one value, so the files after the first of `--data A B C` arrive as arguments.
MoreData = Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="FILE")]
FLAGS = {
    "data": flag(list[Path], "FILE...", "Half-hourly meter data: files, wildcards or a folder."),
    "kwh": file_flag("Monthly kWh by time band, for customers with no half-hourly data."),
    "time_bands": file_flag("A schedule or a list of time bands, if the tariffs come without any."),
    "first_day": flag(str, "2022-10-01", "The first day, if not the data's.", name="--from"),
    "last_day": flag(str, "2022-10-31", "The last day, if not the data's.", name="--to"),
    "time_zone": flag(str, "UTC|clock", "Whether the meter data is in UTC (GMT) or UK clock time."),
    "times": flag(str, "start|end", "Whether the meter data's times are the starts or the ends of half hours."),
    "mpan": flag(str, "MPAN", "The meter, for meter data that names none."),
    "data_layout": file_flag('TOML that names the meter data\'s columns, in lines such as columns.date = "B".'),
    "allow_gaps": switch("--allow-gaps", "Bill what is there, though readings are missing."),
    "boundaries": file_flag("Residual band boundaries to add to the published ones."),
}


def charge(
    work: Callable[..., Any], network: Path | None, following: list[Path] | None, out: Path, flags: dict[str, Any]
) -> None:
    flagged = flags["data"] or []
    shared.announce_example(network or flagged or flags["kwh"])
    if following and not flagged:
        fix = "Give one network, put --data before meter data, and repeat --tariffs for each path."
        raise InputError(Problem("usage", "this follows no flag", fix, Source(str(following[0]))))
    result = work(network, **flags | {"tariffs": flags["tariffs"] or (), "data": [*flagged, *(following or ())]})
    # With both a repeated flag and several files after one, the order of the files is lost. It seldom matters.
    replaced = [warning for warning in result.warning_details if warning.check == "readings-replaced"]
    if replaced and following and len(flagged) > 1:
        fix = "List them all after one --data, the earliest first."
        raise InputError(Problem("usage", "some files disagree, so their order matters", fix, replaced[0].source))
    result.show(result.write(out))
