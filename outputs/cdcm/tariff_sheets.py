"""Tariff tables as sheets, laid out like the draft legal text and the published annexes."""

from collections.abc import Sequence

from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, levels_kept
from cdcm_les.checks.marks import ABOVE_ATW, FOOTNOTES, NEGATIVE, Mark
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
# Narrow enough to print upright at 8 pt.
_NAME_WIDTH, _CHARGE_WIDTHS = 39, (10, 12.5, 10, 12, 9.5, 9.5, 9)
_MARKED: Style = {"bold": True, "italic": True}
_ON_THE_CHARGE = (NEGATIVE, ABOVE_ATW)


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
    if dataset.changes:
        remark = f"{remark} The workbook's inputs were changed, as the cover lists.".strip()
    page.note(f"{dataset.company}, {dataset.year}. {run.calculation.options.rules.description}. {remark}".strip())


def _marked_row(row: TariffRow, marks: Sequence[Mark]) -> list[object]:
    """The marks go in the name's number format, so that the name stays exact for lookups."""
    own = [mark for mark in marks if mark.tariff == row.name]
    signs = ", ".join(sign for sign in FOOTNOTES if any(mark.mark == sign for mark in own))
    cells = charge_cells(row)
    for c in {COMPONENTS.index(mark.component) for mark in own if mark.mark in _ON_THE_CHARGE}:
        plain = cell if isinstance(cell := cells[c], Cell) else Cell(cell)
        cells[c] = Cell(plain.value, plain.style | _MARKED)
    return [Cell(row.name, {"num_format": f'@" ({signs})"'} if signs else {}), *cells]


def _footnote(sign: str, marks: Sequence[Mark]) -> str:
    figures = "; ".join(f"{mark.tariff.replace(' Site Specific', '')}: {mark.figure}" for mark in marks if mark.figure)
    rest = f" {figures}." if figures else " The charge is in bold italics." if sign in _ON_THE_CHARGE else ""
    return f"({sign}) {FOOTNOTES[sign]}{rest}"


def add_les_table(report: Report, run: Run, boundary_index: int, rows: Sequence[TariffRow]) -> None:
    boundary, options = BOUNDARIES[boundary_index], run.calculation.options
    connection, place = _CONNECTIONS[boundary.name]
    numbered = boundary_index < CDCM_BOUNDARIES
    name = f"Table {boundary.table}" if numbered else boundary.table
    title = f"{name + ': ' if numbered else ''}Licence Exempt System Tariffs - {connection} connection*"
    page = report.page(name, title, (_NAME_WIDTH, *_CHARGE_WIDTHS), landscape=False)
    for_rebates = numbered and options.rules.rebated
    subtitle(page, run, "Proposed by DCP 328" + (", and used only to work out rebates." if for_rebates else "."))

    marks = [mark for mark in run.marks if mark.table == boundary.table]
    headings = [f"{label}\n{band}" for label, band in zip(COMPONENT_LABELS, _BAND_NAMES, strict=False)]
    page.table(
        [Column("Tariff name"), *_charge_columns(headings)],
        (_marked_row(row, marks) for row in rows),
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
    for sign in FOOTNOTES:
        if with_sign := [mark for mark in marks if mark.mark == sign]:
            page.note(_footnote(sign, with_sign))


def add_annex(report: Report, run: Run, table: str, rows: Sequence[TariffRow]) -> None:
    """ATW or LDNO tariffs, in columns that can be pasted into Annex 1 or Annex 4 of a schedule of charges."""
    atw = table == "ATW"
    boundaries = "every boundary" if run.pcdm else "LV and HV boundaries"
    title = "all-the-way LV, HV and unmetered tariffs (Annex 1)" if atw else f"LDNO tariffs at {boundaries} (Annex 4)"
    moved = run.calculation.options.rules.in_matching and run.calculation.les.volumes.any()
    before = [Column("Open LLFCs" if atw else "Unique billing identifier"), Column("PCs")]
    after = [Column("Closed LLFCs")] if atw else []
    widths = (46 if atw else 56, 10, 6, *[13] * 7, *[9] * len(after))
    page = report.page(table, f"Proposed {title}" if moved else capitalised(title), widths)
    effect = "changes these tariffs: they are not those in force" if moved else "leaves these tariffs as they are"
    subtitle(page, run, f"Here DCP 328, as proposed, {effect}.")
    page.table(
        [Column("Tariff name"), *before, *_charge_columns([f"{band}\nunit charge" for band in _BAND_NAMES]), *after],
        ([row.name, None, None, *charge_cells(row), *[None] * len(after)] for row in rows),
        freeze=True,
    )
    page.note("Grey cells do not apply. Billing identifiers and profile classes (PCs) are left for the distributor.")
