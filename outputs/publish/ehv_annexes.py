"""Annexes 2, 2a, 2b and 6, and the nodal prices: the sheets that the EDCM fills."""

from edcm_les.charges import EXPORT, IMPORT
from les_schedule.publish.carried import place_names
from les_schedule.publish.site_lines import SideLine, SiteLine
from outputs.publish import template
from outputs.publish.template import EHV_COLUMNS, ID, Frame, text_cell
from outputs.publish.time_bands import SUPER_RED, add_bands
from outputs.style.excel import HEADING, Column, columns_of, decimals

# Rows of the template, counted from zero.
_ANNEX_2_HEADER, _NEW_SITES = 9, 10
_SIDE_WIDTHS = (10, 11, 15)
_WIDTHS = (*_SIDE_WIDTHS, *_SIDE_WIDTHS, 32, 9, *[11] * 8)


def _id_columns(side: str) -> list[Column]:
    return columns_of((f"{side}\nUnique Identifier", ID, f"{side} MPANs/MSIDs"))


_SITE_COLUMNS = [*_id_columns("Import"), *_id_columns("Export"), Column("Name"), Column("Residual Charging Band")]


def ehv_remark(frame: Frame) -> str:
    schedule = frame.schedule
    if not schedule.last.edcm:
        return f"EHV charges for {schedule.year} were not calculated. No earlier year's charges apply in their place."
    if (year := schedule.last.edcm.dataset.year) != schedule.year:
        return f"These come from an EDCM workbook for {year}, not {schedule.year}."
    return ""


def _ids(side: SideLine) -> list[object]:
    return [text_cell(text) for text in (side.identifier, side.llfc, side.mpans)]


def _site_cells(site: SiteLine) -> list[object]:
    imports, exports = site.sides
    return [*_ids(imports), *_ids(exports), site.name, site.band, *imports.charges.tolist(), *exports.charges.tolist()]


def add_annex_2(frame: Frame) -> range:
    """Returns the sites' rows."""
    page = frame.sheet(template.ANNEX_2, "Designated EHV charges", _WIDTHS, ehv_remark(frame))
    page.row = _ANNEX_2_HEADER
    add_bands(frame, page, SUPER_RED, frame.schedule.previous.super_red_band)
    page.sheet.repeat_rows(page.row)
    return page.table([*_SITE_COLUMNS, *EHV_COLUMNS], map(_site_cells, frame.schedule.sites))


def add_annexes_2a_and_2b(frame: Frame) -> None:
    for n, (name, side, charges) in enumerate(
        ((template.ANNEX_2A, "Import", IMPORT), (template.ANNEX_2B, "Export", EXPORT))
    ):
        subject, widths = f"Designated EHV {side.lower()} charges", (11, 11, 15, 26, *[11] * 4)
        page = frame.sheet(name, subject, widths, ehv_remark(frame), landscape=False)
        page.gap()
        sides = ((site.name, site.sides[n]) for site in frame.schedule.sites)
        page.table(
            [*_id_columns(side), Column("Name"), *EHV_COLUMNS[charges]],
            ([*_ids(x), site, *x.charges.tolist()] for site, x in sides if x.charged or x.identifier or x.llfc),
            freeze=True,
        )


def add_annex_6(frame: Frame) -> None:
    """Empty: it is for sites that connect or change during the year."""
    widths = (15, 9, 11, 13, 9, 11, 13, 16, 9, *[11] * 8)
    page = frame.sheet(template.ANNEX_6, "new or amended Designated EHV Properties", widths)
    factors = columns_of(f"{side}\nLLF\nperiod {n}" for side in ("Import", "Export") for n in (1, 2, 3, 4))
    for subject, figures in (("charges", EHV_COLUMNS), ("line loss factors", factors)):
        page.gap()
        frame.across(page, page.row, 0, len(widths) - 1, frame.title(f"new designated EHV {subject}"), HEADING)
        page.gap()
        page.table([Column("Effective from date"), *_SITE_COLUMNS, *figures], [[None] * len(widths)] * _NEW_SITES)


def add_nodal_prices(frame: Frame) -> None:
    page = frame.sheet(template.NODAL, "Nodal/Zonal charges", (42, 34, 15, 15), ehv_remark(frame), landscape=False)
    rows: list[list[object]] = []
    if edcm := frame.schedule.last.edcm:
        nodes, places = edcm.calculation.inputs.locations, place_names(frame.schedule.previous)
        remote = nodes.remote_charge_1.tolist() if nodes.method == "LRIC" else [None] * len(nodes.names)
        rows = [
            [x, places.get(x), *rest] for x, *rest in zip(nodes.names, nodes.charge_1.tolist(), remote, strict=True)
        ]
    charges = columns_of((f"{kind} charge 1\n£/kVA" for kind in ("Local", "Remote")), decimals(3))
    page.table([Column("Node/Zone ID"), Column("Geographical name"), *charges], rows, freeze=True)
