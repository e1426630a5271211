"""Read any model by label, as its official workbook must be: its identity, its years and its inputs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.search import MAX_SEARCHED_CELLS, search
from arp_inputs.tables.labelled.sheet_roles import title_cells
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import Place, is_value
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.label_reader import LabelReader
from arp_inputs.tables.models.packs import Model, Pack, days_in
from arp_inputs.tables.models.year_sheets import copied_titles, of_no_year, year_sheets
from arp_inputs.tables.table_finding import choose_a_model
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.base.years import year_label

_YEAR = ("Charging year", "Year", "Selected year", "Selected charging year", "Year selected", "Tariff year")
_COMPANY = ("Company", "Company name", "DNO", "DNO name", "Licensee", "Distributor", "Licence area", "DNO area")
_VERSION = ("Data version", "Version")


def _in_a_run_of_years(place: Place) -> bool:
    sides = ((0, 1), (1, 0), (0, 2), (2, 0))
    year = charging_year(place.content) or 0
    return any(charging_year(place.sheet.cell(place.row + r, place.column + c)) == year + 1 for r, c in sides)


def _misspelt_meanings(pack: Pack) -> list[Problem]:
    """Lines of [labels] that make no label known, and whose meaning is nearly one of ours."""
    assert isinstance(pack, OfficialPack)
    description, vocabulary = pack.model.labels, pack.search.vocabulary
    unknown = {
        theirs: ours
        for theirs, ours in pack.layout.labels_as_typed.items()
        if ours and not vocabulary.read(theirs).known
    }
    names = [
        *(spec.label for spec in description.inputs.values()),
        *(x for axis in description.axes.values() for x in axis),
    ]
    known = {
        normalise(text)
        for sheet in pack.search.sheets
        if unknown
        for text in sheet.texts()
        if vocabulary.read(text).known
    }
    problems = []
    for theirs, ours in unknown.items():
        fix = did_you_mean(ours, names)
        if (
            fix.startswith("Did")
            and not any(normalise(theirs) in text for text in known)
            and pack.search.has_text(theirs)
        ):
            problems.append(
                Problem(
                    "layout-label", f'"{ours}" is none of our labels', fix, pack.layout.source(f'labels "{theirs}"')
                )
            )
    return problems


class OfficialPack(Pack):
    kind = "official"

    def __init__(self, model: Model, book: Book, layout: Layout) -> None:
        super().__init__(model, book, layout)
        self.has_year_columns = bool(model.forecasts)
        self._main = [name for group in model.forecasts[:1] for name in group]
        self.search = search(book, model.labels, layout, skip=self.lists.sheets)
        self._front = self.search.with_covers()
        self.company = next(filter(self._is_name, self._texts(_COMPANY, (*_YEAR, *_VERSION))), "")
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
        by_year = year_sheets(self.search, self._main)
        raise_if_any(copied_titles(self.search, by_year))
        if self.shown_year is None:  # If a year is shown, a sheet of no year is the one that shows it.
            self.search.warnings += of_no_year(self.search, by_year)

    def _texts(self, labels: Sequence[str], not_these: Iterable[str]) -> Iterator[str]:
        other_labels = set(map(normalise, not_these))
        texts = (tidy(place.content) for place in self.search.texts(labels, self._front))
        return (text for text in texts if normalise(text) not in other_labels)

    def _is_name(self, text: str) -> bool:
        """A row of volumes may be labelled "DNO" too."""
        return not is_value(text, self._front[0]) and not self.search.vocabulary.read(text).slots

    def _years_of(self, names: Iterable[str]) -> set[int | None]:
        return {
            year
            for name in names
            for year, cells in self.search.by_year(name).items()
            if any(found.place.number for found in cells)
        }

    def _year_by_values(self) -> int | None:
        """The one forecast year whose values the ordinary sheets repeat."""
        agree: dict[int, bool] = {}
        for cells in (cells for entries in self.search.found.values() for cells in entries.values()):
            shown = next((found.place.number for found in cells if found.filled and not found.year), None)
            for found in cells if shown is not None else ():
                if found.year and found.filled:
                    same = math.isclose(found.place.number or 0, shown or 0, rel_tol=1e-9)
                    agree[found.year] = agree.get(found.year, True) and same
        years = [year for year in agree if agree[year] and year in self._years_of(self._main)]
        return years[0] if len(years) == 1 else None

    def _year_by_titles(self) -> int | None:
        """Not in a pack, whose title may name its first year while the ordinary sheets show another."""
        dated = self._years_of(self._main) - {None}
        titles = [text for sheet in self._front for text in title_cells(sheet) if not charging_year(text)]
        years = dated or {year for text in titles for year in years_in(text)}
        return years.pop() if len(years) == 1 else None

    @cached_property
    def _forecast_years(self) -> list[int]:
        """From the first year that has every forecast: those before it are a record of past inputs."""
        least = self.model.first_year
        years = [{year or self.shown_year or 0 for year in self._years_of(names)} for names in self.model.forecasts]
        first = min((year for year in set.intersection(*years) if year >= least), default=least)
        return sorted(year for year in set.union(*years) if year >= first)

    def forecast_years(self) -> Sequence[int]:
        return self._forecast_years if self.has_year_columns else super().forecast_years()

    def no_year(self) -> Problem:
        if len(self._year_cells) < 2:
            return super().no_year()
        stated = " and ".join(f"{year_label(year)} at {at.source.place}" for year, at in self._year_cells.items())
        fix = "Correct one, or give the year in a layout file."
        return Problem("year", f"the charging year is {stated}", fix, Source(self.book.name))

    def picker(self, year: int | None) -> Picker:
        """In a model of one year, a year in a label is only part of the label."""
        shown = self.shown_year or (year if len(self.years) < 2 else None)
        return Picker(self.search, year, shown) if self.has_year_columns else Picker(self.search)

    def fill(self, gathered: Gathered, year: int | None) -> None:
        reader = LabelReader(picker := self.picker(year), gathered)
        reader.read_described()
        self.model.read_labels(reader)
        gathered.warnings += self.search.warnings if any(map(gathered.lacks, self.model.required)) else []
        faults = picker.problems_by_input()
        if faults or picker.carried:
            gathered.problems += self.unclear_years()
        if faults:
            gathered.problems += self.once(_misspelt_meanings)
        for name in self.search.too_large:
            cause = f"the sheet {name} has too many cells to search for labels; the limit is {MAX_SEARCHED_CELLS:,}"
            report = gathered.problems if faults else gathered.warnings
            report.append(
                Problem("too-large", cause, "Give any inputs on it in a layout file.", Source(self.book.name))
            )
        if not gathered.sources and not any(picker.filled_keys(name) for name in list(self.search.found)):
            gathered.problems[:] = [*(p for p in gathered.problems if p.check != "year"), self._nothing_found()]
            gathered.faults |= faults
            return
        conflict = any(problem.check == "conflicting-values" for problems in faults.values() for problem in problems)
        if conflict and not any(self.layout.inputs.values()) and len(homes := self._whole_models()) > 1:
            raise InputError(choose_a_model([[name] for name in homes], self.book.name))
        for name, problems in faults.items():
            gathered.blame(self.model.input_of(name), problems)
        if year:
            self._report_carried(picker, gathered, year)

    def _whole_models(self) -> list[str]:
        """The sheets that each hold nearly every input."""
        cells = (found for name in self.model.required for found in self.search.all_of(name))
        held = Counter(sheet for sheet, _ in {(x.place.sheet.name, x.name) for x in cells if x.filled and not x.year})
        return [name for name in self.book.sheet_names if 3 * held[name] > 2 * len(self.model.required)]

    def _nothing_found(self) -> Problem:
        fix = "If it holds the inputs, les-tariffs inspect writes a layout file in which to say what its words mean."
        return Problem(
            self.model.kind.check, f"no {self.model.name} input tables were found", fix, Source(self.book.name)
        )

    def _report_carried(self, picker: Picker, gathered: Gathered, year: int) -> None:
        """Inputs that a pack does not forecast are used in every year, but never its main forecasts."""
        only = f"only for {year_label(picker.shown_year)}" if picker.shown_year else "only once, with no year"
        carried = []
        for name, found in picker.carried.items():
            label, source = self.search.description.inputs[name].label, found.place.source
            name = self.model.input_of(name) if name in picker.asked else name
            if name not in gathered.values or not gathered.lacks(name):
                continue
            if any(name in names for names in self.model.forecasts) or (
                name == "days" and found.place.number != days_in(year)
            ):
                fix = f'Add it to the forecast, or give it under [years."{year_label(year)}"] in a layout file.'
                cause = f'"{label}" is given {only}, so {year_label(year)} cannot be priced'
                gathered.blame(name, [Problem("missing-input", cause, fix, source)])
                gathered.carried.add(name)
            elif "fixed" not in normalise(found.place.sheet.name):
                carried.append(label)
                gathered.carried.add(name)
        if names := "; ".join(carried):
            cause = f"the workbook gives these {only}, and they were used for {year_label(year)}: {names}"
            fix = "If it forecasts them elsewhere, give those cells in a layout file."
            gathered.warnings.append(Problem("not-forecast", cause, fix, Source(self.book.name)))

    def is_one_of_rivals(self, name: str, cell: Place) -> bool:
        same = (x for x in self.search.all_of(name) if x.place.source == cell.source)
        return any(sum(x.year == found.year for x in self.search.found[name][found.key]) > 1 for found in same)

    def unclear_years(self) -> list[Problem]:
        return self.search.unclear_years

    def unknown_labels(self) -> list[tuple[str, Source]]:
        first = {(x.text, x.place.sheet.name): x.place.source for x in reversed(self.search.unread)}
        return [(text, source) for (text, _), source in reversed(first.items())]


def likely_cells(pack: Pack, names: Sequence[str]) -> dict[str, list[tuple[str, Source]]]:
    """For each input, cells that have its label and then the unknown labels most like it, in any layout."""
    found = pack.search if isinstance(pack, OfficialPack) else search(pack.book, pack.model.labels, pack.layout)
    likely = {}
    for one in (one for one in pack.model.inputs if one.name in names):
        labelled = [x for x in (*found.all_of(one.name), found.passed_over(one.name)) if x and x.filled]
        cells = [(", ".join(x.labels) or one.label, x.place.source) for x in labelled[:3]]
        likely[one.name] = cells + found.nearest([text.rstrip("*") for text in one.names])
    return likely
