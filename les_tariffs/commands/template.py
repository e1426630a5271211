from les_tariffs.commands import shared
from outputs.terminal import print_warnings, print_written, say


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
    written = filled.write(out)
    print_warnings(filled._warnings)
    say(f"The template holds {', '.join(filled.years)}. Edit its yellow cells, then give it to run.")
    print_written(written)
