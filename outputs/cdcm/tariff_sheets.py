"""Tariff tables as sheets, laid out like the draft legal text and the published annexes."""

from collections.abc import Mapping, Sequence

from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, levels_kept
from cdcm_les.checks.results import stand_in_averages
from cdcm_les.run import Run
from cdcm_les.tariff_tables import TariffRow
from outputs.style.excel import Cell, Column, Page, Report, Style, decimals

_METERED: tuple[Style, ...] = ({"bg_color": "#F4B6B6"}, {"bg_color": "#FFD58A"}, {"bg_color": "#C6E5B3"})
_UNMETERED: tuple[Style, ...] = ({"bg_color": "#262626", "font_color": "white"}, {"bg_color": "#FFF799"}, _METERED[2])
_BAND_NAMES = ("Red/black", "Amber/yellow", "Green")
_CONNECTIONS = {
    "LV": ("LV", "on the LV network, away from an HV/LV substation"),
    "LV Sub": ("LV Substation", "at an HV/LV substation"),
    "HV": ("HV", "on the HV network"),
    "EHV/HV": ("EHV/HV substation", "at an EHV/HV substation"),
    "EHV": ("EHV", "on the EHV network"),
    "132kV/EHV": ("132kV/EHV substation", "at a 132kV/EHV substation"),
    "132kV": ("132kV", "on the 132kV network"),
    "GSP": ("GSP", "at a grid supply point"),
}
_STAND_INS = {
    "pooled": ("†", "No ATW MPANs are forecast, so the averages and ratio are those of all its bands together."),
    "given": ("‡", "No ATW MPANs are forecast, so the averages were given by the user."),
    "none": ("§", "No ATW MPANs are forecast, so no capacity or reactive charge is folded into the fixed charge."),
}


def _charge_columns(unit_rate_headings: Sequence[str]) -> list[Column]:
    labels = (*unit_rate_headings, *COMPONENT_LABELS[len(unit_rate_headings) :])
    return [
        Column(f"{label}\n{unit}", decimals(places))
        for label, unit, places in zip(labels, COMPONENT_UNITS, DECIMAL_PLACES, strict=True)
    ]


def charge_cells(row: TariffRow) -> list[object]:
    """A row's seven charges, with the unit rates in their time bands' colours."""
    colours = _UNMETERED if row.tariff.kind == "unmetered" else _METERED
    charges: list[object] = row.charges.tolist()
    return [*map(Cell, charges, colours), *charges[len(colours) :]]


def subtitle(page: Page, run: Run, remark: str = "") -> None:
    """Sheets get printed and sent alone, so each says whose it is."""
    dataset = run.dataset
    page.note(f"{dataset.company}, {dataset.year}. {run.calculation.options.rules.description}. {remark}".strip())


def add_les_table(report: Report, run: Run, boundary_index: int, rows: Sequence[TariffRow]) -> None:
    boundary, options = BOUNDARIES[boundary_index], run.calculation.options
    connection, place = _CONNECTIONS[boundary.name]
    numbered = boundary_index < CDCM_BOUNDARIES
    name = f"Table {boundary.table}" if numbered else boundary.table
    title = f"{name + ': ' if numbered else ''}Licence Exempt System Tariffs - {connection} connection*"
    page = report.page(name, title, (44, *[13.5] * 7), landscape=False)
    subtitle(
        page, run, "Proposed by DCP 328" + (", and used only to work out rebates." if options.rules.rebated else ".")
    )

    stand_ins = stand_in_averages(run.calculation)
    # A mark goes in the number format, so that the name stays exact for lookups.
    marks: Mapping[str, Style] = {name: {"num_format": f'@" {_STAND_INS[how][0]}"'} for name, how in stand_ins.items()}
    headings = [f"{label}\n{band}" for label, band in zip(COMPONENT_LABELS, _BAND_NAMES, strict=False)]
    page.table(
        [Column("Tariff name"), *_charge_columns(headings)],
        ([Cell(row.name, marks.get(row.name, {})), *charge_cells(row)] for row in rows),
        freeze=True,
    )
    left_out = [
        level for level, kept in zip(CHARGING_LEVELS, levels_kept(options)[boundary_index], strict=True) if not kept
    ]
    page.note(
        f"* For a Licence Exempt System that meets the Distribution System {place}. "
        f"Costs left out: {', '.join(left_out)}."
    )
    page.note(
        "Unit rates are red, amber and green; for Unmetered Supplies, black, yellow and green. "
        "Grey cells do not apply. Site-specific fixed charges include the capacity and reactive power charges of "
        "an average customer."
    )
    used = {stand_ins.get(row.name) for row in rows}
    for how, (mark, text) in _STAND_INS.items():
        if how in used:
            page.note(f"{mark} {text}")


def add_annex(report: Report, run: Run, table: str, rows: Sequence[TariffRow]) -> None:
    """ATW or LDNO tariffs, in columns that can be pasted into Annex 1 or Annex 4 of a schedule of charges."""
    atw = table == "ATW"
    title = (
        "All-the-way LV, HV and unmetered tariffs (Annex 1)"
        if atw
        else "LDNO tariffs at LV and HV boundaries (Annex 4)"
    )
    before = [Column("Open LLFCs" if atw else "Unique billing identifier"), Column("PCs")]
    after = [Column("Closed LLFCs")] if atw else []
    page = report.page(table, title, (50, 10, 6, *[13.5] * 7, *[9] * len(after)), landscape=False)
    subtitle(page, run)
    page.table(
        [Column("Tariff name"), *before, *_charge_columns([f"{band}\nunit charge" for band in _BAND_NAMES]), *after],
        ([row.name, None, None, *charge_cells(row), *[None] * len(after)] for row in rows),
        freeze=True,
    )
    page.note("Grey cells do not apply. Billing identifiers and profile classes (PCs) are left for the distributor.")
