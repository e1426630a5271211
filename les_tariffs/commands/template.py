from typing import Any

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.run import CHANGES
from les_tariffs.commands.shared import with_flags


@with_flags(year=shared.YEAR, layout=shared.LAYOUT, changes=CHANGES)
def template(workbook: shared.AnyWorkbook = None, out: shared.Out = shared.RESULTS, **flags: Any) -> None:
    """Write an input workbook to edit, filled from any that can be read."""
    shared.announce_example(workbook)
    filled = les_tariffs.template(workbook, **flags)
    filled.show(filled.write(out))
