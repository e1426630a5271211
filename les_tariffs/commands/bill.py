from pathlib import Path
from typing import Any

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.billing_flags import FLAGS, MoreData, Network, charge
from les_tariffs.commands.shared import flag, with_flags


@with_flags(
    tariffs=flag(list[Path], "PATH", "A published schedule, tariffs.xlsx, edcm.xlsx or a results folder. May repeat."),
    solution=flag(str, "B|A|draft", "The DCP 328 solution.  [default: that of the tariffs, or B]"),
    **FLAGS,
    example=flag(str, "NAME", "The bundled example to bill: difference, shared, fully-settled or ehv."),
)
def bill(network: Network = None, more_data: MoreData = None, out: shared.Out = shared.RESULTS, **flags: Any) -> None:
    """Bill a private network from its meter data."""
    charge(les_tariffs.bill, network, more_data, out, flags)
