"""Allow each entry one value. None, or two that differ, is an error that names the input and the cells."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.scanning import Found
from arp_inputs.tables.labelled.search import Search
from arp_inputs.tables.lines import Place, scaled
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.wording import first_few
from cdcm_les.base.years import year_label

_ALWAYS_SUGGESTED = 10  # missing inputs
_SHOWN = 3


@dataclass(frozen=True)
class Value:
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
        self._scaled: dict[str, dict[object, Place]] = {}
        self._filled: dict[str, list[Key]] = {}
        self._faults: dict[tuple[str, str], list[Problem]] = defaultdict(list)
        self._missing: dict[str, list[Key]] = defaultdict(list)
        self._entries: dict[str, dict[Key, list[Found]]] = {}

    def entries(self, name: str) -> dict[Key, list[Found]]:
        """The cells that could be this year's, by key."""
        if name not in self._entries:
            cells = list(self.search.all_of(name))
            years = {found.year for found in cells if found.filled} - {None}
            if self.year is None or self.year == self.shown_year:
                allowed = {None, self.year}
            elif years - {self.shown_year} or any(found.year == self.year for found in cells):
                allowed = {self.year}
            else:
                allowed = {None, self.shown_year}
                if first := next((found for found in cells if found.filled), None):
                    self.carried[name] = first
            self._entries[name] = defaultdict(list)
            for found in (found for found in cells if found.year in allowed or self.year is None):
                self._entries[name][found.key].append(found)
        return self._entries[name]

    def filled_keys(self, name: str) -> list[Key]:
        if name not in self._filled:
            self._filled[name] = [key for key, cells in self.entries(name).items() if any(x.filled for x in cells)]
        return self._filled[name]

    def candidates(self, name: str, *keys: Key) -> list[Found]:
        cells = [found for key in keys for found in self.entries(name).get(key, ())]
        filled = [found for found in cells if found.filled]
        return [found for found in filled if not found.shared_name] or filled or cells

    def number(
        self, name: str, *keys: Key, blank: float | None = None, required: bool = True, what: str = ""
    ) -> Value | None:
        """The value of the entry that any of `keys` names. An empty cell is an error unless `blank` is given."""
        keys = keys or ((),)
        self.asked[name].update(keys)
        label = self.search.description.inputs[name].label
        what = what or f'"{label}"' + (f" for {entry}" if (entry := _entry(keys[0])) else "")
        cells = self.candidates(name, *keys)
        if not cells:
            if required:
                self._missing[name].append(keys[0])
            return None
        if not cells[0].filled:
            # Headings have empty cells beside them too, so the last is likeliest to be the input's own.
            place = next((found.place for found in cells if not found.place.is_empty), cells[-1].place)
            if place.is_empty and (blank is not None or not required):
                return None if blank is None else Value(blank, place)
            return self._read(name, place, what)
        values = [self._read(name, found.place, what) for found in cells if self._has_unit(found, what)]
        return values[0] if len(values) == len(cells) and all(values) and self._agree(name, cells, what) else None

    def _has_unit(self, found: Found, what: str) -> bool:
        """Where the rest of an input is in GWh or £m, a value with no unit cannot be taken as MWh or £."""
        unit_of = self.search.description.inputs[found.name].unit_of

        def group(cell: Found) -> object:
            return cell.place.sheet.name, next((unit_of[x] for x in cell.key if x and x in unit_of), "")

        if found.name not in self._scaled:
            self._scaled[found.name] = {group(x): x.place for x in self.search.all_of(found.name) if x.place.times != 1}
        other = self._scaled[found.name].get(group(found))
        if other is None or found.unit_stated or found.place.times != 1 or not found.place.number:
            return True
        cause = f"{what} has no unit, though the value at {other.source.place} is in a multiple of the usual one"
        self._faults[found.name, "unit"].append(Problem("unit", cause, "State its unit.", found.place.source))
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
        hints.append("Correct the label, or give the cells in a layout file: les-tariffs inspect writes one.")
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
