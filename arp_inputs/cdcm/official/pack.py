"""An official workbook's identity and years."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from arp_inputs.cdcm.gathered_inputs import Readings
from arp_inputs.cdcm.official.description import cdcm_description
from arp_inputs.cdcm.official.inputs import InputReader
from arp_inputs.cdcm.official.revenue import REVENUE_INPUTS, read_revenue
from arp_inputs.cdcm.official.service_models import COSTS, SHARES
from arp_inputs.cdcm.packs import FIRST_YEAR, OLD_TARIFFS, Pack, days_in, old_tariffs_error
from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.search import MAX_SEARCHED_CELLS, search
from arp_inputs.tables.labelled.sheet_roles import title_cells
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import Place, is_value
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.years import year_label
from cdcm_les.tariffs import BANDED, UNBANDED, TariffSet

_YEAR = ("Charging year", "Year", "Selected year", "Selected charging year", "Year selected", "Tariff year")
_COMPANY = ("Company", "Company name", "DNO", "DNO name", "Licensee", "Distributor", "Licence area", "DNO area")
_VERSION = ("Data version", "Version")


def _in_a_run_of_years(place: Place) -> bool:
    sides = ((0, 1), (1, 0), (0, 2), (2, 0))
    year = charging_year(place.content) or 0
    return any(charging_year(place.sheet.cell(place.row + r, place.column + c)) == year + 1 for r, c in sides)


def _input_of(name: str) -> str:
    """The input that a revenue item or a service model is part of."""
    return (
        "target_revenue_gbp" if name.startswith("item ") else "service_assets_gbp" if name in (COSTS, SHARES) else name
    )


class OfficialPack(Pack):
    kind = "official"

    def __init__(self, book: Book, layout: Layout) -> None:
        super().__init__(book, layout)
        self.search = search(book, cdcm_description(), layout)
        self._refuse_old_tariffs()
        self._front = self.search.with_covers()
        self.company = next(filter(self._is_name, self._texts(_COMPANY, (*_YEAR, *_VERSION))), book.file.path.stem)
        self.version = next(self._texts(_VERSION, (*_YEAR, *_COMPANY)), "")
        self._year_cells = {
            year: place
            for place in self.search.texts(_YEAR, self._front)
            if (year := charging_year(place.content)) and not _in_a_run_of_years(place)
        }
        if len(self._year_cells) == 1:
            [(self.stated_year, place)] = self._year_cells.items()
            self.year_source = place.source
        elif not self._year_cells:
            self.stated_year = self._year_by_values() or self._year_by_titles()

    def _texts(self, labels: Sequence[str], not_these: Iterable[str]) -> Iterator[str]:
        other_labels = set(map(normalise, not_these))
        texts = (tidy(place.content) for place in self.search.texts(labels, self._front))
        return (text for text in texts if normalise(text) not in other_labels)

    def _is_name(self, text: str) -> bool:
        """A row of volumes may be labelled "DNO" too."""
        return not is_value(text, self._front[0]) and not self.search.vocabulary.read(text).slots

    def _refuse_old_tariffs(self) -> None:
        if not any(found.filled and found.key[1] == BANDED.names[0] for found in self.search.all_of("volumes")):
            for name in OLD_TARIFFS:
                if place := self.search.unknown_label(name):
                    raise old_tariffs_error(name, place.source)

    def _years_of(self, names: Iterable[str]) -> set[int | None]:
        return {found.year for name in names for found in self.search.all_of(name) if found.place.number}

    def _year_by_values(self) -> int | None:
        """The one forecast year whose values the ordinary sheets repeat."""
        agree: dict[int, bool] = {}
        for cells in (cells for entries in self.search.found.values() for cells in entries.values()):
            shown = next((found.place.number for found in cells if found.filled and not found.year), None)
            for found in cells if shown is not None else ():
                if found.year and found.filled:
                    same = math.isclose(found.place.number or 0, shown or 0, rel_tol=1e-9)
                    agree[found.year] = agree.get(found.year, True) and same
        years = [year for year in agree if agree[year] and year in self._years_of(["volumes"])]
        return years[0] if len(years) == 1 else None

    def _year_by_titles(self) -> int | None:
        """Not in a pack, whose title may name its first year while the ordinary sheets show another."""
        dated = self._years_of(["volumes"]) - {None}
        titles = [text for sheet in self._front for text in title_cells(sheet) if not charging_year(text)]
        years = dated or {year for text in titles for year in years_in(text)}
        return years.pop() if len(years) == 1 else None

    @cached_property
    def _forecast_years(self) -> list[int]:
        """From the first year that has both volumes and revenue: those before it are a record of past inputs."""
        volumes, revenue = (
            {year or self.shown_year or 0 for year in self._years_of(names)} for names in (["volumes"], REVENUE_INPUTS)
        )
        first = min((year for year in volumes & revenue if year >= FIRST_YEAR), default=FIRST_YEAR)
        return sorted(year for year in volumes | revenue if year >= first)

    def forecast_years(self) -> Sequence[int]:
        return self._forecast_years

    def no_year(self) -> Problem:
        if len(self._year_cells) < 2:
            return super().no_year()
        stated = " and ".join(f"{year_label(year)} at {at.source.place}" for year, at in self._year_cells.items())
        fix = "Correct one, or give the year in a layout file."
        return Problem("year", f"the charging year is {stated}", fix, Source(self.book.name))

    def _picker(self, year: int | None) -> Picker:
        return Picker(self.search, year, self.shown_year or (year if len(self.years) < 2 else None))

    def listed_tariffs(self, year: int | None) -> TariffSet | None:
        entries = self._picker(year).entries("volumes")
        split = {tariff.family for tariff in BANDED.tariffs if tariff.band}
        bands = {
            bool(key[2]) for key, cells in entries.items() if key[1] in split and any(x.place.number for x in cells)
        }
        return None if not bands else BANDED if True in bands else UNBANDED

    def fill(self, readings: Readings, year: int | None) -> None:
        picker = self._picker(year)
        reader = InputReader(picker, readings)
        read_revenue(reader)
        reader.read_all()
        readings.warnings += self.search.warnings
        if picker.problems() or picker.carried:
            readings.problems += self.unclear_years()
        for name in self.search.too_large:
            cause = f"the sheet {name} has too many cells to search for labels; the limit is {MAX_SEARCHED_CELLS:,}"
            report = readings.problems if picker.problems() else readings.warnings
            report.append(
                Problem("too-large", cause, "Give any inputs on it in a layout file.", Source(self.book.name))
            )
        if not readings.sources and not any(picker.filled_keys(name) for name in list(self.search.found)):
            readings.problems[:] = [*(p for p in readings.problems if p.check != "year"), self._nothing_found()]
            readings.faults |= picker.problems_by_input()
            return
        for name, problems in picker.problems_by_input().items():
            readings.blame(_input_of(name), problems)
        if year:
            self._report_carried(picker, readings, year)

    def _nothing_found(self) -> Problem:
        fix = "If it holds the inputs, les-tariffs inspect writes a layout file in which to say where they are."
        return Problem("not-a-cdcm-workbook", "no CDCM input tables were found", fix, Source(self.book.name))

    def _report_carried(self, picker: Picker, readings: Readings, year: int) -> None:
        """Inputs that a pack does not forecast are used in every year, but never volumes or revenue."""
        only = f"only for {year_label(picker.shown_year)}" if picker.shown_year else "only once, with no year"
        carried = []
        for name, found in picker.carried.items():
            label, source = self.search.description.inputs[name].label, found.place.source
            name = _input_of(name) if name in picker.asked else name
            if name not in readings.values or readings.has_given(name):
                continue
            if name in ("volumes", "target_revenue_gbp") or (name == "days" and found.place.number != days_in(year)):
                fix = f'Add it to the forecast, or give it under [years."{year_label(year)}"] in a layout file.'
                cause = f'"{label}" is given {only}, so {year_label(year)} cannot be priced'
                readings.blame(name, [Problem("missing-input", cause, fix, source)])
                readings.carried.add(name)
            elif "fixed" not in normalise(found.place.sheet.name):
                carried.append(label)
                readings.carried.add(name)
        if carried:
            cause = f"the workbook gives these {only}, and they were used for {year_label(year)}: {'; '.join(carried)}"
            fix = "If it forecasts them elsewhere, give those cells in a layout file."
            readings.warnings.append(Problem("not-forecast", cause, fix, Source(self.book.name)))

    def unclear_years(self) -> list[Problem]:
        return self.search.unclear_years

    def unknown_labels(self) -> list[tuple[str, Source]]:
        first = {(x.text, x.place.sheet.name): x.place.source for x in reversed(self.search.unread)}
        return [(text, source) for (text, _), source in reversed(first.items())]
