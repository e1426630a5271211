"""Forecast volumes on LDNO networks with an EHV boundary, from a CSV or a sheet (docs/guides/publish.md)."""

from pathlib import Path

import numpy as np

from arp_inputs.cdcm.les_volumes import VOLUME_COLUMNS
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import by_key, normalise
from arp_inputs.schedule.names import identify
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lists import Records, find_records
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import FIXED, VOLUME_LABELS
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES
from cdcm_les.tariffs import Tariff, TariffSet

FORMAT_VERSION = 1
MAX_VOLUME = 1e9  # more than any of Great Britain's totals, in any column's unit
_COLUMNS = {"boundary": ["LDNO boundary"], "tariff": ["tariff name"], "format_version": ["version"]} | {
    column: [label] for column, label in zip(VOLUME_COLUMNS, VOLUME_LABELS, strict=True)
}
_NAMES = [route.removeprefix("LDNO ") for route in EHV_ROUTES]
# Excel turns 0000 into 0.
_BOUNDARIES = {normalise(word + name): name for name in _NAMES for word in ("", "LDNO", "Boundary")} | {"0": "0000"}


def _tariff(records: Records, row: int, tariffs: TariffSet, problems: list[Problem]) -> str | None:
    """By our name or by a schedule's."""
    known = by_key(tariff.name for tariff in tariffs.tariffs if not tariff.atw_only)
    name = identify(records.text(row, "tariff"))
    if name.route == "ATW" and normalise(name.ours) in known:
        return name.ours
    return records.choice(row, "tariff", known, problems)


def _volumes(records: Records, row: int, tariff: Tariff, problems: list[Problem]) -> list[float]:
    volumes = []
    for c, (column, label) in enumerate(zip(VOLUME_COLUMNS, VOLUME_LABELS, strict=True)):
        what, source = f'"{label}" for {tariff.name}', records.source(row, column)
        volume = records.amount(row, column, what, problems, blank=0.0) or 0.0
        if not 0 <= volume <= MAX_VOLUME:
            fix = f"It must be between 0 and {MAX_VOLUME:,.0f}: check its sign and its unit."
            problems.append(Problem("out-of-range", f"{what} is {volume:,.10g}", fix, source))
        elif volume and not tariff.components[c] and c != FIXED:
            cause = f"{what} is {volume:,.10g}, but the tariff has no such charge"
            problems.append(Problem("no-such-charge", cause, "Leave it blank, or check the columns.", source))
        volumes.append(volume)
    return volumes


def read_ldno_volumes(path: Path, tariffs: TariffSet) -> tuple[Array, InputFile]:
    """[boundary, tariff, component] Zero where the file has no row or a blank."""
    book = Book(path)
    records = find_records(book.sheets(), _COLUMNS, ("boundary", "tariff", *VOLUME_COLUMNS))
    check_version_column(records, "format_version", FORMAT_VERSION, "LDNO volumes file")
    if not records.rows:
        raise file_error(path, "empty-table", "there are no rows under the header", "Add a row for each tariff.")
    volumes = np.zeros((len(EHV_ROUTES), *tariffs.components.shape))
    problems: list[Problem] = []
    seen: dict[tuple[int, int], int] = {}
    for row in records.rows:
        boundary = records.choice(row, "boundary", _BOUNDARIES, problems)
        tariff = _tariff(records, row, tariffs, problems)
        if boundary is None or tariff is None:
            continue
        b, t = _NAMES.index(boundary), tariffs.names.index(tariff)
        if seen.setdefault((b, t), row) != row:
            cause = f"{tariff} at the {boundary} boundary is already at {records.sheet.source(seen[b, t]).place}"
            problems.append(Problem("repeated-tariff", cause, "Keep one of the rows.", records.source(row, "tariff")))
        volumes[b, t] = _volumes(records, row, tariffs.tariffs[t], problems)
    raise_if_any(problems)
    return volumes, book.file
