import typer

from les_tariffs.commands import shared


def inspect(
    workbook: shared.Workbook = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Show what is read from a workbook, and write a layout file."""
    from les_tariffs.workflows import inspect as workflow

    shared.announce_example(workbook)
    inspection = workflow.inspect(workbook, year=year, layout=layout)
    inspection.show(inspection.write(out))
    if inspection.problems:
        raise typer.Exit(2)
