from typing import Any

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import with_flags


@with_flags(**shared.TARIFF_FLAGS, year=shared.YEAR, layout=shared.LAYOUT, **shared.LES_FLAGS)
def explain(
    workbook: shared.Workbook = None, strict: shared.Strict = False, out: shared.Out = shared.RESULTS, **flags: Any
) -> None:
    """Show how one tariff is built up, step by step."""
    shared.announce_example(workbook)
    result = les_tariffs.explain(workbook, **flags)
    shared.finish(result, result.write(out), strict)
