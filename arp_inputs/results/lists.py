"""The CSV files and summaries of a results folder, read as users may have edited and saved them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.disk import read_file
from arp_inputs.files.labels import charging_year
from arp_inputs.results.stated import AGAIN, Command, OwnResults, Row
from arp_inputs.tables.lists import Records, find_records
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile, failed_self_check


@dataclass(frozen=True)
class Summary:
    facts: Mapping[str, Any]
    file: InputFile

    def fault(self, cause: str) -> InputError:
        return InputError(Problem("bad-summary", cause, AGAIN, Source(str(self.file.path))))

    @property
    def year(self) -> int:
        if year := charging_year(str(self.facts.get("year"))):
            return year
        raise self.fault("the file gives no charging year")

    @property
    def company(self) -> str:
        return str(self.facts.get("company", ""))

    @property
    def area(self) -> str | None:
        """The first release recorded it only for a schedule."""
        return area_named(str(self.facts.get("area"))) or area_named(self.company)

    @property
    def failed(self) -> bool:
        """Whether the run's self-check failed or was unreadable, or it was built on results of which that is so."""
        check, status = self.facts.get("self_check"), self.facts.get("self_check_status")
        built_on_a_failure = any(warning.check.endswith("self-check") for warning in self.warnings)
        return (
            bool(isinstance(check, dict) and check.get("differences")) or status == "unreadable" or built_on_a_failure
        )

    @property
    def warnings(self) -> list[Problem]:
        listed = self.facts.get("warnings")
        entries = [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []
        return [Problem(str(entry.get("check")), str(entry.get("message")).rstrip(".")) for entry in entries]

    def results(self, command: Command, folder: Path) -> OwnResults:
        """Whose results these are, as yet with no charges."""
        warnings = (failed_self_check(Source(str(folder))),) if self.failed else ()
        return OwnResults(command, str(folder), self.company, self.area, self.year, (self.file,), warnings)


def read_summary(path: Path) -> Summary:
    content, file = read_file(path)
    try:
        facts = json.loads(content)
    except (ValueError, RecursionError):
        facts = None
    if not isinstance(facts, dict):
        raise Summary({}, file).fault("the file gives no charging year")
    return Summary(facts, file)


@dataclass(frozen=True)
class Listed:
    records: Records
    numbers: Mapping[int, Array]  # by row; NaN for an empty cell
    file: InputFile

    def text(self, row: int, column: str) -> str:
        """Without the apostrophe that kept it from being a formula."""
        return self.records.text(row, column).removeprefix("'")


def read_list(path: Path, labels: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()) -> Listed:
    """A CSV file that must have the columns `labels` and `numbers`, and may have those in `optional`."""
    book, problems = Book(path), list[Problem]()
    records = find_records(book.sheets(), dict.fromkeys((*labels, *numbers, *optional), ()), (*labels, *numbers))
    rows = {row: [records.number(row, name, name, problems, blank=np.nan) for name in numbers] for row in records.rows}
    raise_if_any(problems)
    values = {row: as_array([np.nan if value is None else value for value in own]) for row, own in rows.items()}
    return Listed(records, values, book.file)


def tariff_rows(listed: Listed, year: int | None = None) -> Iterator[Row]:
    for row, charges in listed.numbers.items():
        if year is None or charging_year(listed.text(row, "year")) == year:
            sources = [listed.records.source(row, component) for component in COMPONENTS]
            yield Row(
                listed.text(row, "table"),
                listed.text(row, "tariff"),
                charges,
                listed.records.sheet.source(row),
                sources,
            )


def residual_band(listed: Listed, row: int) -> int | None:
    problems: list[Problem] = []
    band = listed.records.number(row, "residual_band", "the residual band", problems, blank=np.nan)
    raise_if_any(problems)
    return None if band is None or np.isnan(band) else int(band)
