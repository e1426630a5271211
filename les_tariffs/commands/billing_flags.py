"""Arguments and flags that `bill` and `rebate-claim` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from cdcm_les.base.problems import InputError, Problem, Source

Network = Annotated[
    Path | None, typer.Argument(help="The network: a TOML file or a workbook. Leave it out for the bundled example.")
]
# An option takes one value, so the files after the first of `--data A B C` arrive as arguments.
MoreData = Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="FILE")]
Data = Annotated[
    list[Path] | None, typer.Option(metavar="FILE...", help="Half-hourly meter data: files, wildcards or a folder.")
]
Kwh = Annotated[Path | None, typer.Option(metavar="FILE", help="Monthly kWh by time band, for other customers.")]
TimeBands = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A published schedule or a list of time bands, for a results folder."),
]
FirstDay = Annotated[str | None, typer.Option("--from", metavar="2022-10-01", help="The first day, if not the data's.")]
LastDay = Annotated[str | None, typer.Option("--to", metavar="2022-10-31", help="The last day, if not the data's.")]
TimeZone = Annotated[str | None, typer.Option(metavar="UTC|clock", help="For meter data that does not say.")]
AllowGaps = Annotated[bool, typer.Option("--allow-gaps", help="Bill what is there, though readings are missing.")]
Boundaries = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Residual band boundaries to add to the published ones.")
]


def data_files(flagged: Sequence[Path] | None, following: Sequence[Path] | None) -> list[Path]:
    if following and not flagged:
        fix = "Give one network, put --data before meter data, and repeat --tariffs for each path."
        raise InputError(Problem("usage", "this follows no flag", fix, Source(str(following[0]))))
    return [*(flagged or ()), *(following or ())]


def check_order(flagged: Sequence[Path] | None, following: Sequence[Path] | None, warnings: Sequence[Problem]) -> None:
    """With both a repeated flag and several files after one, the order of the files is lost. It seldom matters."""
    replaced = [warning for warning in warnings if warning.check == "readings-replaced"]
    if replaced and following and len(flagged or ()) > 1:
        fix = "List them all after one --data, the earliest first."
        raise InputError(Problem("usage", "some files disagree, so their order matters", fix, replaced[0].source))
