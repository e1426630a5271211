"""Put a label into our words, given what a layout file says that the workbook's own words mean."""

import unicodedata
from collections.abc import Mapping
from itertools import combinations, groupby
from typing import NamedTuple

from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.tables.labelled.phrases import WORD, YEAR, Phrase, Phrases, key_of, plural_of, starts_of, words_of
from arp_inputs.tables.labelled.units import UNITS


class _Word(NamedTuple):
    key: str
    start: int  # in the text
    end: int
    is_year: bool


class _Piece(NamedTuple):
    """A run of a label's words: one of the taught phrases, one of ours, or a word that nothing explains."""

    first: int
    after: int
    meaning: str | None = None  # if it is taught
    is_known: bool = True


def _words_in(text: str) -> list[_Word]:
    """A charging year is one word, so that teaching "2025" leaves "2025/26" alone."""
    years = [match for match in YEAR.finditer(text) if charging_year(match[0])]
    others = [match for match in WORD.finditer(text) if not any(x.start() <= match.start() < x.end() for x in years)]
    words = [_Word(key_of(match[0]), *match.span(), match in years) for match in (*years, *others)]
    return sorted((word for word in words if word.key), key=lambda word: word.start)


def _fixes_the_scale(phrase: Phrase) -> bool:
    """A meaning that ends "(£)" or "(MWh)" overrules their unit. "MPANs" and "factor" are names as much as units."""
    return phrase.unit is not None and (bool(phrase.unit.power) or phrase.unit.kind not in ("count", "ratio"))


class TaughtWords:
    """`meanings` gives our words for theirs. A meaning of "" passes over a whole label."""

    def __init__(self, meanings: Mapping[str, str], ours: Phrases) -> None:
        self._ours = ours
        self._whole = {normalise(theirs) or theirs: meaning for theirs, meaning in meanings.items()}
        self._taught = {key_of(theirs): meaning for theirs, meaning in meanings.items() if meaning and key_of(theirs)}
        plurals = {plural_of(key): meaning for key, meaning in self._taught.items() if not ours.get(plural_of(key))}
        self._taught = plurals | self._taught
        self._starts = starts_of(list(self._taught))

    def __bool__(self) -> bool:
        return bool(self._whole)

    def _pieces_from(self, first: int, words: list[_Word], use_ours: bool) -> list[_Piece]:
        """Every piece that could start at this word, the longest first."""
        pieces, key = [], ""
        for after in range(first + 1, len(words) + 1):
            key += words[after - 1].key
            if key in self._taught:
                pieces.append(_Piece(first, after, self._taught[key]))
            elif use_ours and self._ours.get(key):
                pieces.append(_Piece(first, after))
            elif key not in self._starts and key not in self._ours.starts:
                break
        return [*reversed(pieces), _Piece(first, first + 1, is_known=words[first].is_year)]

    def _split(self, words: list[_Word], use_ours: bool = True) -> list[_Piece]:
        """The pieces that leave fewest words unexplained. Of two ways that tie, the one that starts with the longer."""
        best: dict[int, tuple[int, list[_Piece]]] = {len(words): (0, [])}
        for first in reversed(range(len(words))):
            ways = [
                (best[piece.after][0] + (0 if piece.is_known else 1), [piece, *best[piece.after][1]])
                for piece in self._pieces_from(first, words, use_ours)
            ]
            best[first] = min(ways, key=lambda way: way[0])
        return best[0][1]

    def _with_its_multiple(self, theirs: str, meaning: str) -> str:
        """Teaching "Red GWh" as "Rate 1 units" must not lose the GWh."""
        phrases = self._ours.split(words_of(meaning))
        if phrases is None or not self._ours.can_have_unit(phrases) or any(map(_fixes_the_scale, phrases)):
            return meaning
        runs = (
            words[start:end] for words in [words_of(theirs)] for start, end in combinations(range(len(words) + 1), 2)
        )
        multiples = [key for run in runs if (key := "".join(run)) in UNITS and UNITS[key].power]
        return f"{meaning} ({max(multiples, key=len)})" if multiples else meaning

    def _replaced(self, text: str, use_ours: bool) -> str:
        words = _words_in(text)
        for piece in reversed(self._split(words, use_ours)):
            if piece.meaning:
                start, end = words[piece.first].start, words[piece.after - 1].end
                text = f"{text[:start]} {self._with_its_multiple(text[start:end], piece.meaning)} {text[end:]}"
        return " ".join(text.split())

    def translations(self, text: str) -> list[str]:
        """What a label may say in our words, the likeliest first. Empty if it has no taught word.

        A taught word is left alone inside a longer phrase of ours, unless that leaves the label unread.
        """
        if (meaning := self._whole.get(normalise(text) or text)) is not None:
            return [meaning and self._with_its_multiple(text, meaning)]
        plain = unicodedata.normalize("NFKC", text)
        if not any(word in self._starts for word in words_of(plain)):
            return []
        ways = dict.fromkeys(self._replaced(plain, use_ours) for use_ours in (True, False))
        return list(ways) if any(way != plain for way in ways) else []

    def unknown_parts(self, text: str) -> list[str]:
        """The runs of words in a label that are neither ours nor taught."""
        if (normalise(text) or text) in self._whole:
            return []
        words = _words_in(plain := unicodedata.normalize("NFKC", text))
        runs = [list(run) for known, run in groupby(self._split(words), lambda piece: piece.is_known) if not known]
        return [plain[words[run[0].first].start : words[run[-1].first].end] for run in runs]
