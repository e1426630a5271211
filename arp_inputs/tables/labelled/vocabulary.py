"""Read one label as a run of known phrases. A label with any other word in it means nothing."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.units import UNITS, Unit, combined
from arp_inputs.tables.lines import title_of

_LONGEST_LABEL, _LABELS_REMEMBERED = 300, 20_000
_LONGEST_HEADING_WORDS = 10
_WORD = re.compile(r"[£%]|[^\W\d_]+|\d+")
_YEAR = re.compile(r"(?<![\d/])(?:20)?\d\d ?[/\-–_] ?(?:20)?\d\d(?![\d/])")
_ASIDE = re.compile(
    r"[\d/\-–]+ prices|\b(?:see )?(?:note|paragraph|para)\.? ?\d+[a-z]?|^(?:[a-z]|\d{1,2})[.)] "
    # The method asks for some inputs as such an average. As a heading by itself, it stays unknown.
    r"|(?<=\w)\W+(?:3|three)[ -]?(?:year|yr) (?:rolling )?averages?\b"
    r"|\b(?:3|three)[ -]?(?:year|yr) (?:rolling )?average (?:of )?(?=[a-z])",
    re.IGNORECASE,
)
_STATED_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]|(?:\bin|,|:) ([^,:]+?)\.?$|(£.*)")
_PAST = r"previous|prior|last year|historic|historical|superseded|old|not used|unused|do not use|memo|comparison"
_DERIVED = r"^checks?|^calculat\w+|workings|adjusted|discounted|variance|difference|change|sensitivity"
_NOT_CURRENT, _SET_ASIDE = (re.compile(rf"\b({words})\b", re.IGNORECASE) for words in (_PAST, f"{_PAST}|{_DERIVED}"))
# Columns of a contents page, a list of names or a change log, whose figures are no input's.
_LIST_COLUMN = re.compile(
    r"(row|page|line|step|cell|version)s?( no\.?| numbers?)?|was|now|before|after|from|to|(old|new) (value|figure)s?",
    re.IGNORECASE,
)
_FILLERS = (
    "a all amount an and annual annum are as assumption at by charging data each enter figure for forecast from in "
    "input is nominal number of on or pa per pu selected the to typical unit used value year yr"
)


@dataclass(eq=False)
class Phrase:
    """Everything that one phrase can mean: "HV" is both a level and a voltage."""

    names: set[str] = field(default_factory=set)
    qualifies: set[str] = field(default_factory=set)
    meanings: dict[str, str] = field(default_factory=dict)  # by axis
    unit: Unit | None = None
    any_ending: bool = False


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

    @cached_property
    def axes(self) -> frozenset[str]:
        return frozenset(axis for phrase in self.phrases for axis in phrase.meanings)

    @cached_property
    def slots(self) -> frozenset[str]:
        """The kinds of thing that it says. A later label that says the same kind takes its place."""
        return self.axes | {slot for slot, has in (("name", self.names), ("year", self.year)) if has}

    def includes(self, other: "Label") -> bool:
        """Whether it says everything that the other says about axes."""
        return all(any(p.meanings.items() & q.meanings.items() for p in self.phrases) for q in other.phrases)

    def stands_for(self, usual: "Label") -> bool:
        """Whether it means the same, with no other unit and no year."""
        named = bool(self.names & usual.names) or not (self.names or usual.names)
        same = named and self.includes(usual) and usual.includes(self) and {*self.units} <= {*usual.units}
        return same and bool(self.slots) and not self.year


def _words(text: str) -> list[str]:
    words = _WORD.findall(unicodedata.normalize("NFKC", text).casefold().replace("&", " and "))
    return [word for word in words if word != "per"]


def years_in(text: str) -> list[int]:
    return [year for match in _YEAR.findall(text) if (year := charging_year(match))]


class Vocabulary:
    """`aliases` gives our label for one of the workbook's, by its normalised text; "" means "pass over it"."""

    def __init__(self, description: Description, aliases: Mapping[str, str] | None = None) -> None:
        self._aliases = aliases or {}
        self._remembered = lru_cache(maxsize=_LABELS_REMEMBERED)(self._read)
        self._phrases: dict[str, Phrase] = defaultdict(Phrase)
        for text in (*_FILLERS.split(), *description.fillers):
            self._add(text)
        for spec in description.inputs.values():
            for text in spec.names:
                for phrase in self._add(text):
                    phrase.names.add(spec.name)
                    phrase.any_ending |= text.endswith("*")
            for phrase in (phrase for text in spec.qualifiers for phrase in self._add(text)):
                phrase.qualifies.add(spec.name)
        for axis, labels in description.axes.items():
            for label, synonyms in labels.items():
                for phrase in (phrase for text in (label, *synonyms) for phrase in self._add(text)):
                    phrase.meanings[axis] = label
        for key, unit in UNITS.items():
            self._phrases[key].unit = unit
        self._starts = {key[:end] for key in self._phrases for end in range(1, len(key) + 1)}

    def _add(self, text: str) -> list[Phrase]:
        """The phrase in the singular and the plural."""
        key = "".join(_words(text))
        forms = [key, key[:-1] + "ies" if key.endswith("ty") else key + "s"] if key[-1:].isalpha() else [key]
        return [self._phrases[form] for form in forms]

    def _split(self, words: Sequence[str], shortest: int = 1) -> list[Phrase] | None:
        """The words as phrases, taking the longest first that lets the rest be read."""
        rest: dict[int, list[Phrase]] = {len(words): []}
        for start in reversed(range(len(words))):
            key = ""
            for end in range(start + 1, len(words) + 1):
                key += words[end - 1]
                if key not in self._starts:
                    break
                if (phrase := self._phrases.get(key)) and len(key) >= shortest:
                    if end in rest:
                        rest[start] = [phrase, *rest[end]]
                    elif phrase.any_ending and not _SET_ASIDE.search(" ".join(words[end:])):
                        rest[start] = [phrase]
        return rest.get(0)

    def _stated_units(self, text: str) -> tuple[Unit, ...]:
        """The unit of a heading or note that is otherwise unknown: "Other expenditure (£m)"."""
        parts = (self._split(_words("".join(groups))) or () for groups in _STATED_UNIT.findall(text))
        return combined([phrase.unit for phrases in parts for phrase in phrases if phrase.unit])

    def read(self, cell: object) -> Label:
        return self._remembered(tidy(cell))

    def _read(self, text: str) -> Label:
        """An alias may also be part of a label that is otherwise unknown: "LDNO HV: " and a tariff's name."""
        label = self._parse(text, self._aliases.get(normalise(text), text))
        for theirs, ours in self._aliases.items():
            if not label.known and ours and theirs and theirs != normalise(text) and theirs in normalise(text):
                pattern = r"(?<![^\W_])" + r"[\W_]*".join(map(re.escape, theirs)) + r"(?![^\W_])"
                label = self._parse(text, f" {ours} ".join(re.split(pattern, text, flags=re.IGNORECASE)).strip())
        return label

    def _parse(self, text: str, meant: str) -> Label:
        if not meant or len(meant) > _LONGEST_LABEL:
            return Label(text, is_note=bool(meant), set_aside=not meant)
        if _LIST_COLUMN.fullmatch(meant):
            return Label(text, lists=True)
        title = title_of(meant)
        body = title.text if title else meant
        plain = _ASIDE.sub(" ", body)
        whole = self._phrases.get("".join(_words(plain)))
        # A year may be part of a name: "Index for 2007/08".
        years = set() if whole and whole.names else set(years_in(plain))
        words = _words(_YEAR.sub(lambda match: " " if charging_year(match[0]) else match[0], plain))
        phrases = self._split(_words(body)) if not years else None
        if phrases is None:
            phrases = self._split(words)
        if phrases is None and " " not in body:
            phrases = self._split("".join(words), shortest=3)
        names = _names(phrases) if phrases is not None else None
        if phrases is None or names is None or len(years) > 1:
            is_note = not title and (len(body.split()) > _LONGEST_HEADING_WORDS or body.endswith("."))
            is_note |= body.lower().startswith(("note", "source"))
            set_aside = not is_note and bool((_NOT_CURRENT if title else _SET_ASIDE).search(body))
            units = self._stated_units(plain)
            return Label(text, units=units, is_title=bool(title), is_note=is_note, set_aside=set_aside)
        units = combined([phrase.unit for phrase in phrases if phrase.unit])
        if not units and (meant != text or any(phrase.any_ending for phrase in phrases)):
            units = self._stated_units(text)
        meaningful = [phrase for phrase in phrases if phrase.names or phrase.meanings or phrase.qualifies]
        return Label(
            text, True, names, tuple(phrase for phrase in meaningful if not phrase.names), units,
            min(years, default=None), is_title=bool(title),
            is_unit=bool(units) and not years and all(phrase.unit for phrase in meaningful),
        )  # fmt: skip


def vocabulary_for(description: Description, aliases: Mapping[str, str]) -> Vocabulary:
    return Vocabulary(description, aliases) if aliases else _plain_vocabulary(description)


_plain_vocabulary = lru_cache(maxsize=8)(Vocabulary)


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
