"""Annexes 2 and 6: a row of import and export charges for each EHV site."""

import re
from datetime import date

import numpy as np

from arp_inputs.files.cells import Unreadable, is_blank
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import (
    EHV_CHARGES,
    Block,
    blocks,
    charge,
    doubts,
    is_nothing,
    is_total,
    printed,
    unreadable,
    words,
)
from arp_inputs.schedule.heading import parse_date
from cdcm_les.base.problems import InputError, Problem
from les_billing.schedule.published import EhvSide, EhvSite

_SIDED = {"mpans": r"\b(mpan|msid)", "identifier": r"identifier", "llfc": r"\bllfc?s?\b|tariff id|line loss"}
_OTHERS = {"band": r"\bband\b", "from": r"^effective", "name": r"^((site|tariff|customer) )?name$|^(site|tariff)$"}
_CORE = re.compile(r"(?<![\d.])\d\d ?\d{4} ?\d{4} ?\d{3}(?!\d)")
_MSID = re.compile(r"(?<![\w.])(?:MSIDs?\W*)?(\d{4}(?:/\d{1,4})*)(?![\w.])", re.IGNORECASE)
_EXPORT_SUPER_RED = len(EHV_CHARGES) // 2


def read_sites(sheet: Sheet, found: PartProblems) -> tuple[EhvSite, ...]:
    sites = []
    for block in blocks(sheet, EHV_CHARGES):
        columns = _label_columns(sheet, block)
        for row in block.rows:
            if sum(bool(re.search(r"mpans?\b|^name$", words(cell))) for cell in sheet.rows[row]) > 1:
                break  # the header of another table, such as Annex 6's loss factors
            if site := _site(sheet, block, row, columns, found):
                sites.append(site)
    return tuple(sites)


def _label_columns(sheet: Sheet, block: Block) -> dict[str, int]:
    """A plain "LLFC" belongs to the side that was last named to its left."""
    columns: dict[str, int] = {}
    side = "import"
    for column, text in enumerate(block.headings):
        if column in block.columns:
            continue
        side = next((name for name in ("import", "export") if name in text), side)
        keys = [f"{side} {key}" for key, pattern in _SIDED.items() if re.search(pattern, text)]
        keys += [key for key, pattern in _OTHERS.items() if re.search(pattern, text)]
        if keys:
            columns.setdefault(keys[0], column)
    if not {"name", "import identifier", "import mpans"} & columns.keys():
        cause, fix = "no column names the sites", 'Head that column "Name".'
        raise InputError(Problem("missing-column", cause, fix, sheet.source(block.header)))
    return columns


def _msids(text: str) -> tuple[str, ...]:
    """The four-digit IDs in a cell of MPANs and MSIDs. "MSID 7382/3/4" lists three."""
    if re.fullmatch(r"[1-9]\d\d", text):
        return (text.zfill(4),)  # Excel drops the zero of 0234
    msids = []
    for listed in _MSID.findall(_CORE.sub(" ", text)):
        msids += [listed[: 4 - len(ending)] + ending for ending in listed.split("/")]
    return tuple(dict.fromkeys(msids))


def _site(sheet: Sheet, block: Block, row: int, columns: dict[str, int], found: PartProblems) -> EhvSite | None:
    def text(key: str) -> str:
        cell = sheet.cell(row, columns[key]) if key in columns else ""
        return "" if is_nothing(cell) or isinstance(cell, Unreadable) else tidy(cell)

    labels = [text(key) for key in ("name", "import identifier", "export identifier", "import mpans", "export mpans")]
    name, source = next(filter(None, labels), ""), sheet.source(row, columns.get("name"))
    cells = [sheet.cell(row, column) for column in block.columns]
    if all(map(is_blank, cells)):
        if _CORE.search(text("import mpans") + " " + text("export mpans")):
            found.warnings.append(Problem("no-charges", f"{name} has no charges, and is left out", "", source))
        return None
    if {tidy(cell) for cell in cells} == {name} or is_total(name):
        return None  # a total, or a row filled with one value as a spacer
    for key, column in columns.items():
        serious = key in ("from", "band")  # the other labels only help to find the site
        (found.problems if serious else found.warnings).extend(unreadable(sheet, row, column, "a site's label"))
    if not name:
        if any(cell != 0 and not is_nothing(cell) for cell in cells):
            found.warnings.append(Problem("unnamed-row", "a row of charges has no name, and is left out", "", source))
        return None

    charges = np.array([
        charge(sheet, row, column, f"the {heading.label} for {name}", found.problems)
        for heading, column in zip(EHV_CHARGES, block.columns, strict=True)
    ]).reshape(2, -1)  # fmt: skip
    sources = tuple(sheet.source(row, column) for column in block.columns)
    found.warnings += doubts(EHV_CHARGES, charges.ravel(), sources, name, [_EXPORT_SUPER_RED])
    sides = []
    for side, own, start in zip(("import", "export"), charges, (0, _EXPORT_SUPER_RED), strict=True):
        listed = text(f"{side} mpans")
        mpans = tuple(dict.fromkeys(core.replace(" ", "") for core in _CORE.findall(listed)))
        if re.search(r"\d{9}|\de\+?\d", _CORE.sub("", listed), re.IGNORECASE):
            cause = f"an {side} MPAN of {name} is not 13 digits, so the site cannot be found by it"
            found.warnings.append(Problem("bad-mpan", cause, "", sheet.source(row, columns[f"{side} mpans"])))
        places = {key: columns[f"{side} {key}"] for key in _SIDED if f"{side} {key}" in columns}
        sides.append(
            EhvSide(
                text(f"{side} identifier"),
                text(f"{side} llfc"),
                mpans,
                own,
                _msids(listed),
                printed(sheet.cell(row, places["mpans"])) if "mpans" in places else "",
                {key: sheet.source(row, column) for key, column in places.items()},
                sources[start : start + _EXPORT_SUPER_RED],
            )
        )

    band = re.fullmatch(r"(?:band ?)?([0-4])|(no residual)", text("band").casefold())
    since: date | None = None
    if text("from") and not (since := parse_date(sheet.cell(row, columns["from"]))):
        cause, fix = f'the effective date for {name} is "{text("from")}"', "Write it as 1 April 2022."
        found.problems.append(Problem("not-a-date", cause, fix, sheet.source(row, columns["from"])))
    return EhvSite(name, sides[0], sides[1], int(band[1] or 0) if band else None, source, since)
