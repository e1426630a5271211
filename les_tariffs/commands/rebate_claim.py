from pathlib import Path
from typing import Any

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.billing_flags import FLAGS, MoreData, Network, charge
from les_tariffs.commands.shared import flag, with_flags


@with_flags(
    tariffs=flag(list[Path], "PATH", "The folder or tariffs.xlsx of a Solution A run. Repeat it for each year."),
    implementation_date=flag(str, "2022-04-01", "The day the scheme is taken to begin."),
    request_date=flag(str, "2023-04-17", "The day of the request.  [default: today]"),
    year=flag(str, "2022/23", "The charging year to claim. By default, the days of the data, or else the tariffs."),
    **FLAGS,
)
def rebate_claim(
    network: Network = None, more_data: MoreData = None, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Draw up an operator's rebate claim under Solution A."""
    charge(les_tariffs.rebate_claim, network, more_data, out, flags)
