import os
from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from cdcm_les.options import SOLUTIONS
from les_tariffs.commands import shared
from les_tariffs.commands.run import PRICING_FLAGS
from les_tariffs.commands.shared import flag, switch, with_flags

Workbook = Annotated[
    Path | None,
    typer.Argument(help="A CDCM workbook, or a folder or quoted wildcard of them. Leave it out for the example."),
]
Schedule = Annotated[
    Path | None,
    typer.Argument(
        help="A published schedule or someone's Tables 146B.1-3, or a folder or quoted wildcard of them, to be paired "
        "by area and year. Leave it out for the workbook's own tariffs and typical bills."
    ),
]
_SOLUTION = "The DCP 328 solution that LES tables are checked under. By default the one that they state, or else B."
_PCDM = "A PCDM workbook, or a folder of them, so that Annex 4's rows at EHV boundaries are compared too."


@with_flags(
    published_adders=switch("--published-adders", "Use the pass-through adders in the schedule's Annex 7."),
    year=flag(str, "2023/24", "The one charging year to check. By default, every year is checked."),
    layout=shared.LAYOUT,
    **PRICING_FLAGS | {"pcdm": flag(Path, "FILE", _PCDM)},
    **shared.LES_FLAGS | {"solution": flag(str, "|".join(SOLUTIONS), _SOLUTION)},
    processes=flag(int, "N", "How many of a folder's files to read at once. By default, one for each core."),
)
def reconcile(
    workbook: Workbook = None, schedule: Schedule = None, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Check published charges or LES tables against their inputs. Exits 1 if they differ."""
    shared.announce_example(workbook)
    if flags["processes"] is None:
        flags["processes"] = os.cpu_count() or 1
    result = les_tariffs.reconcile(workbook, schedule, **flags)
    result.show(result.write(out))
    if not result.reconciled:
        raise typer.Exit(2 if result.faults else 1)
