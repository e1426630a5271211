"""The units that a layout file gives to a table or column, which need no address."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.phrases import key_of, phrases_of, words_of
from arp_inputs.tables.labelled.units import UNITS, Unit, combined, factor
from arp_inputs.tables.labelled.vocabulary import Label, vocabulary_for
from arp_inputs.tables.lines import Place
from cdcm_les.base.problems import Problem, raise_if_any

PER_CENT = Unit("ratio", -2)  # 3.26 means 3.26%
_PER_CENT_WORDS = ("%", "cent", "percent", "percentage", "percentages")
# What a user is offered for each kind of input.
_CHOICES = {
    "ratio": ("proportion", "per cent"),
    "£": ("£", "£k", "£m"),
    "wh": ("kWh", "MWh", "GWh", "TWh"),
    "w": ("kW", "MW", "GW"),
    "va": ("kVA", "MVA", "GVA"),
    "var": ("kVAr", "MVAr"),
    "varh": ("kVArh", "MVArh", "GVArh"),
    "count": ("MPANs", "thousands", "millions"),
    "£/MPAN": ("£/MPAN", "£k/MPAN"),
    "£/MWh": ("£/MWh", "£/kWh"),
}


def unit_choices(description: Description, name: str, key: Sequence[str | None] = ()) -> list[str]:
    """The units worth offering for an entry. Empty if it has only one, as days do."""
    wanted = description.inputs[name].units_of(key)
    return list(_CHOICES.get(wanted[0].kind, ())) if wanted else []


@dataclass(frozen=True)
class _Rule:
    """One line of [units]."""

    about: str  # as typed
    words: tuple[str, ...]
    meaning: Label
    unit_text: str
    unit: Unit
    is_ours: bool  # A word of the workbook's speaks only for the cells that it stands over.

    def in_text(self, text: str) -> bool:
        words, length = tuple(words_of(text)), len(self.words)
        if key_of(text) == "".join(self.words):
            return True
        return any(words[start : start + length] == self.words for start in range(len(words)))

    def means(self, name: str, key: Sequence[str | None]) -> bool:
        """Whether it names this entry, or a table or column of which the entry is a part."""
        meaning = self.meaning
        if self.about == name:
            return True
        if not self.is_ours or not (meaning.names or meaning.phrases) or (meaning.names and name not in meaning.names):
            return False
        return all(name in phrase.qualifies or {*phrase.meanings.values()} & {*key} for phrase in meaning.phrases)

    @property
    def detail(self) -> int:
        return len(self.meaning.phrases) + bool(self.meaning.names)


class TaughtUnits:
    """Gives cells their units, and keeps a warning wherever that overrules the workbook or may do so unseen."""

    def __init__(self, book: Book, description: Description, layout: Layout) -> None:
        self._layout, self._description = layout, description
        self._percent_cells: Callable[[str], set[tuple[int, int]] | None] = cache(book.percent_cells)
        self._vocabulary = vocabulary_for(description, layout.labels_as_typed)
        self._matching = cache(self._rules_for)
        self._warnings: dict[str, Problem] = {}  # at most one for each line of [units]
        units = {about: self._unit(text) for about, text in layout.units.items()}
        fix = 'Write a unit like "GWh", "£m", "thousands", "per cent" or "proportion".'
        raise_if_any(
            Problem(
                "layout-unit", f'"{layout.units[about]}" is not a known unit', fix, layout.source(f'units "{about}"')
            )
            for about, unit in units.items()
            if unit is None
        )
        self._rules = [self._rule(about, unit) for about, unit in units.items() if unit and words_of(about)]

    def __bool__(self) -> bool:
        return bool(self._rules)

    @property
    def warnings(self) -> list[Problem]:
        return list(self._warnings.values())

    def _rule(self, about: str, unit: Unit) -> _Rule:
        meaning, is_ours = self._vocabulary.read(about), not self._vocabulary.translations(about)
        return _Rule(about, tuple(words_of(about)), meaning, self._layout.units[about], unit, is_ours)

    def _unit(self, text: str) -> Unit | None:
        if (key := key_of(text)) in _PER_CENT_WORDS:
            return PER_CENT
        phrases = phrases_of(self._description).split(words_of(text)) or ()
        units = [UNITS[key]] if key in UNITS else combined([phrase.unit for phrase in phrases if phrase.unit])
        return units[0] if units else None

    def _rules_for(self, name: str, key: tuple[str | None, ...], texts: tuple[str, ...]) -> list[_Rule]:
        """The most particular first: by how much each says, and then by how near to the cell it stands."""

        def distance(rule: _Rule) -> int:
            return next((n for n, text in enumerate(texts) if rule.in_text(text)), len(texts))

        rules = [rule for rule in self._rules if distance(rule) < len(texts) or rule.means(name, key)]
        return sorted(rules, key=lambda rule: (-rule.detail, distance(rule), -len(rule.words)))

    def _factors(self, rules: Iterable[_Rule], wanted: Sequence[Unit]) -> Iterator[tuple[_Rule, float]]:
        """A table's unit is not that of a column of another kind: GWh says nothing of its MPANs."""
        for rule in rules:
            yield from ((rule, times) for unit in wanted if (times := factor(rule.unit, unit)) is not None)

    def _shows_percentage(self, place: Place) -> bool | None:
        """A cell that shows 3.26% holds 0.0326 already. None if the file is of a kind whose formats are not read."""
        if isinstance(place.content, str):
            return "%" in place.content
        cells = self._percent_cells(place.sheet.name)
        return None if cells is None else (place.row, place.column) in cells

    def _in_per_cent(self, place: Place, rule: _Rule, times: float) -> Place:
        shows_percentage = self._shows_percentage(place)
        if shows_percentage is None and place.number:
            cause = (
                f'the layout file gives "{rule.about}" in {rule.unit_text}, so its numbers were divided by 100. '
                "That is wrong for any that Excel shows with a % sign, which cannot be seen in an .xls or .xlsb file"
            )
            fix = "Save the workbook as .xlsx or .xlsm, and give that instead."
            self._warnings.setdefault(rule.about, Problem("layout-percentage", cause, fix, place.source))
        return replace(place, times=1.0 if shows_percentage else times)

    def applied(
        self,
        place: Place,
        name: str,
        key: Sequence[str | None],
        texts: Sequence[str],
        wanted: Sequence[Unit],
        is_stated: bool = False,
    ) -> Place | None:
        """The cell in the unit that the layout file gives it, or None if it gives none.

        `texts` are the labels over the cell, the nearest first. `is_stated` is whether they state a unit.
        """
        for rule, times in self._factors(self._matching(name, tuple(key), tuple(texts)), wanted):
            if rule.unit is PER_CENT:
                return self._in_per_cent(place, rule, times)
            # "MPANs" is the name of the thing as much as its unit, so "thousands" does not contradict it.
            differs = times != place.times and (place.times != 1 or wanted[0].kind != "count")
            if is_stated and differs and not place.is_empty:
                cause = (
                    f'the layout file gives "{rule.about}" in {rule.unit_text}, but the workbook states another unit'
                )
                fix = "The layout file was followed. If the workbook is right, delete that line of [units]."
                self._warnings.setdefault(rule.about, Problem("layout-overrides", cause, fix, place.source))
            return replace(place, times=times)
        return None
