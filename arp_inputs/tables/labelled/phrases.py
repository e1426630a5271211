"""The phrases that a model's labels are made of, and what each can mean."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.units import COUNTED, UNITS, Unit

WORD = re.compile(r"[£%&]|[^\W\d_]+|\d+")
YEAR = re.compile(r"(?<![\d/])(?:20)?\d\d ?[/\-–_] ?(?:20)?\d\d(?![\d/])")
_PAST = r"previous|prior|last year|historic|historical|superseded|old|not used|unused|do not use|memo|comparison"
_DERIVED = r"^checks?|^calculat\w+|workings|adjusted|discounted|variance|difference|change|sensitivity"
NOT_CURRENT, SET_ASIDE = (re.compile(rf"\b({words})\b", re.IGNORECASE) for words in (_PAST, f"{_PAST}|{_DERIVED}"))
_FILLERS = (
    "a all amount an and annual annum are as assumption at by charging data each enter figure for forecast from in "
    "input is nominal number of on or pa per pu selected the to typical unit used value year yr"
)


@dataclass(eq=False)
class Phrase:
    """Everything that one phrase can mean: "HV" is both a level and a voltage. A filler means nothing."""

    names: set[str] = field(default_factory=set)
    qualifies: set[str] = field(default_factory=set)
    meanings: dict[str, str] = field(default_factory=dict)  # by axis
    unit: Unit | None = None
    any_ending: bool = False


def words_of(text: str) -> list[str]:
    """In lower case, with no punctuation. "Per" is left out, so that "£ per MWh" is the same as "£/MWh"."""
    words = WORD.findall(unicodedata.normalize("NFKC", text).casefold().replace("&", " and "))
    return [word for word in words if word != "per"]


def key_of(text: str) -> str:
    """What is left of a phrase when case, spacing and punctuation do not count."""
    return "".join(words_of(text))


def plural_of(key: str) -> str:
    if not key[-1:].isalpha():
        return key
    return key[:-1] + "ies" if key.endswith("ty") else key + "s"


def starts_of(keys: Sequence[str]) -> set[str]:
    """Every beginning of a key, so that a search for phrases can stop as soon as it is hopeless."""
    return {key[:end] for key in keys for end in range(1, len(key) + 1)}


class Phrases:
    """Our own words for one model."""

    def __init__(self, description: Description) -> None:
        self._by_key: dict[str, Phrase] = defaultdict(Phrase)
        for text in (*_FILLERS.split(), *description.fillers):
            self._add(text)
        for spec in description.inputs.values():
            self._add_input(spec)
        for axis, labels in description.axes.items():
            for label, synonyms in labels.items():
                for phrase in (phrase for text in (label, *synonyms) for phrase in self._add(text)):
                    phrase.meanings[axis] = label
        self._add_units()
        with_units = {label for spec in description.inputs.values() for label in spec.unit_of}
        self._measured_axes = {axis for axis, labels in description.axes.items() if not with_units.isdisjoint(labels)}
        self.starts = starts_of(list(self._by_key))

    def _add_input(self, spec: Input) -> None:
        for text in spec.names:
            for phrase in self._add(text):
                phrase.names.add(spec.name)
                phrase.any_ending |= text.endswith("*")
        for phrase in (phrase for text in spec.qualifiers for phrase in self._add(text)):
            phrase.qualifies.add(spec.name)

    def _add_units(self) -> None:
        for key, unit in UNITS.items():
            self._by_key[key].unit = unit
            # "MPANs (thousands)" is a unit, and says what is counted as "MPANs" does.
            for counted in (thing for thing in COUNTED if unit.kind == "count" and thing in key):
                self._by_key[key].meanings |= self._by_key[counted].meanings

    def _add(self, text: str) -> list[Phrase]:
        """The phrase in the singular and the plural."""
        key = key_of(text)
        return [self._by_key[form] for form in dict.fromkeys((key, plural_of(key)))]

    def get(self, key: str) -> Phrase | None:
        return self._by_key.get(key)

    def can_have_unit(self, phrases: Sequence[Phrase]) -> bool:
        """Whether these could head figures. A tariff or a level has no unit, whatever is in its name."""
        axes = {axis for phrase in phrases for axis in phrase.meanings}
        return any(phrase.names for phrase in phrases) or not axes or not axes.isdisjoint(self._measured_axes)

    def split(self, words: Sequence[str], shortest: int = 1) -> list[Phrase] | None:
        """The words as phrases, taking the longest first that lets the rest be read. None if nothing does."""
        rest: dict[int, list[Phrase]] = {len(words): []}
        for start in reversed(range(len(words))):
            key = ""
            for end in range(start + 1, len(words) + 1):
                key += words[end - 1]
                if key not in self.starts:
                    break
                if (phrase := self._by_key.get(key)) and len(key) >= shortest:
                    if end in rest:
                        rest[start] = [phrase, *rest[end]]
                    elif phrase.any_ending and not SET_ASIDE.search(" ".join(words[end:])):
                        rest[start] = [phrase]
        return rest.get(0)


phrases_of = lru_cache(maxsize=8)(Phrases)
