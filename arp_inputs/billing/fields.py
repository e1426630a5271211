"""Named values from a TOML table or a sheet, each of which knows where it was typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from arp_inputs.billing.meter_data.stamps import EPOCH, Stamps
from arp_inputs.files.cells import DecimalMark, NotANumberError, Unreadable, is_blank, parse_number
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import Problem, Source, did_you_mean
from les_schedule.base.mpan import MpanError, parse_core

_YES_OR_NO = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False}


def parse_day(cell: object) -> date:
    """A date, year first or day first. Raises CellError."""
    return EPOCH + timedelta(days=Stamps().parse(tidy(cell))[0])


@dataclass
class Fields:
    """Each getter returns an empty value for a blank, and also after adding to `problems`."""

    source: Source
    problems: list[Problem]
    decimal: DecimalMark = "."
    cells: dict[str, tuple[object, Source]] = field(default_factory=dict)

    def add(self, key: str, cell: object, source: Source) -> None:
        if key in self.cells:
            self.problems.append(Problem("repeated-key", f"{key} is given twice", "Remove one.", source))
        elif isinstance(cell, Unreadable):
            self.problems.append(Problem("unreadable-cell", f"{key} is {cell.what}", cell.fix, source))
        elif isinstance(cell, list | dict):
            self.problems.append(Problem("bad-value", f"{key} has several values", "Give one.", source))
        elif not is_blank(cell):
            self.cells[key] = cell, source

    def fault(self, key: str, check: str, cause: str, fix: str) -> None:
        self.problems.append(Problem(check, cause, fix, self.cells[key][1] if key in self.cells else self.source))

    def text(self, key: str) -> str:
        return tidy(self.cells[key][0]) if key in self.cells else ""

    def choice(self, key: str, known: Mapping[str, str], required: bool = True) -> str:
        """The entry of `known`, which is keyed by normalised label."""
        text = self.text(key)
        if normalise(text) not in known and (text or required):
            cause = f'{key} is "{text[:80]}", which is not a choice' if text else f"{key} is not given"
            self.fault(key, f"unknown-{key}", cause, did_you_mean(text, known.values()))
        return known.get(normalise(text), "")

    def flag(self, key: str) -> bool | None:
        if key in self.cells and normalise(self.text(key)) not in _YES_OR_NO:
            self.fault(key, "bad-value", f'{key} is "{self.text(key)[:80]}"', "Write true or false.")
        return _YES_OR_NO.get(normalise(self.text(key)))

    def amount(self, key: str, most: float) -> float | None:
        try:
            value = parse_number(self.cells[key][0], self.decimal) if key in self.cells else None
        except NotANumberError as error:
            self.fault(key, "not-a-number", f"{key} is {error.what}", error.fix)
            return None
        if value is not None and not 0 <= value <= most:
            self.fault(key, "out-of-range", f"{key} is {value:,.12g}", f"It must be from 0 to {most:,.0f}.")
            return None
        return value

    def day(self, key: str) -> date | None:
        try:
            return parse_day(self.text(key)) if key in self.cells else None
        except CellError as error:
            self.fault(key, "bad-date", f"for {key}, {error}", "Write it like 2022-10-31.")
            return None

    def core(self, key: str) -> str:
        try:
            return parse_core(self.cells[key][0] if key in self.cells else "")
        except MpanError as error:
            self.fault(key, error.check, error.cause, error.fix)
            return ""
