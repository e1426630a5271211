import les_tariffs
from les_tariffs.commands import shared


def template(
    workbook: shared.Workbook = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Write an input workbook to edit, filled from any that can be read."""

    shared.announce_example(workbook)
    filled = les_tariffs.template(workbook, year=year, layout=layout)
    filled.show(filled.write(out))
