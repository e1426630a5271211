"""A list's columns that are not ours: remarks, which are passed over, or one of ours under another heading."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.tables.lists import Columns, Records
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.wording import first_few

_REMARK_WORDS = {
    "note", "notes", "comment", "comments", "remark", "remarks", "description", "explanation", "reason", "rationale",
    "why", "source", "ref", "reference", "contact", "phone", "address", "author", "checked", "reviewed", "updated",
    "approved",
}  # fmt: skip
# Beside a word of ours these name one of our columns ("Tariff ID"), but otherwise the figures are only references.
_REFERENCE_WORDS = {"id", "no", "number", "row", "#"}
# Beside a word of ours these still name our column: "Case ref" is a case, but "Case notes" is not.
_NAMING_WORDS = {"ref", "reference", "description"}
# So do these, if the column has figures: "Approved capacity".
_STATE_WORDS = {"approved", "checked", "reviewed", "updated"}
_FIGURE_OR_ANSWER = re.compile(
    r"[\d\W]*\d[\d\W]*(?: ?[kmg](?:va|wh?))?"
    r"|(?:\d\d?(?:st|nd|rd|th)?\W)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W\d+"
    r"|y|n|yes|no|true|false|on|off|%|£[km]",
    re.I,
)
_NEAR_SPELLING = 0.8


@dataclass(frozen=True)
class Likenesses:
    """By the name of one of our columns, other signs that a column was meant for it."""

    words: Mapping[str, Collection[str]] = field(default_factory=dict)  # in its heading, in lower case
    labels: Mapping[str, Collection[str]] = field(default_factory=dict)  # in its cells, normalised


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[a-z]+|#", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).lower()))


def _main_words(heading: str) -> set[str]:
    """Without any remark in brackets, as in "Capacity (source: DNO)"."""
    return _words(re.sub(r"(?<=.)\(.*?\)", lambda aside: "" if heads_remarks(aside[0]) else aside[0], heading))


def heads_remarks(heading: object) -> bool:
    return not _words(tidy(heading)).isdisjoint(_REMARK_WORDS)


def _holds_labels(cells: Sequence[str], labels: Collection[str]) -> bool:
    return 2 * sum(normalise(cell.partition(";")[0]) in labels for cell in cells) > len(cells)


def _meant_for(heading: str, cells: Sequence[str], ours: Columns, absent: Sequence[str], like: Likenesses) -> str:
    """The column of ours that this one seems to be, if any."""
    if by_cells := [name for name in absent if _holds_labels(cells, like.labels.get(name, ()))]:
        return by_cells[0]
    words = _main_words(heading)
    if words & _REMARK_WORDS - _NAMING_WORDS - (_STATE_WORDS if _are_figures(cells) else set()):
        return ""
    spellings = {normalise(text): name for name, others in ours.items() for text in (name, *others)}
    near = get_close_matches(normalise(heading)[:200], spellings, n=1, cutoff=_NEAR_SPELLING)
    if near and not words & _REMARK_WORDS:
        return spellings[near[0]]
    for name in absent:
        # "Checked by" and "Sent to" are not dates, so the shortest names must be the whole heading.
        has_name = len(name) > len("from") and _words(name) <= words
        if has_name or not words.isdisjoint(like.words.get(name, ())):
            return name
    return ""


def pass_over_remarks(
    records: Records, ours: Columns, like: Likenesses | None = None, unused: Collection[str] = ()
) -> Records:
    """The list with a note of its columns of remarks. Raises InputError for any other column that has values.

    An optional column that is passed over changes the result with no warning, so while the list lacks one, a column
    of figures is not taken for remarks. `unused` are normalised headings that are passed over with no note.
    """
    sheet, absent = records.sheet, [name for name in ours if name not in records.columns]
    width = max((len(sheet.rows[row]) for row in records.rows), default=0)
    problems, remarks = [], {}
    for column in sorted(set(range(width)) - set(records.columns.values())):
        heading = tidy(sheet.cell(records.header_row, column))
        # A remark or a title that is merged across from the left is not this column's own.
        own = (sheet.rows[row][column] for row in records.rows if column < len(sheet.rows[row]))
        cells = [tidy(cell) for cell in own if not is_blank(cell)]
        if not cells or normalise(heading) in unused:
            continue
        cause = f'"{heading[:80]}" is not a known column' if heading else "this column has values but no heading"
        source = sheet.source(records.header_row, column)
        if name := _meant_for(heading, cells, ours, absent, like or Likenesses()):
            fix = f'Did you mean "{name}"? If it holds only remarks, head it "Notes".'
            problems.append(Problem("unknown-column", cause, fix, source))
        elif absent and _holds_figures(heading, cells):
            fix = f'If it is not an input, head it "Notes". The list lacks: {", ".join(absent)}.'
            problems.append(Problem("unknown-column", cause, fix, source))
        else:
            remarks[source] = f'"{heading[:40]}"' if heading else "one with no heading"
    raise_if_any(problems)
    if not remarks:
        return records
    cause = f"these columns were taken for remarks, and not read: {first_few(list(remarks.values()), 8)}"
    return replace(records, notes=(Problem("remarks", cause, "", next(iter(remarks)), note=True),))


def _holds_figures(heading: str, cells: Sequence[str]) -> bool:
    """Numbers, dates, or yes and no, under a heading that does not show them to be remarks or references."""
    return _are_figures(cells) and not _main_words(heading) & (_REMARK_WORDS | _REFERENCE_WORDS)


def _are_figures(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(_FIGURE_OR_ANSWER.fullmatch(cell[:40])) for cell in cells) > len(cells)
