"""Cut a workbook's labels into terms: the runs of words that can each be taught once.

"Sales: Peak (GWh)" has the terms "Sales" and "Peak", if those turn up in other labels too, and a unit.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.units import Unit
from arp_inputs.tables.labelled.vocabulary import Vocabulary, years_in
from arp_inputs.tables.lines import title_of

_SEPARATOR = re.compile(r"\s*[:;|]\s+|\s+[-–—/>]\s+|,\s+")
_COLON = re.compile(r"\s*[:;|]\s+")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]")
_EDGES = " ,:;-–—|"
_LEAST_REPEATS = 4  # of a part between separators, for it to be a term
_A_HANDFUL = range(4, 6)  # as there are of residual bands, and of tariffs that have them
_LEAST_AFFIXED = 5  # labels that a start or an ending is added to, for it to be a term
# These units are ordinary words too, as in "Load factor" and "Red hours".
_WORD_LIKE_UNITS = ("ratio", "days", "hours", "years", "flag")


@dataclass(frozen=True)
class Wording:
    """One label, taken apart."""

    terms: tuple[str, ...]
    units: tuple[Unit, ...] = ()
    year: int | None = None


def _is_bare_unit(text: str, vocabulary: Vocabulary) -> bool:
    label = vocabulary.read(text)
    if text.count("(") != text.count(")"):
        return False
    is_symbol = "%" in text or all(unit.kind not in _WORD_LIKE_UNITS for unit in label.units)
    return label.is_unit and not label.slots and is_symbol


def _without_asides(text: str, vocabulary: Vocabulary) -> Wording:
    """The label less its table number, its year and its unit."""
    label = vocabulary.read(text)
    text = title.text if (title := title_of(text)) else text
    if label.known:
        parts = _SEPARATOR.split(text)  # "LDNO LV: Domestic" has a place in the list of tariffs, as "Domestic" has.
        are_places = all(vocabulary.read(part).axes and not vocabulary.read(part).names for part in parts)
        return Wording(tuple(parts) if are_places and not label.names else (text,), label.units, label.year)
    units, years = label.units, years_in(text)
    for bracket in list(_BRACKETS.finditer(text)):
        inside = vocabulary.read(bracket[1])
        if inside.is_unit or (inside.year and not inside.names):
            text = text.replace(bracket[0], "")
    words = [word for word in text.split() if not years_in(word)]
    for start in range(max(1, len(words) - 3), len(words)):
        if _is_bare_unit(ending := " ".join(words[start:]), vocabulary):
            words, units = words[:start], units or vocabulary.read(ending).units
            break
    text = " ".join(words).strip(_EDGES)
    return Wording((text,) if normalise(text) else (), units, years[0] if len(years) == 1 else None)


def _at_separators(texts: set[str], listed: set[str]) -> dict[str, list[str]]:
    """A label is cut if no more than one of its parts is its alone. In a list, a dash or comma is part of a name."""
    cut = {text: (_COLON if text in listed else _SEPARATOR).split(text) for text in texts}
    parts_of = {text: [part for part in cut[text] if normalise(part)] or [text] for text in texts}
    uses = Counter(normalise(part) for parts in parts_of.values() for part in parts)
    wholes = set(map(normalise, texts))

    def is_shared(part: str) -> bool:
        key = normalise(part)
        return uses[key] >= _LEAST_REPEATS or key in wholes

    def is_cut(parts: list[str]) -> bool:
        return sum(not is_shared(part) for part in parts) <= 1

    # An ending that follows a handful of names, as a band follows the banded tariffs, is a part of those names.
    steps = {(normalise(parts[-2]), normalise(parts[-1])) for parts in parts_of.values() if parts[1:]}
    endings_of, names_with = Counter(name for name, _ in steps), Counter(ending for _, ending in steps)

    def joined(parts: list[str]) -> list[str]:
        name, ending = map(normalise, ["", *parts][-2:])
        is_band = names_with[ending] in _A_HANDFUL and endings_of[name] in _A_HANDFUL and ending not in wholes
        return [*parts[:-2], " - ".join(parts[-2:])] if is_band else parts

    return {text: joined(parts) if is_cut(parts) else [text] for text, parts in parts_of.items()}


def _cuts(text: str) -> Iterator[tuple[str, str]]:
    """Each way to see a label as an affix and the rest."""
    words = text.split()
    for at in range(1, len(words)):
        start, ending = " ".join(words[:at]).strip(_EDGES), " ".join(words[at:]).strip(_EDGES)
        yield start, ending
        yield ending, start


def _at_affixes(texts: set[str]) -> dict[str, list[str]]:
    """A label is cut if it is another label with a start or an ending that many others have too."""
    wholes = set(map(normalise, texts))
    rests: dict[str, set[str]] = defaultdict(set)
    for affix, rest in (cut for text in texts for cut in _cuts(text)):
        if normalise(rest) in wholes:
            rests[normalise(affix)].add(normalise(rest))

    def cut(text: str) -> list[str]:
        choices = [(affix, rest) for affix, rest in _cuts(text) if normalise(rest) in rests[normalise(affix)]]
        # "Sub" may turn five LV tariffs into five others, but it is still only part of their names.
        choices = [(affix, rest) for affix, rest in choices if len(rests[normalise(affix)]) > _LEAST_AFFIXED]
        if not choices:
            return [text]
        affix, rest = max(choices, key=lambda choice: len(rests[normalise(choice[0])]))
        return [affix, *cut(rest)]

    return {text: cut(text) for text in texts}


def wordings_of(labels: Iterable[str], listed: Iterable[str], vocabulary: Vocabulary) -> dict[str, Wording]:
    """Each label's terms. A term is spelt one way throughout, whatever its case and spacing.

    `listed` are the labels of rows and columns that several tables share.
    """
    plain = {label: _without_asides(label, vocabulary) for label in sorted(set(labels))}
    unknown = {term for wording in plain.values() for term in wording.terms if not vocabulary.read(term).known}
    parts = _at_separators(unknown, {term for label in listed for term in plain[label].terms})
    all_parts = {part for some in parts.values() for part in some}
    pieces = _at_affixes(all_parts)
    spellings: dict[str, str] = {}

    def terms(text: str) -> Iterator[str]:
        for part in parts.get(text, [text]):
            for piece in [part] if vocabulary.read(part).known else pieces[part]:
                yield spellings.setdefault(normalise(piece) or piece, piece)

    return {
        label: Wording(tuple(term for text in wording.terms for term in terms(text)), wording.units, wording.year)
        for label, wording in plain.items()
    }
