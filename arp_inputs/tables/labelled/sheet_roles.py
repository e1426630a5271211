"""Choose the sheets that hold inputs, from among those that list, log or repeat them.

What a sheet holds counts for most, then its headings and title, and its name least, except that a name like
"old" rules a sheet out. An unmarked sheet is read if none is marked, if it holds several inputs that the rest lack, if
it is in taught words, or if it is an input sheet's twin for another year.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import IntEnum
from itertools import islice

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.dating import title_year, year_in_name
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.scanning import Found, Scan
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.lines import title_of
from arp_inputs.tables.old_copies import SUPERSEDED

MAX_TITLE_WORDS, _TITLE_CELLS = 8, 6
_INPUT = re.compile(r"input|^arp(?![a-z])", re.IGNORECASE)
_OTHER = re.compile(
    r"calc|working|output|result|summary|check|\b(index|contents|map|log|named ranges|version control)\b", re.IGNORECASE
)


class Role(IntEnum):
    """What a sheet says that it is, in order of trust."""

    OTHER = 0
    DOUBTED = 1  # its name, title, headings and figures disagree
    UNMARKED = 2
    MARKED = 3  # as an input sheet, by its name or by headings that may have been copied
    INPUT = 4  # by its title


def title_cells(sheet: Sheet) -> list[str]:
    """The first few pieces of text on a sheet."""
    texts = (tidy(cell) for row in sheet.rows[:12] for cell in row if isinstance(cell, str))
    return list(islice(filter(None, texts), _TITLE_CELLS))


def subjects(sheet: Sheet) -> list[str]:
    """What the first two pieces of text call the sheet: "Input data", of "Input data for Example Networks…"."""
    starts = (re.split(r" for | [-–] ", text, flags=re.IGNORECASE)[0] for text in title_cells(sheet)[:2])
    return [text if len(text.split()) <= MAX_TITLE_WORDS and not title_of(text) else "" for text in starts]


def _says(text: str, description: Description) -> Role:
    text = text.replace("_", " ").strip()
    if normalise(text) in map(normalise, description.other_sheets) or _OTHER.search(text) or SUPERSEDED.search(text):
        return Role.OTHER
    return Role.INPUT if _INPUT.search(text) else Role.UNMARKED


def _says_when_taught(text: str, description: Description, vocabulary: Vocabulary | None) -> Role:
    """Taught words can mark an input sheet. They never rule one out, as "Customer contributions" would."""
    role = _says(text, description)
    return Role.INPUT if vocabulary and _says(vocabulary.translated(text), description) is Role.INPUT else role


def _kinds(sheet: Sheet) -> set[str]:
    return {title.kind for text in sheet.texts() if (title := title_of(text))}


def role_of(sheet: Sheet, description: Description, vocabulary: Vocabulary | None = None) -> Role:
    """With a vocabulary, a sheet's name and title may be in taught words."""
    texts = (sheet.name, *subjects(sheet))
    name, *titles = (_says_when_taught(text, description, vocabulary) for text in texts)
    if SUPERSEDED.search(sheet.name.replace("_", " ")):  # Only its name tells an old copy from the original.
        return Role.OTHER
    kinds = _kinds(sheet)
    if titles[:1] == [Role.OTHER] or (kinds & {"section", "output"} and "input" not in kinds):
        return Role.DOUBTED if name is Role.INPUT or "input" in kinds else Role.OTHER
    if Role.INPUT in titles:
        return Role.INPUT
    if "input" in kinds or name is Role.INPUT:
        return Role.MARKED
    return Role.DOUBTED if name is Role.OTHER else Role.UNMARKED


def is_named_for_inputs(sheet: Sheet) -> bool:
    return bool(_INPUT.search(sheet.name))


def names_inputs(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    return sum(bool(vocabulary.read(text).names) for text in sheet.texts()) > 1


def _inputs(cells: Iterable[Found]) -> set[str]:
    return {found.name for found in cells if found.filled}


def _sound_inputs(scan: Scan) -> set[str]:
    return _inputs(found for found in scan.found if not found.doubtful)


def _mostly(names: Collection[object], among: Collection[object]) -> bool:
    return 2 * sum(name in among for name in names) > len(names)


def _only_mentions(scan: Scan) -> bool:
    """Whether the inputs that a sheet names have no figures, or figures that are something else's."""
    kinds = Counter(
        title.kind for x in scan.found if x.filled for label in x.headings if (title := title_of(label.text))
    )
    named = _inputs(scan.found) or {found.name for found in scan.found}
    return bool(named) and (
        not _mostly(named, _sound_inputs(scan)) or kinds["section"] + kinds["output"] > kinds["input"]
    )


def _calculates(sheet: Sheet, scan: Scan, held: Collection[str]) -> bool:
    """Whether a sheet repeats inputs among a greater number of other figures, or among tables of other kinds."""
    figures = sum(type(cell) is float for row in sheet.rows for cell in row)
    others = figures > 2 * sum(found.filled for found in scan.found) or bool(_kinds(sheet) - {"input", "table"})
    return others and _mostly(_inputs(scan.found), held)


class _Choice:
    """The input sheets, chosen in order of trust. `held` are the inputs that they give so far."""

    def __init__(
        self,
        roles: Mapping[Sheet, Role],
        scan: Callable[[Sheet], Scan],
        description: Description,
        vocabulary: Vocabulary,
    ) -> None:
        self.roles, self.scan, self.description, self.vocabulary = roles, scan, description, vocabulary
        self.chosen: list[Sheet] = []
        self.held: set[str] = set()
        self.lists: list[Sheet] = []  # that seem only to mention inputs

    def _take(self, sheet: Sheet) -> None:
        self.chosen.append(sheet)
        for name in _inputs(self.scan(sheet).found):
            self.held.update((name, *self.description.inputs[name].gives))

    def _fullest_first(self, sheets: Iterable[Sheet]) -> list[Sheet]:
        return sorted(sheets, key=lambda sheet: -len(_sound_inputs(self.scan(sheet))))

    def _named_on(self, sheet: Sheet) -> set[str]:
        return {name for text in sheet.texts() for name in self.vocabulary.read(text).names}

    def _could_add(self, sheet: Sheet, least: int) -> bool:
        """Told from its labels alone, since scanning every calculation sheet would take seconds."""
        return not self.held or len(self._named_on(sheet) - self.held) >= least

    def _left(self, *roles: Role) -> list[Sheet]:
        return [sheet for sheet in self.roles if self.roles[sheet] in roles and sheet not in self.chosen]

    def take_those_of(self, role: Role) -> None:
        """An unmarked sheet is taken if no sheet is marked, or if it gives several inputs that the others lack."""
        must_add = role is Role.UNMARKED and bool(self.held)
        for sheet in self._fullest_first(x for x in self._left(role) if role >= Role.MARKED or self._could_add(x, 2)):
            scan = self.scan(sheet)
            inputs = _inputs(scan.found)
            if role >= Role.MARKED and scan.bare_year:  # It holds a forecast, which could not be read.
                self._take(sheet)
            elif _only_mentions(scan) or (not scan.found and names_inputs(sheet, self.vocabulary)):
                self.lists.append(sheet)
            elif must_add:
                if len(inputs - self.held) > 1 and _mostly(inputs, inputs - self.held):
                    self._take(sheet)
            elif role is Role.INPUT or not _calculates(sheet, scan, self.held):
                self._take(sheet)

    def take_doubted_if_needed(self) -> None:
        for sheet in self._fullest_first(
            [*self.lists, *(x for x in self._left(Role.DOUBTED) if self._could_add(x, 1))]
        ):
            inputs = _inputs(self.scan(sheet).found)
            named = inputs or {found.name for found in self.scan(sheet).found}
            if self.roles[sheet] >= Role.MARKED or is_named_for_inputs(sheet):
                needed = _mostly(named, named - self.held)
            else:
                needed = not inputs & self.held and len(inputs) > bool(self.held)
            if needed:
                self._take(sheet)

    def _year_of(self, sheet: Sheet) -> int | None:
        return year_in_name(sheet, self.vocabulary) or title_year(sheet, self.scan(sheet), self.vocabulary)

    def _years_at_top(self, sheet: Sheet) -> set[int]:
        return {year for text in (sheet.name, *title_cells(sheet)) if (year := self.vocabulary.read(text).about_year)}

    def take_other_years(self) -> None:
        """A sheet that repeats an input sheet's labels is no calculation if it is for another year."""
        for sheet in filter(self._years_at_top, self._left(Role.MARKED, Role.UNMARKED)):
            twins = [other for other in self.chosen if _mostly(self._named_on(sheet), self._named_on(other))]
            years = {year for twin in twins if (year := self._year_of(twin))}
            if years and self._years_at_top(sheet) - years and self._year_of(sheet) not in (None, *years):
                self._take(sheet)

    def take_taught(self) -> None:
        """A sheet in taught words is read if most of its entries are on no other, however few they are."""
        left = [x for x in self._left(Role.MARKED, Role.UNMARKED) if any(map(self.vocabulary.translations, x.texts()))]
        for sheet in self._fullest_first(left):
            held = {entry for other in self.chosen for entry in _entries(self.scan(other))}
            entries = _entries(self.scan(sheet))
            if _mostly(entries, entries - held):
                self._take(sheet)


def _entries(scan: Scan) -> set[tuple[str, Key, int | None]]:
    return {(found.name, found.key, found.year) for found in scan.found if found.filled and not found.doubtful}


def input_sheets(
    roles: Mapping[Sheet, Role], scan: Callable[[Sheet], Scan], description: Description, vocabulary: Vocabulary
) -> list[Sheet]:
    """The most trusted first. Two input sheets that hold the same input are both read, so that they must agree."""
    choice = _Choice(roles, scan, description, vocabulary)
    for role in (Role.INPUT, Role.MARKED, Role.UNMARKED):
        choice.take_those_of(role)
    choice.take_doubted_if_needed()
    choice.take_taught()
    choice.take_other_years()
    return choice.chosen


def mentions_among(scans: Mapping[Sheet, Scan]) -> set[Found]:
    """Cells of inputs that another sheet gives: labels with no figures, and doubtful figures among repeats."""
    sound = {sheet: {(x.name, x.year) for x in scans[sheet].found if x.filled and not x.doubtful} for sheet in scans}
    mentions: set[Found] = set()
    for sheet, scan in scans.items():
        elsewhere = {entry for other in scans if other is not sheet for entry in sound[other]}
        inputs = _inputs(scan.found)
        repeats = _mostly(inputs, {name for name, _ in elsewhere})
        given = (found for found in scan.found if (found.name, found.year) in elsewhere)
        mentions.update(found for found in given if found.name not in inputs or (repeats and found.doubtful))
    return mentions
