from pathlib import Path
from typing import Annotated, Any

import typer

from cdcm_les.base.problems import InputError, Problem
from les_tariffs.commands import shared
from outputs.style.terminal import say


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def edcm(
    workbook: Annotated[Path | None, typer.Argument(help="An EDCM workbook. Leave it out for the example.")] = None,
    cdcm: Annotated[Path | None, _file("A CDCM workbook, for the inputs that the two models share.")] = None,
    sites: Annotated[Path | None, _file("A list of sites, in place of the workbook's.")] = None,
    locations: Annotated[Path | None, _file("A list of locations, in place of the workbook's.")] = None,
    layout: Annotated[Path | None, _file("A layout file, as written by --inspect.")] = None,
    generic_generator_import: Annotated[
        bool, typer.Option("--generic-generator-import", help="Apply DCP 229's import charge for generators.")
    ] = False,
    generic_charge_1: Annotated[
        str, typer.Option(metavar="average|zero", help="Those generators' charge 1: pooled, or none.")
    ] = "average",
    embedded: Annotated[Path | None, _file("The customers on fully settled private networks.")] = None,
    schedule: Annotated[Path | None, _file("Take their boundary tariffs from this schedule's Annex 2.")] = None,
    data: Annotated[list[Path] | None, _file("Their half-hourly data: a file, folder or wildcard. Repeatable.")] = None,
    time_bands: Annotated[Path | None, _file("A schedule of charges, or a list of time bands, for that data.")] = None,
    time_zone: Annotated[str | None, typer.Option(metavar="UTC|clock", help="For data that does not say.")] = None,
    year: Annotated[str | None, typer.Option(metavar="2023/24", help="The year to take from the CDCM.")] = None,
    cdcm_layout: Annotated[Path | None, _file("A layout file for the CDCM workbook.")] = None,
    les_share: shared.LesShare = None,
    les_volumes: shared.LesVolumes = None,
    template: Annotated[bool, typer.Option("--template", help="Only write an input workbook to edit.")] = False,
    inspect: Annotated[bool, typer.Option("--inspect", help="Only show what is read, and write a layout.")] = False,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Set site-specific charges for EHV customers."""
    from les_tariffs import model
    from les_tariffs.workflows.edcm import charges as workflow

    if cdcm is None and any(flag is not None for flag in (year, cdcm_layout, les_share, les_volumes)):
        cause = "--year, --cdcm-layout, --les-share and --les-volumes are for the CDCM"
        raise InputError(Problem("usage", cause, "Give its workbook with --cdcm, or leave them out."))
    shared.announce_example(workbook or schedule)
    loaded = cdcm and model.load(cdcm, year=year, layout=cdcm_layout)
    cdcm_result = loaded.run(les_share=les_share, les_volumes=les_volumes) if loaded else None
    if inspect:
        from les_tariffs.workflows.edcm.layout import LAYOUT_FILE, inspect_edcm

        found = inspect_edcm(workbook or workflow.EXAMPLE, layout, sites, locations, cdcm_result)
        if not (written := found.write(out)):
            say(f"{out / LAYOUT_FILE} is already there, and was left as it is. Delete it to get a new one.")
        found.show(written)
        raise typer.Exit(2 if found.problems else int(strict and found.self_check_failed))
    result = workflow.edcm(
        workbook,
        cdcm=cdcm_result,
        sites=sites,
        locations=locations,
        layout=layout,
        generic_generator_import=generic_generator_import,
        generic_charge_1=generic_charge_1,
        embedded=embedded,
        schedule=schedule,
        data=data or (),
        time_bands=time_bands,
        time_zone=time_zone,
    )
    shared.finish(result, result.write_template(out) if template else result.write(out), strict)
