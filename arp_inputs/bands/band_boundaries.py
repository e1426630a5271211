"""A user's own residual band boundaries, which extend or correct the published ones."""

from collections import defaultdict
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import by_key, charging_year
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lists import Records, find_records
from cdcm_les.bands.banding import GROUPS, Limits, LimitsByYear
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.provenance import InputFile

VERSION = 1
_LIMITS = ("p40", "p70", "p85")
_COLUMNS = dict.fromkeys(("group", *_LIMITS, "version"), ()) | {"from_year": ("year",)}


def read_boundaries(path: Path, start_year: int) -> tuple[LimitsByYear, InputFile]:
    """With no from_year column, as in the boundaries.csv that `bands` writes, the rows are for `start_year`."""
    book = Book(path)
    records = find_records(book.sheets(), _COLUMNS, ("group", *_LIMITS))
    if not records.rows:
        raise file_error(path, "no-boundaries", "there are no rows below the header", "Add a row for each group.")
    limits: dict[int, dict[str, Limits]] = defaultdict(dict)
    problems: list[Problem] = []
    check_version_column(records, "version", VERSION, "boundaries file")
    for row in records.rows:
        year = charging_year(records.cell(row, "from_year")) if "from_year" in records.columns else start_year
        if year is None:
            cause = f'from_year is "{records.text(row, "from_year")[:40]}"'
            problems.append(Problem("bad-year", cause, "Write it like 2031/32.", records.source(row, "from_year")))
        group, three = records.choice(row, "group", by_key(GROUPS), problems), _limits(records, row, problems)
        if year and group and three:
            if group in limits[year]:
                cause = f"{group} has a second row for the same year"
                problems.append(Problem("repeated-group", cause, "Remove one.", records.source(row, "group")))
            limits[year][group] = three
    raise_if_any(problems)
    return dict(limits), book.file


def _limits(records: Records, row: int, problems: list[Problem]) -> Limits | None:
    p40, p70, p85 = (records.number(row, name, name, problems) for name in _LIMITS)
    if p40 is None or p70 is None or p85 is None:
        return None
    if not 0 <= p40 <= p70 <= p85 < 1e13 or any(limit % 1 for limit in (p40, p70, p85)):
        cause, fix = f"the boundaries are {p40:g}, {p70:g} and {p85:g}", "They must be whole numbers that do not fall."
        problems.append(Problem("bad-boundaries", cause, fix, records.source(row, "p40")))
    return int(p40), int(p70), int(p85)
