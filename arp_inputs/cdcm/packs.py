"""What the readers of every CDCM layout have in common: a workbook that holds one charging year or several."""

import calendar
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from arp_inputs.cdcm.gathered_inputs import Readings
from arp_inputs.cdcm.les_volumes import read_les_sheets
from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.tables.labelled.layout import Layout
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.years import year_label
from cdcm_les.dataset import Dataset, StatedTariff
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.tariffs import BANDED, RULES_FROM, TariffSet, tariffs_for_year

FIRST_YEAR = min(RULES_FROM)
_REQUIRED = {name for name, spec in INPUT_SPECS.items() if spec.default is None}
_LEAST_SHARE = 1 / 3  # A PCDM or a budget may share a few labels with a CDCM model.
OLD_TARIFFS = ("Domestic Unrestricted", "Domestic Two Rate", "Small Non Domestic Unrestricted", "LV HH Metered")


def old_tariffs_error(name: str, source: Source) -> InputError:
    cause = f'"{name}" is a tariff from before 2021/22, which les-tariffs does not price'
    return InputError(Problem("old-tariffs", cause, "Use a workbook for 2021/22 or later.", source))


def days_in(year: int) -> int:
    return 365 + calendar.isleap(year + 1)


def in_words(years: Iterable[int]) -> str:
    *others, last = map(year_label, years)
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True)
class Draft:
    """One year as far as it could be read, faults and all."""

    pack: "Pack"
    year: int | None
    readings: Readings
    own_tariffs: dict[str, StatedTariff]

    @property
    def share_found(self) -> float:
        """The proportion of the required inputs of which anything was read."""
        return len({name for name, _ in self.readings.sources} & _REQUIRED) / len(_REQUIRED)

    def dataset(self) -> Dataset:
        """Raises InputError with every problem found or, if the file is hardly a model, with that one."""
        pack, readings = self.pack, self.readings
        is_guess = pack.kind == "official" and not pack.layout.file and len(pack.years) < 2
        if is_guess and 0 < self.share_found < _LEAST_SHARE and readings.problems:
            found = round(self.share_found * len(_REQUIRED))
            cause = f"this does not look like a CDCM workbook: only {found} of the {len(_REQUIRED)} inputs were found"
            fix = "If it is one, les-tariffs inspect lists the rest, and writes a layout file in which to give them."
            raise InputError(Problem("not-a-cdcm-workbook", cause, fix, Source(pack.book.name)))
        return Dataset(
            readings.inputs(), pack.layout.company or pack.company, year_label(self.year or 0), pack.version, pack.kind,
            pack.files, readings.sources, tuple(dict.fromkeys(readings.warnings)), self.own_tariffs,
        )  # fmt: skip


class Pack(ABC):
    """Years are the calendar years in which charging years start."""

    kind: str
    company = version = ""
    # The year of whatever has no year of its own, as the workbook states it.
    stated_year: int | None = None
    year_source: Source | None = None

    def __init__(self, book: Book, layout: Layout) -> None:
        self.book, self.layout = book, layout
        self.files = (book.file, *([layout.file] if layout.file else []))

    def forecast_years(self) -> Sequence[int]:
        """The years that have columns of their own."""
        return ()

    @abstractmethod
    def listed_tariffs(self, year: int | None) -> TariffSet | None:
        """The tariffs that the volume forecast lists, if it can be found."""

    @abstractmethod
    def fill(self, readings: Readings, year: int | None) -> None:
        """Read every entry that `readings.given` does not hold."""

    def own_tariffs(self, readings: Readings, year: int | None) -> dict[str, StatedTariff]:
        """The workbook's own results, for the self-check."""
        from arp_inputs.cdcm.official.own_tariffs import read_own_tariffs

        return read_own_tariffs(self, readings, year, self.book.sheet_names)

    def unclear_years(self) -> list[Problem]:
        """Columns of values that were not read because their headings could mean either of two charging years."""
        return []

    def unknown_labels(self) -> list[tuple[str, Source]]:
        """Labels on input sheets that have values but mean nothing to the reader."""
        return []

    @property
    def shown_year(self) -> int | None:
        return self.layout.year or self.stated_year

    @property
    def years(self) -> list[int]:
        years = {*self.forecast_years(), *self.layout.years}
        return sorted(years or ([self.shown_year] if self.shown_year else []))

    def choose_year(self, asked: str | None) -> int | None:
        """The year asked for, or else the one that the workbook shows. None if nothing says."""
        years, source = self.years, Source(self.book.name)
        if asked is None:
            if len(years) > 1 and self.shown_year not in years:
                fix = f"Choose one, like --year {year_label(years[0])}; run also takes --year all."
                raise InputError(Problem("year", f"the workbook holds {in_words(years)}", fix, source))
            return self.shown_year if len(years) > 1 else next(iter(years), None)
        year = charging_year(asked)
        if years and year not in years:
            cause = f'the workbook holds only {in_words(years)}, not "{asked}"'
            fix = f"Leave the year out, or give {year_label(years[0])}." if len(years) == 1 else "Give one of them."
            fix += " To price every year, use run --year all, or run_years." if normalise(asked) == "all" else ""
            raise InputError([Problem("year", cause, fix, source), *self.unclear_years()])
        if year is None:
            raise InputError(Problem("year", f'the year asked for is "{asked}"', "Write it like 2022/23.", source))
        return year

    def no_year(self) -> Problem:
        fix = 'Give it with --year, or as year = "2022/23" in a layout file.'
        return Problem("year", "the workbook does not say which charging year it is for", fix, Source(self.book.name))

    def _readings(self, year: int | None) -> Readings:
        listed, by_year = self.listed_tariffs(year), tariffs_for_year(year) if year else None
        readings = Readings(listed or by_year or BANDED)
        source = self.year_source or Source(self.book.name)
        if year is None:
            readings.problems.append(self.no_year())
        elif by_year is not readings.tariffs:
            cause = f"the year is {year_label(year)}, but "
            if by_year is None:
                cause += f"les-tariffs prices only {year_label(FIRST_YEAR)} onwards"
            elif readings.tariffs.banded:
                cause += "the tariffs are those of 2022/23 onwards, with residual bands"
            else:
                cause += "the tariffs are those of 2021/22, with no residual bands"
            readings.problems.append(Problem("year-and-tariffs", cause, "Correct the year or the tariff list.", source))
        return readings

    def dataset(self, year: str | None = None) -> Dataset:
        return self.draft(self.choose_year(year)).dataset()

    def draft(self, year: int | None) -> Draft:
        readings = self._readings(year)
        if self.layout.file:
            from arp_inputs.cdcm.layout_entries import take_given

            by_label = Readings(readings.tariffs)
            self.fill(by_label, year)
            take_given(self, readings, by_label, year)
        self.fill(readings, year)
        if not any(name.startswith("les_") for name, _ in readings.given):
            read_les_sheets(self.book, readings, year)
        readings.warnings += readings.doubtful_blanks()
        days = readings.sources.get(("days", ()))
        if year and days and (stated := float(readings.array("days"))) in (365, 366) and stated != days_in(year):
            cause = f"the charging year is given {stated:g} days, but {year_label(year)} has {days_in(year)}"
            readings.warnings.append(Problem("days-and-year", cause, "Check the days and the year.", days))
        return Draft(self, year, readings, self.own_tariffs(readings, year))
