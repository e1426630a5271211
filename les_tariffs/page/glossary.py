"""The manual's glossary, which the page shows beside its own words."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# An installed package has its own copy. A checkout has only the manual's.
_PLACES = (Path(__file__).with_name("glossary.md"), Path(__file__).parents[2] / "docs" / "glossary.md")
_BOLD = re.compile(r"\*\*(.+?)\*\*")


@dataclass(frozen=True)
class Definition:
    heading: str
    meaning: str
    terms: tuple[str, ...]  # those of the heading, and any that the meaning defines on the way


def _definition(item: str) -> Definition:
    heading, _, meaning = _BOLD.sub(r"\1", item).replace("`", "").partition(": ")
    return Definition(heading, meaning, tuple(term for bold in _BOLD.findall(item) for term in bold.split(", ")))


@cache
def definitions() -> list[Definition]:
    text = next(place for place in _PLACES if place.is_file()).read_text(encoding="utf-8")
    return [_definition(" ".join(item.split())) for item in text.split("\n- ")[1:]]


def meanings() -> dict[str, str]:
    """Each term's whole entry."""
    return {term: f"{x.heading}: {x.meaning}" for x in definitions() for term in x.terms}
