"""edcm.xlsx."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.wording import capitalised
from edcm_les.categories import USE_LEVELS
from edcm_les.charges import EXPORT
from edcm_les.inputs import GENERAL_SPECS
from edcm_les.les.embedded import Settlement
from edcm_les.model import Calculation
from edcm_les.options import ResidualOptions, bands_in_words
from edcm_les.outcome import Outcome
from edcm_les.run import ROUNDING, Run, demand_revenue_gbp, pot_gaps_gbp, total_revenue_gbp
from outputs.edcm import network_tables, tables
from outputs.edcm.tables import Field, FieldTable
from outputs.style.cover import add_cover, new_report
from outputs.style.excel import BOLD, GBP, PERCENT, Cell, Column, Page, Report, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

DCP_229 = {
    None: "Not applied",
    "average": "Applied as proposed, with charge 1 averaged over the generators (the legal text)",
    "zero": "Applied as proposed, with no charge 1 for the generators (the proposal's summary)",
}
# By the fields of `Pot`.
POT_LABELS = {
    "exit_gbp": "Transmission exit",
    "sole_use_gbp": "Direct costs and rates on sole use assets",
    "shared_assets_gbp": "Direct costs and rates on shared assets",
    "indirect_gbp": "Indirect costs",
    "other_gbp": "Other allowed revenue (charge 1 and the residual)",
}
_LONGEST_TEXT = 26
_HALF_A_PENNY = 0.005  # in £


def _add_fields(page: Page, table: FieldTable, freeze: bool = True) -> range:
    columns = [Column(field.heading, "@" if field.places is None else decimals(field.places)) for field in table.fields]
    return page.table(columns, table.rows(), freeze)


def _width(field: Field) -> float:
    """Enough for the longest value, and the longest word of the heading."""
    if field.places is None:
        longest = min(max(map(len, field.values), default=0), _LONGEST_TEXT) + 2
    else:
        largest = np.abs(np.nan_to_num(np.asarray(field.values, float))).max(initial=0)
        longest = len(f"{-largest:,.{field.places}f}")
    return max(longest, *(len(word) * 0.95 + 1 for word in field.heading.split()), 7)


def _table_page(report: Report, name: str, title: str, note: str, table: FieldTable) -> None:
    """A sheet of one table, with a note above it and filter buttons."""
    page = report.page(name, title, list(map(_width, table.fields)))
    page.note(note)
    page.gap()
    rows = _add_fields(page, table)
    page.sheet.autofilter(rows.start - 1, 0, rows.stop - 1, len(table.fields) - 1)


def _option_facts(options: ResidualOptions) -> Iterator[tuple[str, str]]:
    if options.floor_residual:
        yield "A negative residual", "Would be held at zero, and the difference over-recovered"
    for pool in options.pools:
        yield "Pooled residual bands", f"{capitalised(bands_in_words(pool))} have one charge"


def cover_facts(outcome: Outcome) -> list[tuple[str, object]]:
    facts: list[tuple[str, object]] = [("Company", outcome.company), ("Charging year", outcome.year)]
    run = outcome.run
    if run is None:
        return [*facts, ("Boundary tariffs", "As published in Annex 2")]
    inputs = run.dataset.inputs
    return [
        *facts,
        ("Data version", run.dataset.data_version),
        ("Method", f"{inputs.locations.method}, for {len(inputs.sites.names):,} sites"),
        ("DCP 229's generic import charge", DCP_229[run.calculation.generic_charge_1]),
        *_option_facts(inputs.options),
        *(("Changed after reading", change) for change in run.dataset.changes),
    ]


def _amounts(page: Page, heading: str, rows: Iterable[tuple[str, float]], total: str = "") -> None:
    """A table of labelled amounts in £ a year. If `total` is given, it labels a last row that sums them."""
    amounts = list(rows)
    lines: list[Sequence[object]] = list(amounts)
    if total:
        first_row = page.row + 2  # as Excel numbers it: from 1, and below the header
        formula = f"=SUM(B{first_row}:B{first_row + len(amounts) - 1})"
        lines.append((Cell(total, BOLD), Cell(sum(gbp for _, gbp in amounts), BOLD, formula)))
    page.table([Column(heading), Column("£/year", GBP)], lines)
    page.gap()


def _add_revenue(report: Report, run: Run, proposed: str) -> None:
    """The Revenue sheet. `proposed` is added to its title."""
    calculation = run.calculation
    page = report.page("Revenue", f"Revenue against the demand pot{proposed}", (52, 14, 14, 14, 14), landscape=False)
    page.note(
        "The demand pot is what import charges are set to raise. Charge 1 is the charge for future reinforcement, "
        "from the power-flow study. No capacity is forecast to be exceeded."
    )
    page.gap()
    pot = [(POT_LABELS[part], gbp) for part, gbp in asdict(calculation.pot).items()]
    _amounts(page, "The demand pot", pot, "Demand pot")
    gaps = [
        (capitalised(why), gap)
        for why, gap in pot_gaps_gbp(calculation).items()
        if abs(gap) >= _HALF_A_PENNY or why == ROUNDING
    ]
    _amounts(page, "From the pot to revenue", [("Demand pot", calculation.pot.total_gbp), *gaps], "Import revenue")

    export_gbp = calculation.revenue_gbp(calculation.rounded)[:, EXPORT].sum(axis=0).tolist()
    exports = zip(
        ("Export super-red credits", "Export fixed charges", "Export capacity charges"), export_gbp, strict=False
    )
    import_gbp = demand_revenue_gbp(calculation, calculation.rounded)
    _amounts(page, "At the rounded charges", [("Import revenue", import_gbp), *exports], "EDCM revenue")
    if (deduction := run.dataset.cdcm_deduction_gbp) is not None:
        against = [("EDCM revenue", total_revenue_gbp(calculation)), ("Less what the CDCM deducts for it", -deduction)]
        _amounts(page, "Against the CDCM", against, "Difference")
    _add_residual(page, calculation)
    _add_rates(page, calculation)


def _add_residual(page: Page, calculation: Calculation) -> None:
    """How the residual is reached, and how it is shared between the bands."""
    residual = calculation.residual
    parts = [(POT_LABELS["other_gbp"], calculation.pot.other_gbp), ("Less charge 1 revenue", -residual.charge_1_gbp)]
    if residual.surplus_gbp:
        parts.append(("Plus what is over-recovered by holding it at zero", residual.surplus_gbp))
    _amounts(page, "The residual", parts, "Residual")
    sites, gbp_per_site = residual.weighted_sites, residual.gbp_per_site
    by_band: list[SheetColumn[int]] = [
        SheetColumn("Band", lambda band: RESIDUAL_BANDS[band], 52),
        SheetColumn("Weighted sites", lambda band: sites[band], 14, decimals(2)),
        SheetColumn("Weighted MWh", lambda band: residual.weighted_kwh[band] / 1000, 14, decimals(0)),
        SheetColumn("£/site/year", lambda band: gbp_per_site[band], 14, GBP),
        SheetColumn("£/year", lambda band: sites[band] * gbp_per_site[band], 14, GBP),
    ]
    add_table(page, by_band, range(1, len(RESIDUAL_BANDS)))
    page.gap()


def _add_rates(page: Page, calculation: Calculation) -> None:
    rates = calculation.rates
    per_pound = {"Direct costs": rates.direct, "Indirect costs": rates.indirect, "Network rates": rates.network_rates}
    per_kw = zip(USE_LEVELS, calculation.assets.rate_gbp_per_kw.tolist(), strict=True)
    page.table(
        [Column("Rates behind each site's build-up"), Column("Rate", decimals(4))],
        [
            *(
                (f"{cost}, a year per £ of assets", Cell(share, {"num_format": PERCENT}))
                for cost, share in per_pound.items()
            ),
            ("Transmission exit (£/kW/year)", rates.exit_gbp_per_kw),
            *((f"Notional assets at {level} (£/kW)", rate) for level, rate in per_kw),
        ],
    )


class GeneralRow(NamedTuple):
    label: str
    level: str
    unit: str
    value: float
    source: str


def general_rows(run: Run) -> Iterator[GeneralRow]:
    """Each general input, with a row for each level if it has any."""
    for name, spec in GENERAL_SPECS.items():
        without_cell = "the CDCM" if spec.default is None else "not given"
        for level, value in enumerate(np.atleast_1d(getattr(run.dataset.inputs.general, name)).tolist()):
            yield GeneralRow(
                label=capitalised(spec.label),
                level=spec.levels[level] if spec.levels else "",
                unit=spec.unit,
                value=value,
                source=str(run.dataset.general_sources.get((name, level)) or without_cell),
            )


def number_cell(value: float) -> Cell:
    """A number shown whole if it is whole or large, and otherwise with up to eight decimal places."""
    return Cell(value, {"num_format": decimals(0) if abs(value) >= 1000 or not value % 1 else "0.0#######"})


def _add_inputs(report: Report, run: Run) -> None:
    columns: list[SheetColumn[GeneralRow]] = [
        SheetColumn("Input", lambda row: row.label, 39),
        SheetColumn("Level", lambda row: row.level, 13),
        SheetColumn("Unit", lambda row: row.unit, 12),
        SheetColumn("Value", lambda row: number_cell(row.value), 14),
        SheetColumn("Source", lambda row: row.source, 32),
    ]
    page = report.page(
        "General inputs", "General inputs, and where each came from", widths_of(columns), landscape=False
    )
    page.gap()
    add_table(page, columns, general_rows(run), freeze=True)


def _add_networks(report: Report, settlements: Sequence[Settlement]) -> None:
    note = (
        "Proposed by DCP 328. Capacity charges are paid on installed capacity, and there is no exceeded capacity "
        "charge. Yearly amounts include super-red units only where those are known."
    )
    customers = network_tables.customers_table(settlements)
    title = "Charges on fully settled private networks (proposed)"
    _table_page(report, "Embedded customers", title, note, customers)

    proof = network_tables.proof_table(settlements)
    page = report.page("Boundary proof", "The shares against the boundary's bill (proposed)", [30, *[20] * 5])
    page.note("Before rounding, the customers' shares of each fixed and capacity charge add up to the boundary's.")
    page.gap()
    _add_fields(page, proof, freeze=False)
    page.gap()
    page.heading("What the customers pay, against one bill at the boundary")
    page.note(
        "Each customer pays for its own super-red units, while the boundary sees import netted against export. Where "
        "that cell is grey, not all those units are known, and both totals count only the units given for customers."
    )
    _add_fields(page, network_tables.networks_table(settlements), freeze=False)


def edcm_workbook(outcome: Outcome) -> bytes:
    title = f"EDCM charges: {outcome.company}, {outcome.year}"
    report, run = new_report(title, outcome.provenance), outcome.run
    add_cover(report, outcome.provenance, cover_facts(outcome))
    note = "In the column order of a published Annex 2. A grey cell is a charge that the site does not have."
    if run and run.without_dcp_229:
        note += " These charges include DCP 229, a change proposal."
    annex = tables.annex_table(outcome)
    proposed = " (with DCP 229, proposed)" if run and run.without_dcp_229 else ""
    _table_page(report, "Annex 2", title + proposed, note, annex)
    if outcome.settlements:
        _add_networks(report, outcome.settlements)
    if run:
        _add_revenue(report, run, proposed)
        if run.without_dcp_229:
            note = "A year's import and export charges together. Other sites move too, since all share one pot."
            changes = tables.changes_table(run.without_dcp_229, run.calculation)
            _table_page(report, "DCP 229", "Each site's change under DCP 229 (proposed)", note, changes)
        note = (
            "Each charge is shown before rounding, after the parts that make it up. The rates are on the Revenue sheet."
        )
        for side, build_up in (("Import", tables.import_build_up), ("Export", tables.export_build_up)):
            heading = f"{side} charges by site{proposed}"
            _table_page(report, f"{side} build-up", heading, note, build_up(run.calculation))
        _add_inputs(report, run)
    return report.to_bytes()
