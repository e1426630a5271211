"""LES volumes by tariff and boundary, and average customers, from a CSV or a sheet (docs/les.md)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from arp_inputs.books import Book
from arp_inputs.cells import is_blank
from arp_inputs.labels import by_key, normalise
from arp_inputs.readings import Readings
from arp_inputs.records import Records, find_records
from arp_inputs.sheets import Sheet
from cdcm_les.axes import FIXED, VOLUME_LABELS
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, listed
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.problems import InputError, Problem

FORMAT_VERSION = 1
VOLUME_COLUMNS = ("rate_1_mwh", "rate_2_mwh", "rate_3_mwh", "mpans", "capacity_kva", "exceeded_kva", "reactive_mvarh")
ALL_TARIFFS = "All tariffs"
_COLUMNS = {"boundary": ["LES boundary"], "tariff": ["tariff name"], "share": ["LES share"], "format_version": []} | {
    column: [label] for column, label in zip(VOLUME_COLUMNS, VOLUME_LABELS, strict=True)
}
_BOUNDARIES = {normalise(label): b.name for b in BOUNDARIES for label in (b.name, b.table)}
_BOUNDARIES |= {"lvsubstation": "LV Sub", "hvlv": "LV Sub"}


def _records(sheets: Iterable[Sheet], required: tuple[str, ...]) -> Records:
    records = find_records(sheets, _COLUMNS, required)
    for row in records.rows:
        if (version := records.text(row, "format_version")) not in ("", str(FORMAT_VERSION)):
            cause = f"this is format version {version}; this release reads version {FORMAT_VERSION}"
            raise InputError(
                Problem("format-version", cause, "Upgrade les-tariffs.", records.source(row, "format_version"))
            )
    if not records.rows:
        source = records.sheet.source(records.header_row)
        raise InputError(
            Problem("empty-table", "there are no rows under the header", "Add a row for each tariff.", source)
        )
    return records


def _take_volumes(
    records: Records, row: int, name: str, start: tuple[int, ...], readings: Readings, optional: bool
) -> None:
    applies = INPUT_SPECS[name].applies(readings.tariffs)[start]
    for c, column in enumerate(VOLUME_COLUMNS):
        if column in records.columns and not (optional and is_blank(records.cell(row, column))):
            readings.take(name, (*start, c), records.sheet, row, records.columns[column])
        elif applies[c] and not optional:
            records.number(row, column, column, readings.problems)


def _is_first(
    seen: dict[tuple[int, ...], int], key: tuple[int, ...], records: Records, row: int, problems: list[Problem]
) -> bool:
    if seen.setdefault(key, row) != row:
        cause = f"{records.text(row, 'tariff')} is already covered at {records.sheet.source(seen[key]).place}"
        problems.append(Problem("repeated-tariff", cause, "Keep one of the rows.", records.source(row, "tariff")))
    return seen[key] == row


def read_les_volumes(sheets: Iterable[Sheet], readings: Readings) -> None:
    """Each row gives a boundary and tariff either a share of the ATW forecast or its own volumes."""
    records, problems, tariffs = _records(sheets, ("boundary", "tariff")), readings.problems, readings.tariffs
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
                    readings.take("les_share", (b, t), records.sheet, row, records.columns["share"])
                else:
                    _take_volumes(records, row, "les_volumes", (b, t), readings, optional=False)


def read_les_averages(sheets: Iterable[Sheet], readings: Readings) -> None:
    """Each row gives one average customer's volumes. A blank keeps the average pooled over the bands."""
    records, problems, tariffs = _records(sheets, ("tariff",)), readings.problems, readings.tariffs
    seen: dict[tuple[int, ...], int] = {}
    for row in records.rows:
        if tariff := records.choice(row, "tariff", by_key(tariffs.names), problems):
            index = (tariffs.names.index(tariff),)
            if all(is_blank(records.cell(row, column)) for column in VOLUME_COLUMNS):
                fix = f"Give it some of: {', '.join(VOLUME_COLUMNS[:FIXED] + VOLUME_COLUMNS[FIXED + 1 :])}."
                problems.append(Problem("blank-cell", f"{tariff} has no averages", fix, records.source(row, "tariff")))
            elif _is_first(seen, index, records, row, problems):
                _take_volumes(records, row, "les_average_volumes", index, readings, optional=True)


def _sheets_named(book: Book, name: str) -> list[Sheet]:
    return [book.sheet(sheet) for sheet in book.sheet_names if normalise(sheet) == normalise(name)]


def read_les_sheets(book: Book, readings: Readings) -> None:
    """A workbook's own LES volumes and averages, if it has sheets with those names."""
    for name, read in (("LES volumes", read_les_volumes), ("LES averages", read_les_averages)):
        if sheets := _sheets_named(book, name):
            try:
                read(sheets, readings)
            except InputError as error:
                readings.problems += error.problems


def _with_file(
    dataset: Dataset, path: Path, sheet: str, read: Callable[[Iterable[Sheet], Readings], None], names: tuple[str, ...]
) -> Dataset:
    book = Book(path)
    values = {name: getattr(dataset.inputs, name) for name in INPUT_SPECS if name not in names}
    sources = {entry: source for entry, source in dataset.sources.items() if entry[0] not in names}
    readings = Readings(dataset.inputs.tariffs, values=values, sources=sources)
    read(_sheets_named(book, sheet) or book.sheets(), readings)
    return replace(
        dataset, inputs=readings.inputs(), sources=sources, files=(*dataset.files, book.file),
        warnings=(*dataset.warnings, *readings.warnings),
    )  # fmt: skip


def with_les_volumes_file(dataset: Dataset, path: Path) -> Dataset:
    """The dataset with a file's LES volumes in place of its own."""
    return _with_file(dataset, path, "LES volumes", read_les_volumes, ("les_share", "les_volumes"))


def with_les_averages_file(dataset: Dataset, path: Path) -> Dataset:
    return _with_file(dataset, path, "LES averages", read_les_averages, ("les_average_volumes",))
