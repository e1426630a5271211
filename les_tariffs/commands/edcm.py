from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from cdcm_les.base.problems import InputError, Problem
from les_tariffs.commands import billing_flags, shared
from les_tariffs.commands.shared import file_flag, flag, switch, with_flags
from outputs.style.terminal import say

_FOR_CDCM = ("year", "cdcm_layout", "les_share", "les_volumes")


@with_flags(
    cdcm=file_flag("A CDCM workbook, for the inputs that the two models share."),
    sites=file_flag("A list of sites, in place of the workbook's."),
    locations=file_flag("A list of locations, in place of the workbook's."),
    layout=file_flag("Says which cells hold inputs not found by label. --inspect writes one to edit."),
    generic_generator_import=switch(
        "--generic-generator-import", "Give generators one import rate for each level (DCP 229)."
    ),
    generic_charge_1=flag(str, "average|zero", "Charge 1 in the generic import rate: averaged, or none.", "average"),
    floor_residual=switch("--floor-residual", "Hold a negative residual at zero, and report the over-recovery."),
    pool_bands=flag(
        list[str], "2,3", "Give these residual bands one charge, as when one has a single site. Repeatable."
    ),
    embedded=file_flag("A list of private networks' customers, who share a site's charges."),
    schedule=file_flag("Take private networks' boundary tariffs from this schedule's Annex 2."),
    data=flag(list[Path], "FILE", "Embedded customers' half-hourly data: a file, folder or wildcard. Repeatable."),
    time_bands=file_flag("A schedule or a list of time bands, to find super-red half hours in the data."),
    time_zone=flag(str, "UTC|clock", "Whether the meter data is in UTC or UK clock time, if it does not say."),
    **{name: billing_flags.FLAGS[name] for name in ("times", "mpan", "data_layout")},
    year=flag(str, "2023/24", "The year to take from the CDCM."),
    cdcm_layout=file_flag("Says which of the CDCM's cells hold inputs not found by label."),
    **shared.VOLUME_FLAGS,
)
def edcm(
    workbook: Annotated[Path | None, typer.Argument(help="An EDCM workbook. Leave it out for the example.")] = None,
    template: Annotated[bool, typer.Option("--template", help="Only write an input workbook to edit.")] = False,
    inspect: Annotated[
        bool, typer.Option("--inspect", help="Only show what is read, and write a layout file.")
    ] = False,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the whole model as Excel formulas.")] = False,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Set site-specific charges for EHV customers."""
    if workings and (template or inspect):
        cause = f"--workings goes with the charges, which {'--inspect' if inspect else '--template'} does not write"
        raise InputError(Problem("usage", cause, "Leave out one of the two."))
    year, layout, share, volumes = for_cdcm = [flags.pop(name) for name in _FOR_CDCM]
    shared.announce_example(workbook or flags["schedule"])
    if flags["cdcm"]:
        flags["cdcm"] = les_tariffs.run(flags["cdcm"], year=year, layout=layout, les_share=share, les_volumes=volumes)
    elif any(value is not None for value in for_cdcm):
        cause = "--year, --cdcm-layout, --les-share and --les-volumes are for the CDCM"
        raise InputError(Problem("usage", cause, "Give its workbook with --cdcm, or leave them out."))
    if inspect:
        from les_tariffs.workflows.edcm.charges import EXAMPLE
        from les_tariffs.workflows.edcm.layout import LAYOUT_FILE, inspect_edcm

        found = inspect_edcm(workbook or EXAMPLE, flags["layout"], flags["sites"], flags["locations"], flags["cdcm"])
        if not (written := found.write(out)):
            say(f"{out / LAYOUT_FILE} is already there, and was left as it is. Delete it to get a new one.")
        found.show(written)
        raise typer.Exit(2 if found.problems else int(strict and found.self_check_failed))
    flags["data"] = flags["data"] or ()
    result = les_tariffs.edcm(workbook, **flags)
    shared.finish(result, result.write_template(out) if template else result.write(out, workings=workings), strict)
