"""LES volumes by tariff and boundary, and average customers, from a CSV or a sheet (docs/reference/les.md)."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import by_key, charging_year, normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.file_kinds import first_rows
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lines import Place
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Model
from cdcm_les.base.axes import FIXED, VOLUME_LABELS
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, listed
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import INPUT_SPECS

FORMAT_VERSION = 1
VOLUME_COLUMNS = ("rate_1_mwh", "rate_2_mwh", "rate_3_mwh", "mpans", "capacity_kva", "exceeded_kva", "reactive_mvarh")
ALL_TARIFFS = "All tariffs"
VOLUMES_SHEET, AVERAGES_SHEET = "LES volumes", "LES averages"
_COLUMNS = {
    "boundary": ["LES boundary"],
    "tariff": ["tariff name"],
    "share": ["LES share"],
    "format_version": [],
    "year": ["charging year"],
} | {column: [label] for column, label in zip(VOLUME_COLUMNS, VOLUME_LABELS, strict=True)}
_BOUNDARIES = {normalise(label): b.name for b in BOUNDARIES for label in (b.name, b.table)}
_BOUNDARIES |= {"lvsubstation": "LV Sub", "hvlv": "LV Sub"}


def _records(sheets: Iterable[Sheet], required: tuple[str, ...], year: int | None, may_be_empty: bool) -> Records:
    """The rows for this year, which are those that name it or name none."""
    records = find_records(sheets, _COLUMNS, required)
    check_version_column(records, "format_version", FORMAT_VERSION, "LES list")
    if not records.rows and not may_be_empty:
        source = records.sheet.source(records.header_row)
        raise InputError(
            Problem("empty-table", "there are no rows under the header", "Add a row for each tariff.", source)
        )
    years = {row: records.text(row, "year") for row in records.rows}
    raise_if_any(
        Problem(
            "year",
            f'the year is "{text[:40]}"',
            "Write it like 2022/23, or leave it blank.",
            records.source(row, "year"),
        )
        for row, text in years.items()
        if text and not charging_year(text)
    )
    rows = [row for row, text in years.items() if not text or charging_year(text) == year]
    if not rows and not may_be_empty:
        cause, source = f"there are no rows for {year_label(year or 0)}", records.sheet.source(records.header_row)
        raise InputError(Problem("year", cause, "Add some, or leave the year blank for every year.", source))
    return replace(records, rows=rows)


def _take_volumes(
    records: Records, row: int, name: str, start: tuple[int, ...], gathered: Gathered, optional: bool
) -> None:
    applies = INPUT_SPECS[name].applies(gathered.tariffs)[start]
    for c, column in enumerate(VOLUME_COLUMNS):
        if column in records.columns and not (optional and is_blank(records.cell(row, column))):
            gathered.take(name, (*start, c), Place(records.sheet, row, records.columns[column]))
        elif applies[c] and not optional:
            records.number(row, column, column, gathered.problems)


def _is_first(
    seen: dict[tuple[int, ...], int], key: tuple[int, ...], records: Records, row: int, problems: list[Problem]
) -> bool:
    if seen.setdefault(key, row) != row:
        cause = f"{records.text(row, 'tariff')} is already covered at {records.sheet.source(seen[key]).place}"
        problems.append(Problem("repeated-tariff", cause, "Keep one of the rows.", records.source(row, "tariff")))
    return seen[key] == row


def _read_volumes(records: Records, gathered: Gathered) -> None:
    """Each row gives a boundary and tariff either a share of the ATW forecast or its own volumes."""
    problems, tariffs = gathered.problems, gathered.tariffs
    seen: dict[tuple[int, ...], int] = {}
    for row in records.rows:
        boundary = records.choice(row, "boundary", _BOUNDARIES, problems)
        tariff = records.choice(row, "tariff", by_key([*tariffs.names, ALL_TARIFFS]), problems)
        if boundary is None or tariff is None:
            continue
        b, source = BOUNDARY_NAMES.index(boundary), records.source(row, "tariff")
        chosen = [t for t in np.flatnonzero(listed(tariffs)[b]).tolist() if tariff in (ALL_TARIFFS, tariffs.names[t])]
        has_share = not is_blank(records.cell(row, "share"))
        has_volumes = any(not is_blank(records.cell(row, column)) for column in VOLUME_COLUMNS)
        if not chosen:
            cause = f"{tariff} has no LES tariff at the {boundary} boundary"
            problems.append(Problem("unlisted-tariff", cause, "Change the boundary, or remove the row.", source))
        elif has_share == has_volumes or (has_volumes and tariff == ALL_TARIFFS):
            cause = f"the row for {tariff} needs a share" + ("" if tariff == ALL_TARIFFS else " or volumes")
            problems.append(Problem("share-or-volumes", cause, "Give the one, and leave the other blank.", source))
        else:
            for t in (t for t in chosen if _is_first(seen, (b, t), records, row, problems)):
                if has_share:
                    gathered.take("les_share", (b, t), Place(records.sheet, row, records.columns["share"]))
                else:
                    _take_volumes(records, row, "les_volumes", (b, t), gathered, optional=False)


def _read_averages(records: Records, gathered: Gathered) -> None:
    """Each row gives one average customer's volumes. A blank keeps the forecast's average."""
    problems, tariffs = gathered.problems, gathered.tariffs
    seen: dict[tuple[int, ...], int] = {}
    for row in records.rows:
        if tariff := records.choice(row, "tariff", by_key(tariffs.names), problems):
            index = (tariffs.names.index(tariff),)
            if all(is_blank(records.cell(row, column)) for column in VOLUME_COLUMNS):
                fix = f"Give it some of: {', '.join(VOLUME_COLUMNS[:FIXED] + VOLUME_COLUMNS[FIXED + 1 :])}."
                problems.append(Problem("blank-cell", f"{tariff} has no averages", fix, records.source(row, "tariff")))
            elif _is_first(seen, index, records, row, problems):
                _take_volumes(records, row, "les_average_volumes", index, gathered, optional=True)


# By sheet name: the columns needed, the reader and the inputs that it gives.
_LISTS = {
    VOLUMES_SHEET: (("boundary", "tariff"), _read_volumes, ("les_share", "les_volumes")),
    AVERAGES_SHEET: (("tariff",), _read_averages, ("les_average_volumes",)),
}


def _sheets_for(book: Book, name: str) -> list[Sheet]:
    """By name or, if the sheet has been renamed, by its title or its columns."""
    named = [book.sheet(sheet) for sheet in book.sheet_names if normalise(sheet) == normalise(name)]

    def holds_list(sheet: Sheet) -> bool:
        rows = first_rows(sheet, 12)
        headers = [row for row in rows if "tariff" in row and row & {"share", "lesshare", "rate1mwh"}]
        is_volumes = any(row & {"boundary", "lesboundary"} for row in headers)
        titled = bool(headers) and any(normalise(name) in row for row in rows)
        return is_volumes if name == VOLUMES_SHEET else titled and not is_volumes

    return named or list(filter(holds_list, book.sheets()))


def read_les_sheets(book: Book, gathered: Gathered, year: int | None) -> None:
    """A workbook's own LES volumes and averages, if it has any."""
    for name, (required, read, _) in _LISTS.items():
        if sheets := _sheets_for(book, name):
            try:
                read(_records(sheets, required, year, may_be_empty=True), gathered)
            except InputError as error:
                gathered.problems += error.problems


def with_les_file(model: Model, dataset: Dataset, path: Path, sheet: str) -> Dataset:
    """The dataset with a file's LES volumes or averages in place of that sheet's."""
    book, (required, read, names) = Book(path), _LISTS[sheet]
    values = {name: getattr(dataset.inputs, name) for name in INPUT_SPECS if name not in names}
    sources = {entry: source for entry, source in dataset.sources.items() if entry[0] not in names}
    gathered = Gathered(model, dataset.inputs.tariffs, values=values, sources=sources)
    sheets = _sheets_for(book, sheet) or book.sheets()
    read(_records(sheets, required, charging_year(dataset.year), may_be_empty=False), gathered)
    gathered.check_merges()
    return replace(
        dataset, inputs=model.build(gathered), sources=sources, files=(*dataset.files, book.file),
        warnings=(*dataset.warnings, *gathered.warnings),
    )  # fmt: skip
