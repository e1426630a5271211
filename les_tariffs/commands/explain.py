from typing import Any

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.run import CHANGES, PRICING_FLAGS
from les_tariffs.commands.shared import flag, with_flags

_BOUNDARY = flag(
    str,
    "B",
    'An LES boundary, such as HV; "LDNO LV" or "LDNO HV"; or, with --pcdm, "LDNO HVplus", "LDNO EHV", '
    '"LDNO 132kV/EHV", "LDNO 132kV" or "LDNO 0000". Leave it out for ATW.',
)


@with_flags(
    **shared.TARIFF_FLAGS | {"boundary": _BOUNDARY},
    year=shared.YEAR,
    layout=shared.LAYOUT,
    **shared.LES_FLAGS,
    changes=CHANGES,
    **PRICING_FLAGS,
)
def explain(
    workbook: shared.Workbook = None, strict: shared.Strict = False, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Show how one tariff is built up, step by step."""
    shared.announce_example(workbook)
    result = les_tariffs.explain(workbook, **flags)
    shared.finish(result, result.write(out), strict)
