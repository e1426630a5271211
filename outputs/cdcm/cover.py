"""What a cover sheet says about one CDCM run."""

from cdcm_les.base.axes import FIXED, UNITS
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.checks.results import stand_in_averages
from cdcm_les.model import Calculation
from cdcm_les.run import Run
from outputs.style.cover import add_cover, option_facts
from outputs.style.excel import Page, Report


def les_volumes_in_words(calculation: Calculation) -> str:
    volumes, atw = calculation.les.volumes, calculation.inputs.volumes[0]
    if not volumes.any():
        return "None given, so zero"
    where = ", ".join(name for name, row in zip(BOUNDARY_NAMES, volumes, strict=True) if row.any())
    units = volumes[..., UNITS].sum()
    share = units / atw[:, UNITS].sum() if units else 0.0
    return f"{volumes[..., FIXED].sum():,.0f} MPANs and {units:,.0f} MWh ({share:.3%} of ATW units), at {where}"


def run_facts(run: Run) -> list[tuple[str, object]]:
    dataset = run.dataset
    return [
        ("Company", dataset.company),
        ("Charging year", dataset.year),
        ("Data version", dataset.data_version),
        ("Solution", run.calculation.options.rules.description),
        ("LES volumes", les_volumes_in_words(run.calculation)),
        *(("Changed after reading", change) for change in dataset.changes),
    ]


def add_run_cover(report: Report, run: Run) -> Page:
    given = "given" in stand_in_averages(run.calculation).values()
    averages = (
        "Averages as given, and otherwise pooled" if given else "Averages and ratio pooled over its bands (default)"
    )
    options = [("A tariff with no ATW MPANs", averages), *option_facts(run.calculation.options)]
    return add_cover(report, run.provenance, run_facts(run), options)
