"""What a user is asked: steps, each with pairs of the workbook's words and ours."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from arp_inputs.tables.lines import Place
from arp_inputs.tables.unknown_words.expected import Atom
from cdcm_les.base.specs import rough_figure

ADDS_NOTHING = "value"  # one of the words that the reader lets a label have, and takes no notice of
_SAMPLES = 3


@dataclass(frozen=True)
class Pair:
    theirs: str  # for a unit, our words for the table or column
    ours: str  # as proposed; empty if nothing is
    step: str
    cell: str = ""  # where the word stands
    sample: str = ""  # of its values
    doubt: str = ""  # why the proposal needs checking, if it does
    reason: str = ""  # what settled it, if more than likeness and size did
    choices: Sequence[str] = ()  # if they are not the step's


@dataclass(frozen=True)
class Step:
    key: str
    title: str
    question: str
    pairs: Sequence[Pair] = ()
    choices: Mapping[str, Sequence[str]] | None = None  # our words, in groups

    @property
    def proposed(self) -> int:
        return sum(bool(pair.ours) for pair in self.pairs)

    @property
    def doubtful(self) -> int:
        return sum(bool(pair.ours and pair.doubt) for pair in self.pairs)


YEARS = Step("years", "Years", "Which charging year is each of these?")
LEVELS = Step("levels", "Network levels", "Which network level is each of these?")
TARIFFS = Step("tariffs", "Tariffs", "Which tariff is each of these?")
LISTS = Step("lists", "Other lists", "Which band, route, charge or service model is each of these?")
COLUMNS = Step("columns", "Columns of lists", "What does each column of these lists hold?")
HEADINGS = Step("headings", "Table headings", "What does each of these tables or columns hold?")
SINGLES = Step("singles", "Single values", "Which input is each of these?")
UNITS = Step("units", "Units", "Which unit is each of these in?")
OTHERS = Step("others", "Other words", "Nothing is proposed for these. Is any of them an input that is still missing?")
# Each step explains more than those after it, and makes their proposals better.
STEPS = (YEARS, LEVELS, TARIFFS, LISTS, COLUMNS, HEADINGS, SINGLES, UNITS, OTHERS)


def in_words(atoms: Iterable[Atom]) -> str:
    """A meaning as a layout file has it, such as "LDNO LV: Non-Domestic Aggregated Band 1"."""
    text = ""
    for atom in atoms:
        separator = " " if atom.facet == "residual_band" else ": "
        text = f"{text}{separator}{atom.text}" if text else atom.text
    return text or ADDS_NOTHING


def sample_of(places: Sequence[Place]) -> str:
    """A few of the values, other than zeros if there are any."""
    filled = [place for place in places if not place.is_empty]
    shown = ([place for place in filled if place.number != 0] or filled)[:_SAMPLES]
    texts = [str(x.content)[:24] if x.number is None else rough_figure(x.number) for x in shown]
    return "; ".join(texts) + (f" … ({len(places):,} values)" if len(places) > len(shown) else "")
