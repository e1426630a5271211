"""Why a numbered table is missing. It has seldom been deleted: more often it is there under another number or title."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import is_value, lines_of, title_of
from arp_inputs.tables.models.packs import OTHER_TABLES, Pack
from arp_inputs.tables.table_finding import Form, find_tables
from cdcm_les.base.problems import Problem, Source

_SMALL_WORDS = {"and", "by", "for", "in", "of", "the", "to"}


@dataclass
class _Titled:
    """What stands from one numbered title to the next."""

    number: int
    title: str
    source: Source
    texts: set[str]
    has_figures: bool = False


def _titled_blocks(sheet: Sheet) -> list[_Titled]:
    blocks: list[_Titled] = []
    for row, cells in lines_of(sheet).items():
        column, first = next(iter(cells.items()))
        if (title := title_of(first)) and title.number:
            blocks.append(_Titled(title.number, title.text, sheet.source(row, column), set()))
        elif blocks:
            blocks[-1].texts.update(normalise(cell) for cell in cells.values() if isinstance(cell, str))
            blocks[-1].has_figures |= any(is_value(cell, sheet) for cell in cells.values())
    return blocks


def _words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]+", text.lower())) - _SMALL_WORDS


def _has_its_headings(texts: set[str], form: Form) -> bool:
    return len(form.headings) > 1 and 2 * len(form.headings & texts) > len(form.headings)


def _home_sheets(pack: Pack) -> list[Sheet]:
    inputs = (same[0] for number, same in pack.found.items() if number in pack.model.tables)
    return list(dict.fromkeys(table.sheet for table in inputs))


def _strangers(pack: Pack) -> list[_Titled]:
    """Tables that are numbered as inputs are, and that we did not recognise. Calculations have higher numbers."""
    blocks = (block for sheet in _home_sheets(pack) for block in _titled_blocks(sheet) if block.has_figures)
    thousands = {number // 1000 for number in pack.model.tables}
    return [block for block in blocks if block.number not in pack.found and block.number // 1000 in thousands]


def _stand_in(form: Form, number: int, strangers: Sequence[_Titled]) -> _Titled | None:
    """A table that has this one's number, every word of its title, or most of its headings."""
    alike = (x for x in strangers if _words(form.title) <= _words(x.title) or _has_its_headings(x.texts, form))
    return next((block for block in strangers if block.number == number), next(alike, None))


def _in_other_table(numbers: Sequence[int], other: _Titled, pack: Pack) -> Problem:
    title = pack.model.forms[numbers[0]].title
    if other.number == numbers[0]:
        cause = f'table {other.number} is titled "{other.title[:80]}", and so was not taken for "{title}"'
        fix = f'If that is what it is, put "{title}" in its title, or say so under [labels] in a layout file.'
        return Problem("missing-table", cause, fix, other.source)
    *others, last = map(str, numbers)
    ours = f"tables {', '.join(others)} and {last}" if others else f"table {last} ({title})"
    cause = f'the workbook has table {other.number}, "{other.title[:80]}", in place of {ours}'
    fix = (
        "If its number is a slip, correct it. Otherwise the model was built with other options: use one that has "
        "the usual tables, or give those inputs in a layout file, which les-tariffs inspect writes."
    )
    return Problem(OTHER_TABLES, cause, fix, other.source)


def _untitled(number: int, pack: Pack) -> Iterator[Problem]:
    """A row of its headings that is no other table's header."""
    form = pack.model.forms[number]
    headers = {(table.sheet, table.header_row) for same in pack.found.values() for table in same}
    for sheet in _home_sheets(pack):
        for row, cells in lines_of(sheet).items():
            if (sheet, row) not in headers and {normalise(x) for x in cells.values()} >= form.headings != set():
                cause = f"table {number} ({form.title}) is missing, but this row has its headings and no title"
                fix = f'If it is that table, put the title "{number}. {form.title}" above it.'
                yield Problem("missing-table", cause, fix, sheet.source(row, min(cells)))


def _left_out(number: int, pack: Pack) -> Iterator[Problem]:
    """On a sheet that the layout file does not list."""
    if pack.layout.sheets and (same := find_tables(pack.book.sheets(), {number: pack.model.forms[number]}).get(number)):
        cause = f'table {number} is on "{same[0].sheet.name}", which is not among the layout file\'s sheets'
        yield Problem("missing-table", cause, "Add that sheet to the list.", same[0].source)


def _from_one_year(problem: Problem, pack: Pack) -> Problem:
    """In a pack, say which sheet lacks it."""
    homes = _home_sheets(pack)
    return replace(problem, source=homes[0].source(0, 0)) if pack.is_one_of_several and homes else problem


def real_causes(pack: Pack, missing: dict[int, Problem]) -> dict[int, Problem]:
    """For each missing table, a problem that says what became of it, if anything shows that."""
    strangers = _strangers(pack)
    stand_ins = {number: _stand_in(pack.model.forms[number], number, strangers) for number in missing}
    causes = {}
    for number, other in stand_ins.items():
        if other:
            causes[number] = _in_other_table([n for n in stand_ins if stand_ins[n] is other], other, pack)
        else:
            found = next(chain(_left_out(number, pack), _untitled(number, pack)), None)
            causes[number] = found or _from_one_year(missing[number], pack)
    return causes
