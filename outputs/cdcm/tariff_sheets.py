"""Tariff tables as sheets, laid out like the draft legal text and the published annexes."""

from collections.abc import Sequence

from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, levels_kept
from cdcm_les.checks.marks import ABOVE_ATW, FOOTNOTES, NEGATIVE, Mark
from cdcm_les.run import Run
from cdcm_les.tariff_tables import TariffRow
from outputs.style.excel import Cell, Page, Report, Style, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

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


def charge_cell(row: TariffRow, component: int, style: Style) -> Cell:
    """One of a row's charges, in its time band's colour if it is a unit rate."""
    colours = _UNMETERED if row.tariff.kind == "unmetered" else _METERED
    return Cell(float(row.charges[component]), (colours[component] if component < len(colours) else {}) | style)


def charge_cells(row: TariffRow) -> list[object]:
    """A row's seven charges, with the unit rates in their time bands' colours."""
    return [charge_cell(row, component, {}) for component in range(len(COMPONENTS))]


def _charge_columns(
    unit_rate_headings: Sequence[str], widths: Sequence[float], marks: Sequence[Mark] = ()
) -> list[SheetColumn[TariffRow]]:
    """A column for each charge. One that has a mark of its own is in bold italics."""
    labels = (*unit_rate_headings, *COMPONENT_LABELS[len(unit_rate_headings) :])
    marked = {(mark.tariff, mark.component) for mark in marks if mark.mark in _ON_THE_CHARGE}

    def column(component: int) -> SheetColumn[TariffRow]:
        def cell(row: TariffRow) -> Cell:
            return charge_cell(row, component, _MARKED if (row.name, COMPONENTS[component]) in marked else {})

        return SheetColumn(
            f"{labels[component]}\n{COMPONENT_UNITS[component]}",
            cell,
            widths[component],
            decimals(DECIMAL_PLACES[component]),
        )

    return [column(component) for component in range(len(COMPONENTS))]


def subtitle(page: Page, run: Run, remark: str = "") -> None:
    """A note of the company, year and solution, since sheets get printed and sent alone."""
    dataset = run.dataset
    if dataset.changes:
        remark = f"{remark} The workbook's inputs were changed, as the cover lists.".strip()
    page.note(f"{dataset.company}, {dataset.year}. {run.calculation.options.rules.description}. {remark}".strip())


def _marked_name(row: TariffRow, marks: Sequence[Mark]) -> Cell:
    """A tariff's name with its footnote signs. They go in the number format, so lookups still match the name."""
    own = {mark.mark for mark in marks if mark.tariff == row.name}
    signs = ", ".join(sign for sign in FOOTNOTES if sign in own)
    return Cell(row.name, {"num_format": f'@" ({signs})"'} if signs else {})


def _les_columns(marks: Sequence[Mark]) -> list[SheetColumn[TariffRow]]:
    headings = [f"{label}\n{band}" for label, band in zip(COMPONENT_LABELS, _BAND_NAMES, strict=False)]
    return [
        SheetColumn("Tariff name", lambda row: _marked_name(row, marks), _NAME_WIDTH),
        *_charge_columns(headings, _CHARGE_WIDTHS, marks),
    ]


def _annex_columns(atw: bool) -> list[SheetColumn[TariffRow]]:
    """Annex 1's columns if `atw`, else Annex 4's. The distributor fills in the identifiers and profile classes."""
    columns: list[SheetColumn[TariffRow]] = [
        SheetColumn("Tariff name", lambda row: row.name, 46 if atw else 56),
        SheetColumn("Open LLFCs" if atw else "Unique billing identifier", lambda _: None, 10),
        SheetColumn("PCs", lambda _: None, 6),
        *_charge_columns([f"{band}\nunit charge" for band in _BAND_NAMES], [13] * len(COMPONENTS)),
    ]
    if atw:
        columns.append(SheetColumn("Closed LLFCs", lambda _: None, 9))
    return columns


def _footnote(sign: str, marks: Sequence[Mark]) -> str:
    """The footnote for one sign, with the figures of any `marks` that have them."""
    figures = "; ".join(f"{mark.tariff.replace(' Site Specific', '')}: {mark.figure}" for mark in marks if mark.figure)
    footnote = f"({sign}) {FOOTNOTES[sign]}"
    if figures:
        return f"{footnote} {figures}."
    if sign in _ON_THE_CHARGE:
        return f"{footnote} The charge is in bold italics."
    return footnote


def add_les_table(
    report: Report,
    run: Run,
    boundary_index: int,
    rows: Sequence[TariffRow],
    more_columns: Sequence[SheetColumn[TariffRow]] = (),
) -> None:
    """One boundary's LES tariffs as a sheet. `more_columns` follow the charges, as a schedule's tariff IDs do."""
    boundary, options = BOUNDARIES[boundary_index], run.calculation.options
    connection, place = _CONNECTIONS[boundary.name]
    numbered = boundary_index < CDCM_BOUNDARIES
    name = f"Table {boundary.table}" if numbered else boundary.table
    title = f"{name + ': ' if numbered else ''}Licence Exempt System Tariffs - {connection} connection*"
    marks = [mark for mark in run.marks if mark.table == boundary.table]
    columns = [*_les_columns(marks), *more_columns]
    page = report.page(name, title, widths_of(columns), landscape=False)
    for_rebates = numbered and options.rules.rebated
    subtitle(page, run, "Proposed by DCP 328" + (", and used only to work out rebates." if for_rebates else "."))

    add_table(page, columns, rows, freeze=True)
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
    columns = _annex_columns(atw)
    page = report.page(table, f"Proposed {title}" if moved else capitalised(title), widths_of(columns))
    effect = "changes these tariffs: they are not those in force" if moved else "leaves these tariffs as they are"
    subtitle(page, run, f"Here DCP 328, as proposed, {effect}.")
    add_table(page, columns, rows, freeze=True)
    page.note("Grey cells do not apply. Billing identifiers and profile classes (PCs) are left for the distributor.")
