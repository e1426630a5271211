from les_tariffs.commands import shared


def template(
    workbook: shared.Workbook = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Write an input workbook to edit, filled from any that can be read."""
    from les_tariffs.workflows import template as workflow

    shared.announce_example(workbook)
    filled = workflow.template(workbook, year=year, layout=layout)
    filled.show(filled.write(out))
