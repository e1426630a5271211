import typer

from les_tariffs.commands import shared
from outputs.terminal import print_errors, print_written


def inspect(
    workbook: shared.Workbook = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Show what is read from a workbook, and write a layout file."""
    from les_tariffs.workflows import inspect as workflow
    from outputs.inspection import print_survey

    shared.announce_example(workbook)
    inspection = workflow.inspect(workbook, year=year, layout=layout)
    written = inspection.write(out)
    print_survey(inspection._survey)
    print_errors(inspection._survey.problems)
    print_written(written)
    if inspection.problems:
        raise typer.Exit(2)
