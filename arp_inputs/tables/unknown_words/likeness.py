"""How alike a workbook's words are to ours, by spelling and initials alone."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from rapidfuzz import fuzz

_WORD = re.compile(r"[^\W\d_]+|\d+")
_SMALL_WORDS = frozenset(
    ["a", "an", "and", "at", "by", "for", "from", "in", "is", "of", "on", "or", "per", "that", "the", "to"]
)
_LEAST_RATIO, _LEAST_STEM = 80, 4


def _words(text: str) -> tuple[str, ...]:
    return tuple(word for word in _WORD.findall(text.casefold()) if word not in _SMALL_WORDS)


def _word_likeness(theirs: str, ours: str) -> float:
    if theirs == ours:
        return 1.0
    if theirs.isdigit() or ours.isdigit():
        return 0.0
    shorter, longer = sorted((theirs, ours), key=len)
    if longer.startswith(shorter):  # "gen" for "generation", or "B" for "band"
        return 0.9 if len(shorter) >= _LEAST_STEM else 0.6 if len(shorter) != 2 and shorter == theirs else 0.0
    return 0.8 if len(shorter) >= _LEAST_STEM and fuzz.ratio(theirs, ours) >= _LEAST_RATIO else 0.0


class Likenesses:
    """Compares labels with some things, for each of which we have one phrase or more."""

    def __init__(self, things: Iterable[Iterable[str]]) -> None:
        self._things = [set(filter(None, map(_words, texts))) for texts in things]
        self._phrases_with: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        self._by_initials: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for phrase in set().union(*self._things):
            for word in phrase:
                self._phrases_with[word].add(phrase)
            if len(phrase) > 1:
                self._by_initials["".join(word[0] for word in phrase)].add(phrase)
        self._near = cache(self._words_near)

    def _words_near(self, theirs: str) -> dict[str, float]:
        return {ours: alike for ours in self._phrases_with if (alike := _word_likeness(theirs, ours))}

    def of(self, label: str) -> list[float]:
        """From 0 to 1 for each thing: mostly the share of our words that the label has, as it may say more besides."""
        theirs, near = _words(label), defaultdict[str, float](float)
        for ours, alike in (pair for word in theirs for pair in self._near(word).items()):
            near[ours] = max(near[ours], alike)
        scores = {}
        for phrase in {phrase for word in near for phrase in self._phrases_with[word]}:
            shared = sum(near.get(word, 0.0) for word in phrase)
            scores[phrase] = shared / len(phrase) * (0.7 + 0.3 * min(1.0, shared / len(theirs)))
        for phrase in (phrase for word in theirs for phrase in self._by_initials.get(word, ())):
            scores[phrase] = max(scores.get(phrase, 0.0), 0.7 + 0.3 / len(theirs))
        return [max(map(scores.__getitem__, phrases & scores.keys()), default=0.0) for phrases in self._things]
