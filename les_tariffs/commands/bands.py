from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, flag, switch, with_flags

Sites = Annotated[
    Path | None, typer.Argument(help="A list with columns site, group and value. Leave it out for the bundled example.")
]


@with_flags(
    determine=switch("--determine", "Set the boundaries from the list's own percentiles."),
    year=flag(str, "2026/27", "The charging year whose band limits apply. By default, today's."),
    percentile=flag(
        str,
        "inclusive|nearest-rank",
        "Interpolate as Excel's PERCENTILE.INC does, or take a site's own value.  [default: inclusive]",
    ),
    boundaries=file_flag("A list of band limits to add, with columns from_year, group, p40, p70, p85."),
    by_supplier=switch("--by-supplier", "List each supplier's MPANs and bands, from columns supplier and mpan."),
)
def bands(sites: Sites = None, out: shared.Out = shared.RESULTS, **flags: Any) -> None:
    """Put sites into residual charging bands."""
    shared.announce_example(sites)
    result = les_tariffs.bands(sites, **flags)
    result.show(result.write(out))
