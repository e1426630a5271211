"""Allow each entry one value. None, or two that differ, is an error that names the input and the cells."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.scanning import Found
from arp_inputs.tables.labelled.search import Search
from arp_inputs.tables.lines import Place, scaled
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.wording import first_few
from cdcm_les.base.years import year_label

_ALWAYS_SUGGESTED = 10  # missing inputs
_SHOWN = 3


class Value(NamedTuple):
    number: float
    place: Place


def _same(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-12)


def _entry(key: Key) -> str:
    return ", ".join(label for label in key if label)


class Picker:
    """One year's values. Cells with no year of their own are those of `shown_year`, if the workbook states it."""

    def __init__(self, search: Search, year: int | None = None, shown_year: int | None = None) -> None:
        self.search, self.year, self.shown_year = search, year, shown_year
        self.carried: dict[str, Found] = {}  # inputs that the workbook gives only for another year
        self.asked: dict[str, set[Key]] = defaultdict(set)
        self._scaled: dict[str, dict[tuple[str, str], Place]] = {}
        self._filled: dict[str, list[Key]] = {}
        self._faults: dict[tuple[str, str], list[Problem]] = defaultdict(list)
        self._missing: dict[str, list[Key]] = defaultdict(list)
        self._entries: dict[str, dict[Key, list[Found]]] = {}

    def _years_allowed(self, name: str) -> Collection[int | None]:
        """Whose cells may serve this year. Those of the year shown do if the input is not forecast at all."""
        by_year = self.search.by_year(name)
        if self.year is None:
            return by_year.keys()
        if self.year == self.shown_year:
            return {None, self.year}
        others = (cells for year, cells in by_year.items() if year not in (None, self.shown_year))
        if self.year in by_year or any(found.filled for cells in others for found in cells):
            return {self.year}
        if first := next((found for found in self.search.all_of(name) if found.filled), None):
            self.carried[name] = first
        return {None, self.shown_year}

    def entries(self, name: str) -> dict[Key, list[Found]]:
        """The cells that could be this year's, by key."""
        if name not in self._entries:
            by_year = self.search.by_year(name)
            years = [year for year in self._years_allowed(name) if year in by_year]
            cells = by_year[years[0]] if len(years) == 1 else (x for x in self.search.all_of(name) if x.year in years)
            self._entries[name] = defaultdict(list)
            for found in cells:
                self._entries[name][found.key].append(found)
        return self._entries[name]

    def filled_keys(self, name: str) -> list[Key]:
        if name not in self._filled:
            self._filled[name] = [key for key, cells in self.entries(name).items() if any(x.filled for x in cells)]
        return self._filled[name]

    def candidates(self, name: str, *keys: Key) -> list[Found]:
        """Filled cells before empty ones, and those whose label is the input's alone before those that share it."""
        entries = self.entries(name)
        cells = [found for key in keys for found in entries.get(key, ())]
        if len(cells) < 2:
            return cells
        filled = [found for found in cells if found.filled]
        return [found for found in filled if not found.shared_name] or filled or cells

    def plain_number(self, name: str, *keys: Key) -> Value | None:
        """The value of an entry that is one number with its unit, which needs no checks and no message. Else None."""
        cells = self.candidates(name, *keys)
        if len(cells) != 1 or not cells[0].filled or (number := cells[0].place.number) is None:
            return None
        if not cells[0].unit_stated and self._scaled_cells(name):
            return None
        self.asked[name].update(keys)
        return Value(number, cells[0].place)

    def number(
        self, name: str, *keys: Key, blank: float | None = None, required: bool = True, what: str = ""
    ) -> Value | None:
        """The value of the entry that any of `keys` names. An empty cell is an error unless `blank` is given."""
        keys = keys or ((),)
        if value := self.plain_number(name, *keys):
            return value
        self.asked[name].update(keys)
        cells = self.candidates(name, *keys)
        if not cells:
            if required:
                self._missing[name].append(keys[0])
            return None
        label, entry = self.search.description.inputs[name].label, _entry(keys[0])
        what = what or (f'"{label}" for {entry}' if entry else f'"{label}"')
        if not cells[0].filled:
            # Headings have empty cells beside them too, so the last is likeliest to be the input's own.
            place = next((found.place for found in cells if not found.place.is_empty), cells[-1].place)
            if place.is_empty and (blank is not None or not required):
                return None if blank is None else Value(blank, place)
            return self._read(name, place, what)
        values = [self._read(name, found.place, what) for found in cells if self._has_unit(found, what)]
        return values[0] if len(values) == len(cells) and all(values) and self._agree(name, cells, what) else None

    def _unit_group(self, found: Found) -> tuple[str, str]:
        """Cells of one group are on the same sheet, and have the same usual unit."""
        unit_of = self.search.description.inputs[found.name].unit_of
        return found.place.sheet.name, next((unit_of[x] for x in found.key if x and x in unit_of), "")

    def _scaled_cells(self, name: str) -> dict[tuple[str, str], Place]:
        if name not in self._scaled:
            self._scaled[name] = {self._unit_group(x): x.place for x in self.search.all_of(name) if x.place.times != 1}
        return self._scaled[name]

    def _has_unit(self, found: Found, what: str) -> bool:
        """Where the rest of an input is in GWh or £m, a value with no unit cannot be taken as MWh or £."""
        other = self._scaled_cells(found.name).get(self._unit_group(found))
        if other is None or found.unit_stated or found.place.times != 1 or not found.place.number:
            return True
        cause = f"{what} has no unit, though the value at {other.source.place} is in a multiple of the usual one"
        self._faults[found.name, "unit"].append(
            Problem(
                "unit", cause, "State its unit, in the workbook or under [units] in a layout file.", found.place.source
            )
        )
        return False

    def _read(self, name: str, place: Place, what: str) -> Value | None:
        problems: list[Problem] = []
        number = place.sheet.number(place.row, place.column, what, problems)
        for problem in problems:
            self._faults[name, problem.check].append(problem)
        return None if number is None else Value(scaled(number, place.times), place)

    def _agree(self, name: str, cells: Sequence[Found], what: str) -> bool:
        first = cells[0].place
        seen: dict[object, Place] = {}
        fix = "Remove or relabel the one that is not the input, or name the right cell in a layout file."
        for found in cells:
            place = found.place
            if not _same(place.number, first.number):
                cause = f"{what} is {place.number:.12g} here but {first.number:.12g} at {first.source.place}"
                self._faults[name, "conflict"].append(Problem("conflicting-values", cause, fix, place.source))
                return False
            # The same value on another sheet, or under another label, is a cross-reference rather than a slip.
            twin = seen.setdefault((place.sheet.name, found.labels, found.year), place)
            if twin is not place and not place.sheet.merge_over(place.row, place.column):
                cause = f"{what} is repeated: it is also at {twin.source.place}"
                self._faults[name, "repeat"].append(Problem("repeated-input", cause, fix, place.source))
                return False
        return True

    def _not_found(self, name: str, keys: Sequence[Key], suggests: bool) -> Problem:
        spec, search = self.search.description.inputs[name], self.search
        cause, wanted = f'"{spec.label}" was not found', [text.rstrip("*") for text in spec.names]
        if self.filled_keys(name):
            cause += " for " + first_few(list(map(_entry, keys)), _SHOWN, "; ")
            had = {label for key in self.filled_keys(name) for label in key}
            parts = [label for key in keys for label in key if label]
            wanted = list(dict.fromkeys([label for label in parts if label not in had] or parts))[:6]
            wanted += [" ".join(filter(None, key)) for key in keys[:_SHOWN]]
        if self.year and any(found.year not in (None, self.year) for found in search.all_of(name)):
            cause += f" in {year_label(self.year)}"
        hints = []
        if suggests and (near := search.nearest(wanted)):
            hints.append("The nearest labels are " + ", ".join(f'"{text}" at {at.place}' for text, at in near) + ".")
        if other := search.passed_over(name):
            hints.append(f"{other.place.source.place} was passed over, as its sheet or heading is not for inputs.")
        hints.append(
            "Correct the label, or say what the workbook's words mean in a layout file: les-tariffs inspect writes one."
        )
        return Problem("missing-input", cause, " ".join(hints), Source(search.book.name))

    def problems_by_input(self) -> dict[str, list[Problem]]:
        """Everything met so far, with at most a few lines for each input and kind of fault."""
        # Seeking near labels for almost every input takes seconds, and such a file is refused in one line.
        held = sum(bool(self.filled_keys(name)) for name in list(self.search.found))
        suggests = len(self._missing) <= max(_ALWAYS_SUGGESTED, 2 * held)
        problems = {
            name: [self._not_found(name, list(dict.fromkeys(keys)), suggests)] for name, keys in self._missing.items()
        }
        for (name, _), found in self._faults.items():
            faults = list(dict.fromkeys(found))
            problems.setdefault(name, []).extend(faults[: 3 * _SHOWN])
            if rest := faults[3 * _SHOWN :]:
                label = self.search.description.inputs[name].label
                cause = f'{len(rest):,} more cells of "{label}", starting here, have the same fault'
                problems[name].append(Problem(rest[0].check, cause, "", rest[0].source))
        return problems

    def problems(self) -> list[Problem]:
        return [problem for problems in self.problems_by_input().values() for problem in problems]
