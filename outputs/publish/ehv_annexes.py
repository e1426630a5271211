"""Annexes 2, 2a, 2b and 6, and the nodal prices: the sheets that the EDCM fills."""

from edcm_les.charges import EXPORT, IMPORT
from les_schedule.publish.carried import place_names
from les_schedule.publish.site_lines import SiteLine
from outputs.publish import template
from outputs.publish.template import EHV_COLUMNS, ID, ScheduleFrame, text_cell
from outputs.publish.time_bands import SUPER_RED, add_bands
from outputs.style.excel import HEADING, Column, columns_of, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

# Rows of the template, counted from zero.
_ANNEX_2_HEADER, _NEW_SITES = 9, 10
_SIDES = ("Import", "Export")


def _id_columns(side: str) -> list[Column]:
    return columns_of((f"{side}\nUnique Identifier", ID, f"{side} MPANs/MSIDs"))


_SITE_COLUMNS = [*_id_columns("Import"), *_id_columns("Export"), Column("Name"), Column("Residual Charging Band")]


def ehv_remark(frame: ScheduleFrame) -> str:
    schedule = frame.schedule
    if not schedule.last.edcm:
        return f"EHV charges for {schedule.year} were not calculated. No earlier year's charges apply in their place."
    if (year := schedule.last.edcm.dataset.year) != schedule.year:
        return f"These come from an EDCM workbook for {year}, not {schedule.year}."
    return ""


def _side_ids(side: int) -> list[SheetColumn[SiteLine]]:
    identifier, llfc, mpans = (column.heading for column in _id_columns(_SIDES[side]))
    return [
        SheetColumn(identifier, lambda site: text_cell(site.sides[side].identifier), 11),
        SheetColumn(llfc, lambda site: text_cell(site.sides[side].llfc), 11),
        SheetColumn(mpans, lambda site: text_cell(site.sides[side].mpans), 15),
    ]


def _side_charges(frame: ScheduleFrame, sheet: str, side: int) -> list[SheetColumn[SiteLine]]:
    def column(c: int, shown: Column) -> SheetColumn[SiteLine]:
        return SheetColumn(shown.heading, lambda site: float(site.sides[side].charges[c]), 11, shown.number_format)

    return [column(c, x) for c, x in enumerate(frame.as_last_year(sheet, EHV_COLUMNS[(IMPORT, EXPORT)[side]]))]


def add_annex_2(frame: ScheduleFrame) -> range:
    """Returns the sites' rows."""
    columns: list[SheetColumn[SiteLine]] = [
        *_side_ids(0),
        *_side_ids(1),
        SheetColumn("Name", lambda site: site.name, 31),
        SheetColumn("Residual Charging Band", lambda site: site.band, 9),
        *_side_charges(frame, template.ANNEX_2, 0),
        *_side_charges(frame, template.ANNEX_2, 1),
    ]
    page = frame.sheet(template.ANNEX_2, "Designated EHV charges", widths_of(columns), ehv_remark(frame))
    page.row = _ANNEX_2_HEADER
    add_bands(frame, page, SUPER_RED, frame.schedule.previous.super_red_band)
    page.sheet.repeat_rows(page.row)
    rows = add_table(page, columns, frame.schedule.sites)
    frame.add_notes(page)
    return rows


def add_annexes_2a_and_2b(frame: ScheduleFrame) -> None:
    for side, sheet in enumerate((template.ANNEX_2A, template.ANNEX_2B)):
        name = SheetColumn[SiteLine]("Name", lambda site: site.name, 26)
        columns = [*_side_ids(side), name, *_side_charges(frame, sheet, side)]
        subject = f"Designated EHV {_SIDES[side].lower()} charges"
        page = frame.sheet(sheet, subject, widths_of(columns), ehv_remark(frame), landscape=False)
        page.gap()
        sides = ((site, site.sides[side]) for site in frame.schedule.sites)
        add_table(page, columns, (site for site, x in sides if x.charged or x.identifier or x.llfc), freeze=True)
        frame.add_notes(page)


def add_annex_6(frame: ScheduleFrame) -> None:
    """Empty: it is for sites that connect or change during the year."""
    widths = (15, 9, 11, 13, 9, 11, 13, 16, 9, *[11] * 8)
    page = frame.sheet(template.ANNEX_6, "new or amended Designated EHV Properties", widths)
    factors = columns_of(f"{side}\nLLF\nperiod {n}" for side in ("Import", "Export") for n in (1, 2, 3, 4))
    for subject, figures in (
        ("charges", frame.as_last_year(template.ANNEX_6, EHV_COLUMNS)),
        ("line loss factors", factors),
    ):
        page.gap()
        frame.across(page, page.row, 0, len(widths) - 1, frame.title(f"new designated EHV {subject}"), HEADING)
        page.gap()
        page.table([Column("Effective from date"), *_SITE_COLUMNS, *figures], [[None] * len(widths)] * _NEW_SITES)
    frame.add_notes(page)


def add_nodal_prices(frame: ScheduleFrame) -> None:
    page = frame.sheet(template.NODAL, "Nodal/Zonal charges", (42, 34, 15, 15), ehv_remark(frame), landscape=False)
    rows: list[list[object]] = []
    if edcm := frame.schedule.last.edcm:
        nodes, places = edcm.calculation.inputs.locations, place_names(frame.schedule.previous)
        remote = nodes.remote_charge_1.tolist() if nodes.method == "LRIC" else [None] * len(nodes.names)
        rows = [
            [x, places.get(x), *rest] for x, *rest in zip(nodes.names, nodes.charge_1.tolist(), remote, strict=True)
        ]
    charges = columns_of((f"{kind} charge 1\n£/kVA" for kind in ("Local", "Remote")), decimals(3))
    shown = frame.as_last_year(template.NODAL, charges, places=2)
    page.table([Column("Node/Zone ID"), Column("Geographical name"), *shown], rows, freeze=True)
    frame.add_notes(page)
