"""What a cover sheet says about one CDCM run."""

from collections.abc import Iterator

from cdcm_les.base.axes import FIXED, UNITS
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.dataset import Dataset
from cdcm_les.model import Calculation
from cdcm_les.options import SURPLUS
from cdcm_les.run import Run
from cdcm_les.steps.surplus import factor_in_words
from outputs.style.cover import add_cover, option_facts
from outputs.style.excel import Page, Report

_CHANGED = "Changed after reading"
_MOST_CHANGES_ABOVE = 10


def les_volumes_in_words(calculation: Calculation) -> str:
    volumes, atw = calculation.les.volumes, calculation.inputs.volumes[0]
    if not volumes.any():
        return "None given, so zero"
    where = ", ".join(name for name, row in zip(BOUNDARY_NAMES, volumes, strict=True) if row.any())
    units = volumes[..., UNITS].sum()
    share = units / atw[:, UNITS].sum() if units else 0.0
    return f"{volumes[..., FIXED].sum():,.0f} MPANs and {units:,.0f} MWh ({share:.3%} of ATW units), at {where}"


def les_share_facts(dataset: Dataset) -> list[tuple[str, object]]:
    if dataset.les_share is None:
        return []
    return [("LES share", f"{100 * dataset.les_share:.10g}% of ATW volumes, a third at each of LV, LV Sub and HV")]


def departures(run: Run) -> Iterator[tuple[str, object]]:
    """Whatever was priced that is not the workbook's own."""
    if run.adders:
        yield "Pass-through adders", f"From Annex 7 of {run.adders.file.path.name}"
    if run.pcdm and run.pcdm.files:
        yield "LDNO discounts above HV", f"From the PCDM in {run.pcdm.files[0].path.name}"
    if run.asset_scale != 1 and not run.asset_scale_was_found:
        yield "Gross asset costs", f"Multiplied by {factor_in_words(run.asset_scale)}, the factor given for DCP 450"
    elif run.asset_scale != 1:
        yield "Surplus", f"{SURPLUS[run.surplus]}: they are multiplied by {run.asset_scale:.4f}"
    yield from ((_CHANGED, change) for change in run.dataset.changes)


def run_facts(run: Run) -> list[tuple[str, object]]:
    dataset = run.dataset
    return [
        ("Company", dataset.company),
        ("Charging year", dataset.year),
        ("Data version", dataset.data_version),
        ("Solution", run.calculation.options.rules.description),
        *les_share_facts(dataset),
        ("LES volumes", les_volumes_in_words(run.calculation)),
        *departures(run),
    ]


def add_run_cover(report: Report, run: Run) -> Page:
    options: list[tuple[str, object]] = [
        ("A tariff with no ATW MPANs", "Averages and ratio pooled over its bands, unless given (default)"),
        *option_facts(run.calculation.options),
    ]
    changes = [(_CHANGED, change) for change in run.dataset.changes]
    if len(changes) <= _MOST_CHANGES_ABOVE:
        return add_cover(report, run.provenance, run_facts(run), options)
    # A pasted table is hundreds of changes, which would push the self-check and the warnings out of sight.
    facts = [fact for fact in run_facts(run) if fact[0] != _CHANGED]
    page = add_cover(report, run.provenance, [*facts, (_CHANGED, f"{len(changes):,} changes, listed below")], options)
    page.section("Changes")
    page.facts(changes)
    return page
