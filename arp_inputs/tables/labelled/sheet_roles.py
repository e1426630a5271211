"""Choose the sheets that hold inputs, from among those that list, log or repeat them.

What a sheet holds counts for most, then its headings and title, and its name least.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import IntEnum
from itertools import islice

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description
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


def _kinds(sheet: Sheet) -> set[str]:
    return {title.kind for text in sheet.texts() if (title := title_of(text))}


def role_of(sheet: Sheet, description: Description) -> Role:
    if SUPERSEDED.search(sheet.name.replace("_", " ")):  # Only its name tells an old copy from the original.
        return Role.OTHER
    kinds = _kinds(sheet)
    name, titles = _says(sheet.name, description), [_says(text, description) for text in subjects(sheet)]
    if titles[:1] == [Role.OTHER] or (kinds & {"section", "output"} and "input" not in kinds):
        return Role.DOUBTED if name is Role.INPUT or "input" in kinds else Role.OTHER
    if Role.INPUT in titles:
        return Role.INPUT
    if "input" in kinds or name is Role.INPUT:
        return Role.MARKED
    return Role.DOUBTED if name is Role.OTHER else Role.UNMARKED


def names_inputs(sheet: Sheet, vocabulary: Vocabulary) -> bool:
    return sum(bool(vocabulary.read(text).names) for text in sheet.texts()) > 1


def _inputs(cells: Iterable[Found]) -> set[str]:
    return {found.name for found in cells if found.filled}


def _sound_inputs(scan: Scan) -> set[str]:
    return _inputs(found for found in scan.found if not found.doubtful)


def _mostly(names: Collection[str], among: Collection[str]) -> bool:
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


def input_sheets(
    roles: Mapping[Sheet, Role], scan: Callable[[Sheet], Scan], description: Description, vocabulary: Vocabulary
) -> list[Sheet]:
    """The most trusted first. Two input sheets that hold the same input are both read, so that they must agree."""
    chosen: list[Sheet] = []
    held: set[str] = set()
    lists: list[Sheet] = []

    def take(sheet: Sheet) -> None:
        chosen.append(sheet)
        held.update(x for name in _inputs(scan(sheet).found) for x in (name, *description.inputs[name].gives))

    def fullest(sheets: Iterable[Sheet]) -> list[Sheet]:
        return sorted(sheets, key=lambda sheet: -len(_sound_inputs(scan(sheet))))

    def could_add(sheet: Sheet, least: int) -> bool:
        """Scanning every calculation sheet would take seconds."""
        return not held or len({x for text in sheet.texts() for x in vocabulary.read(text).names} - held) >= least

    for role in (Role.INPUT, Role.MARKED, Role.UNMARKED):
        stands_in = not held  # With no marked sheet, the unmarked ones are all there is.
        for sheet in fullest(x for x in roles if roles[x] is role and (role >= Role.MARKED or could_add(x, 2))):
            new = (inputs := _inputs(scan(sheet).found)) - held
            if role >= Role.MARKED and scan(sheet).bare_year:  # It holds a forecast, which could not be read.
                take(sheet)
            elif _only_mentions(scan(sheet)) or (not scan(sheet).found and names_inputs(sheet, vocabulary)):
                lists.append(sheet)
            elif role is Role.UNMARKED and not stands_in:
                if len(new) > 1 and _mostly(inputs, new):
                    take(sheet)
            elif role is Role.INPUT or not _calculates(sheet, scan(sheet), held):
                take(sheet)
    for sheet in fullest([*lists, *(x for x in roles if roles[x] is Role.DOUBTED and could_add(x, 1))]):
        inputs = _inputs(scan(sheet).found)
        named = inputs or {found.name for found in scan(sheet).found}
        if roles[sheet] >= Role.MARKED or _INPUT.search(sheet.name):
            needed = _mostly(named, named - held)
        else:
            needed = not inputs & held and len(inputs) > bool(held)
        if needed:
            take(sheet)
    return chosen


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
