"""Read one label as a run of known phrases. A label with any other word in it means nothing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from arp_inputs.files.labels import charging_year, tidy
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.phrases import NOT_CURRENT, SET_ASIDE, YEAR, Phrase, key_of, phrases_of, words_of
from arp_inputs.tables.labelled.taught_words import TaughtWords
from arp_inputs.tables.labelled.units import Unit, combined
from arp_inputs.tables.lines import title_of

_LONGEST_LABEL, _LABELS_REMEMBERED = 300, 20_000
_LONGEST_HEADING_WORDS = 10
_ASIDE = re.compile(
    r"[\d/\-–]+ prices|\b(?:see )?(?:note|paragraph|para)\.? ?\d+[a-z]?|^(?:[a-z]|\d{1,2})[.)] "
    # The method asks for some inputs as such an average. As a heading by itself, it stays unknown.
    r"|(?<=\w)\W+(?:3|three)[ -]?(?:year|yr) (?:rolling )?averages?\b"
    r"|\b(?:3|three)[ -]?(?:year|yr) (?:rolling )?average (?:of )?(?=[a-z])",
    re.IGNORECASE,
)
_STATED_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]|(?:\bin|,|:) ([^,:]+?)\.?$|(£.*)")
# Columns of a contents page, a list of names or a change log, whose figures are no input's.
_LIST_COLUMN = re.compile(
    r"(row|page|line|step|cell|version)s?( no\.?| numbers?)?|was|now|before|after|from|to|(old|new) (value|figure)s?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    known: bool = False
    names: frozenset[str] = frozenset()
    phrases: tuple[Phrase, ...] = ()  # those that are axis labels or qualifiers
    units: tuple[Unit, ...] = ()
    year: int | None = None
    is_unit: bool = False  # it could be a cell of a units column
    is_title: bool = False  # it is numbered, like "Input 102-A: …"
    is_note: bool = False
    set_aside: bool = False  # what it heads is not this year's input: "Previous year", "Checks"
    lists: bool = False  # it heads a column of a list about the inputs: "Page", "Was"
    about_year: int | None = None  # the one year that it names, even if it is otherwise unknown

    @cached_property
    def axes(self) -> frozenset[str]:
        return frozenset(axis for phrase in self.phrases for axis in phrase.meanings)

    @cached_property
    def slots(self) -> frozenset[str]:
        """The kinds of thing that it says. A later label that says the same kind takes its place."""
        return self.axes | {slot for slot, has in (("name", self.names), ("year", self.year)) if has}

    @cached_property
    def matters(self) -> bool:
        """Whether it helps to say which entry a cell is, or its unit. A year does neither."""
        return bool(self.names or self.phrases or self.units)

    def includes(self, other: "Label") -> bool:
        """Whether it says everything that the other says about axes."""
        return all(any(p.meanings.items() & q.meanings.items() for p in self.phrases) for q in other.phrases)

    def stands_for(self, usual: "Label") -> bool:
        """Whether it means the same, with no other unit and no year."""
        named = bool(self.names & usual.names) or not (self.names or usual.names)
        same = named and self.includes(usual) and usual.includes(self) and {*self.units} <= {*usual.units}
        return same and bool(self.slots) and not self.year


def unit_only(label: Label) -> Label:
    return _label_of_units(label.units)


@lru_cache(maxsize=256)
def _label_of_units(units: tuple[Unit, ...]) -> Label:
    return Label("", known=True, units=units)


def years_in(text: str) -> list[int]:
    return [year for match in YEAR.findall(text) if (year := charging_year(match))]


class Vocabulary:
    """Our words for a model, and those that a layout file teaches: `taught` gives our words for the workbook's."""

    def __init__(self, description: Description, taught: Mapping[str, str] | None = None) -> None:
        self._phrases = phrases_of(description)
        self._taught = TaughtWords(taught or {}, self._phrases)
        self._remembered = lru_cache(maxsize=_LABELS_REMEMBERED)(self._read)

    def read(self, cell: object) -> Label:
        return self._remembered(tidy(cell))[0]

    def translated(self, cell: object) -> str:
        """The cell's text, with each taught word replaced by its meaning."""
        return self._remembered(tidy(cell))[1] if self._taught else tidy(cell)

    def translations(self, text: str) -> list[str]:
        """Each thing that a text may say in our words, the likeliest first. Empty if it has no taught word."""
        return self._taught.translations(text) if self._taught and len(text) <= _LONGEST_LABEL else []

    def unknown_parts(self, cell: object) -> list[str]:
        """The runs of words that keep a label from being read."""
        title = title_of(text := tidy(cell))
        if self.read(text).known or len(text) > _LONGEST_LABEL:
            return []
        return self._taught.unknown_parts(_ASIDE.sub(" ", title.text if title else text))

    def _read(self, text: str) -> tuple[Label, str]:
        """The label, and the text in our words from which it was read."""
        readings = [(self._parse(text, meant), meant) for meant in self.translations(text) or [text]]
        return next((reading for reading in readings if reading[0].known), readings[0])

    def _parse(self, text: str, meant: str) -> Label:
        """`text` is what the cell says, and `meant` is the same in our words."""
        if not meant:
            return Label(text, set_aside=True)
        if len(meant) > _LONGEST_LABEL:
            return Label(text, is_note=True)
        if _LIST_COLUMN.fullmatch(meant):
            return Label(text, lists=True)
        title = title_of(meant)
        body = title.text if title else meant
        years = self._years(body)
        phrases = self._phrases_in(body, has_year=bool(years))
        names = _names(phrases) if phrases is not None else None
        if phrases is None or names is None or len(years) > 1:
            label = self._unknown(text, body, is_title=bool(title))
        else:
            label = self._known(text, phrases, names, min(years, default=None), is_taught=meant != text)
        return replace(label, is_title=bool(title), about_year=min(years) if len(years) == 1 else None)

    def _years(self, body: str) -> set[int]:
        """A year that is part of an input's name, as in "Index for 2007/08", dates nothing."""
        plain = _ASIDE.sub(" ", body)
        whole = self._phrases.get(key_of(plain))
        return set() if whole and whole.names else set(years_in(plain))

    def _phrases_in(self, body: str, has_year: bool) -> list[Phrase] | None:
        """As it stands; or else without its asides and years; or else, if it has no spaces, letter by letter."""
        if not has_year and (phrases := self._phrases.split(words_of(body))) is not None:
            return phrases
        words = words_of(YEAR.sub(lambda match: " " if charging_year(match[0]) else match[0], _ASIDE.sub(" ", body)))
        phrases = self._phrases.split(words)
        if phrases is None and " " not in body:
            return self._phrases.split("".join(words), shortest=3)
        return phrases

    def _unknown(self, text: str, body: str, is_title: bool) -> Label:
        """Even a label that cannot be read may be a note, give a unit, or set aside what it heads."""
        is_sentence = len(body.split()) > _LONGEST_HEADING_WORDS or body.endswith(".")
        is_note = (is_sentence and not is_title) or body.lower().startswith(("note", "source"))
        set_aside = not is_note and bool((NOT_CURRENT if is_title else SET_ASIDE).search(body))
        return Label(text, units=self._stated_units(_ASIDE.sub(" ", body)), is_note=is_note, set_aside=set_aside)

    def _known(
        self, text: str, phrases: Sequence[Phrase], names: frozenset[str], year: int | None, is_taught: bool
    ) -> Label:
        units = combined([phrase.unit for phrase in phrases if phrase.unit])
        if not units and (
            any(phrase.any_ending for phrase in phrases) or (is_taught and self._phrases.can_have_unit(phrases))
        ):
            units = self._stated_units(text)
        meaningful = [phrase for phrase in phrases if phrase.names or phrase.meanings or phrase.qualifies]
        is_unit = bool(units) and not year and all(phrase.unit for phrase in meaningful)
        unnamed = tuple(phrase for phrase in meaningful if not phrase.names)
        return Label(text, known=True, names=names, phrases=unnamed, units=units, year=year, is_unit=is_unit)

    def _stated_units(self, text: str) -> tuple[Unit, ...]:
        """The unit of a heading or note that is otherwise unknown: "Other expenditure (£m)"."""
        parts = (self._phrases.split(words_of("".join(groups))) or () for groups in _STATED_UNIT.findall(text))
        return combined([phrase.unit for phrases in parts for phrase in phrases if phrase.unit])


def vocabulary_for(description: Description, taught: Mapping[str, str]) -> Vocabulary:
    """The same vocabulary serves every workbook that is read with the same words, and remembers their labels."""
    return _vocabulary(description, tuple(taught.items()))


@lru_cache(maxsize=16)
def _vocabulary(description: Description, taught: tuple[tuple[str, str], ...]) -> Vocabulary:
    return Vocabulary(description, dict(taught))


def _names(phrases: Sequence[Phrase]) -> frozenset[str] | None:
    """The inputs that a label can name; None if it names two different things."""
    named = [phrase.names for phrase in phrases if phrase.names and not phrase.unit]
    named = named or [phrase.names for phrase in phrases if phrase.names][:1]  # "hours" is a name only by itself
    if not named:
        return frozenset()
    names = set.intersection(*named)
    for phrase in phrases:
        names = names & phrase.qualifies or names
    return frozenset(names) or None
