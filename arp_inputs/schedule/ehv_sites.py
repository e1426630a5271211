"""Annexes 2 and 6: a row of import and export charges for each EHV site. Annexes 2a and 2b repeat one side each."""

import re
from dataclasses import dataclass

import numpy as np

from arp_inputs.files.cells import Unreadable
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import (
    EHV_CHARGES,
    Block,
    Heading,
    blocks,
    charge,
    doubts,
    has_number,
    is_empty,
    is_filler,
    is_total,
    printed,
    unreadable,
    words,
)
from arp_inputs.schedule.heading import parse_date
from cdcm_les.base.problems import InputError, Problem
from les_schedule.sites import EhvSide, EhvSite

_SIDES = ("import", "export")
_SIDED = {"mpans": r"\b(mpan|msid)", "identifier": r"identifier", "llfc": r"\bllfc?s?\b|tariff id|line loss"}
_OTHERS = {"band": r"\bband\b", "from": r"^effective", "name": r"^((site|tariff|customer) )?name$|^(site|tariff)$"}
_NAMING = ("name", "import identifier", "export identifier", "import mpans", "export mpans")
_CORE = re.compile(r"(?<![\d.])\d\d ?\d{4} ?\d{4} ?\d{3}(?!\d)")
_MSID = re.compile(r"(?<![\w.])(?:MSIDs?\W*)?(\d{4}(?:/\d{1,4})*)(?![\w.])", re.IGNORECASE)
_LABEL_HEADING = re.compile(r"mpans?\b|^name$")
_CHARGES_A_SIDE = len(EHV_CHARGES) // 2


@dataclass(frozen=True)
class _Row:
    sheet: Sheet
    row: int
    labels: dict[str, int]  # columns, such as that of "import mpans"
    charges: dict[Heading, int]

    def cell(self, label: str) -> object:
        return self.sheet.cell(self.row, self.labels[label]) if label in self.labels else ""

    def text(self, label: str) -> str:
        cell = self.cell(label)
        return "" if is_filler(cell) or isinstance(cell, Unreadable) else tidy(cell)


def read_sites(sheet: Sheet, found: PartProblems, side: str = "") -> tuple[EhvSite, ...]:
    """With a `side`, the sheet has only that side's columns."""
    headings = tuple(heading for heading in EHV_CHARGES if heading.label.startswith(side))
    sites = []
    for block in blocks(sheet, headings):
        labels, charges = (
            _label_columns(sheet, block, side or "import"),
            dict(zip(headings, block.columns, strict=True)),
        )
        last = next((row for row in reversed(block.rows) if has_number(sheet, row, block.columns)), block.header)
        for row in block.rows:
            if _heads_another_table(sheet, row, block):
                break
            line = _Row(sheet, row, labels, charges)
            if _is_a_site(line, found, among_sites=row < last) and (site := _site(line, found)):
                sites.append(site)
    return tuple(sites)


def _heads_another_table(sheet: Sheet, row: int, block: Block) -> bool:
    """Such as Annex 6's loss factors. A site's row may say "MPAN to follow", but has no words among its charges."""
    worded = sum(bool(re.search("[a-z]{3}", words(sheet.cell(row, column)))) for column in block.columns)
    return worded > 1 and sum(bool(_LABEL_HEADING.search(words(cell))) for cell in sheet.rows[row]) > 1


def _label_columns(sheet: Sheet, block: Block, side: str) -> dict[str, int]:
    """A plain "LLFC" belongs to the side that was last named to its left."""
    columns: dict[str, int] = {}
    for column, text in enumerate(block.headings):
        if column in block.columns:
            continue
        side = next((name for name in _SIDES if name in text), side)
        keys = [f"{side} {key}" for key, pattern in _SIDED.items() if re.search(pattern, text)]
        keys += [key for key, pattern in _OTHERS.items() if re.search(pattern, text)]
        if keys:
            columns.setdefault(keys[0], column)
    if not columns.keys() & _NAMING:
        cause, fix = "no column names the sites", 'Head that column "Name".'
        raise InputError(Problem("missing-column", cause, fix, sheet.source(block.header)))
    return columns


def _name(line: _Row) -> str:
    return next(filter(None, map(line.text, _NAMING)), "")


def _is_a_site(line: _Row, found: PartProblems, among_sites: bool) -> bool:
    """Not a title, a footnote, a total or one of the template's spare rows. A site with no charges is announced."""
    cells = [line.sheet.cell(line.row, column) for column in line.charges.values()]
    name, source = _name(line), line.sheet.source(line.row, line.labels.get("name"))
    metering = {line.text(f"{side} {label}") for side in _SIDES for label in ("mpans", "llfc")} - {"", name}
    if {tidy(cell) for cell in cells} == {name} or (is_total(name) and not metering):
        return False  # a total, or a row filled with one value as a spacer
    if not name:
        if not all(map(is_filler, cells)):
            cause = "a row of charges has no name"
            lost = [x for column in line.labels.values() for x in unreadable(line.sheet, line.row, column, "its label")]
            found.leave_out("this row", [Problem("unnamed-row", cause, lost[0].fix if lost else "", source)])
        return False
    if all(map(is_empty, cells)):
        if metering or _CORE.search(name) or (among_sites and line.text("name")):
            fault = Problem("no-charges", f"{name} has no charges", "", source)
            found.leave_out("this row", [fault], _labels(line), faulty=False)
        return False
    return bool(metering or line.text("name")) or not all(map(is_filler, cells))


def _labels(line: _Row) -> list[str]:
    """All that a row could be sought by, even if its cells are in the wrong columns."""
    texts = list(map(line.text, line.labels))
    return [*filter(None, texts), *(core for text in texts for core in _CORE.findall(text))]


def _site(line: _Row, found: PartProblems) -> EhvSite | None:
    sheet, row, name, own = line.sheet, line.row, _name(line), PartProblems()
    for key, column in line.labels.items():
        serious = key in ("from", "band")  # the other labels only help to find the site
        (own.problems if serious else own.warnings).extend(unreadable(sheet, row, column, "a site's label"))
    imports, exports = (_side(line, side, own) for side in _SIDES)
    since = parse_date(line.cell("from")) if line.text("from") else None
    if line.text("from") and not since:
        cause = f'the effective date for {name} is "{line.text("from")[:60]}"'
        fix = "Write it as 1 April 2022, and check that the row's cells are under the right headings."
        own.problems.append(Problem("not-a-date", cause, fix, sheet.source(row, line.labels["from"])))
    if own.problems:
        found.leave_out("this row", own.problems, _labels(line))
        return None
    found.warnings += own.warnings
    band = re.fullmatch(r"(?:band ?)?([0-4])|(no residual)", tidy(line.cell("band")).casefold())
    source = sheet.source(row, line.labels.get("name"))
    return EhvSite(name, imports, exports, int(band[1] or 0) if band else None, source, since)


def _side(line: _Row, side: str, found: PartProblems) -> EhvSide:
    sheet, row, name = line.sheet, line.row, _name(line)
    columns = {heading: column for heading, column in line.charges.items() if heading.label.startswith(side)}
    if not columns:
        return EhvSide("", "", (), np.full(_CHARGES_A_SIDE, np.nan))
    charges = [charge(sheet, row, c, f"the {head.label} for {name}", found.problems) for head, c in columns.items()]
    sources = tuple(sheet.source(row, column) for column in columns.values())
    found.warnings += doubts(list(columns), charges, sources, name, [0] if side == "export" else [])
    for (heading, column), value in zip(columns.items(), charges, strict=True):
        # Published schedules leave a charge blank, or give it a 0 or a dash, but never a word.
        if np.isnan(value) and words(cell := sheet.cell(row, column)) and not np.isnan(charges).all():
            cause = f'the {heading.label} for {name} is "{tidy(cell)}", and is read as no charge'
            fix = "Type the charge, or 0 if there is none."
            found.warnings.append(Problem("blank-charge", cause, fix, sheet.source(row, column)))
    places = {key: sheet.source(row, line.labels[f"{side} {key}"]) for key in _SIDED if f"{side} {key}" in line.labels}
    listed = line.text(f"{side} mpans")
    if re.search(r"\d{9}|\de\+?\d", _CORE.sub("", listed), re.IGNORECASE):
        cause = f"an {side} MPAN of {name} is not 13 digits, so the site cannot be found by it"
        found.warnings.append(Problem("bad-mpan", cause, "", places["mpans"]))
    return EhvSide(
        identifier=line.text(f"{side} identifier"),
        llfc=line.text(f"{side} llfc"),
        mpans=tuple(dict.fromkeys(core.replace(" ", "") for core in _CORE.findall(listed))),
        charges=np.array(charges),
        msids=_msids(listed),
        printed_mpans=printed(line.cell(f"{side} mpans")),
        sources=places,
        charge_sources=sources,
    )


def _msids(text: str) -> tuple[str, ...]:
    """The four-digit IDs in a cell of MPANs and MSIDs. "MSID 7382/3/4" lists three."""
    if re.fullmatch(r"[1-9]\d\d", text):
        return (text.zfill(4),)  # Excel drops the zero of 0234
    msids = []
    for listed in _MSID.findall(_CORE.sub(" ", text)):
        msids += [listed[: 4 - len(ending)] + ending for ending in listed.split("/")]
    return tuple(dict.fromkeys(msids))
