"""One year's inputs with a list of changes, to which a value, a block or a percentage can be added."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.base.arrays import as_array, indices
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import capitalised, counted
from cdcm_les.checks.inputs import ERRORS, WARNINGS, related_shares
from cdcm_les.checks.signatures import Check
from cdcm_les.dataset import Dataset, Entry
from cdcm_les.editing import select
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.sweep.changes import Change, changed_inputs
from les_tariffs.changes_file import described, one_case
from outputs.sweep.scenario_file import scenario_csv

# Shares that must add up can be put right only by changing several, so the first of those cannot be refused.
_REFUSING = tuple(check for check in ERRORS if check is not related_shares)
MAX_DETAILS = 20  # Every reply lists the edits, so a long list would slow each one after a large paste.
_LAST_DIGIT = 1e-14  # A spreadsheet keeps 15, so values this close are the same.


@dataclass(frozen=True)
class Edit:
    """What the user did at one go: the consecutive rows of the file that have one name."""

    words: str
    details: list[str]  # a line for each of its first rows, if there are several
    year: str
    rows: tuple[Change, ...]


def findings(checks: Iterable[Check], inputs: Inputs) -> dict[Entry, str]:
    """The first thing that the checks say of each entry."""
    found: dict[Entry, str] = {}
    with np.errstate(all="ignore"):
        for entry, cause, fix in (finding for check in checks for finding in check(inputs)):
            found.setdefault(entry, f"{capitalised(cause)}. {fix}")
    return found


def value_of(inputs: Inputs, entry: Entry) -> float:
    return float(getattr(inputs, entry[0])[entry[1]])


def _differing(one: Inputs, other: Inputs) -> set[Entry]:
    """Two blanks are the same."""
    pairs = {name: (getattr(one, name), getattr(other, name)) for name in INPUT_SPECS}
    return {
        (name, index)
        for name, (ours, theirs) in pairs.items()
        if ours is not theirs
        for index in indices(~np.isclose(ours, theirs, rtol=_LAST_DIGIT, atol=0, equal_nan=True))
    }


def rows_of(changes: Path | None, dataset: Dataset) -> tuple[Change, ...]:
    """Those of every year. Raises InputError if the file cannot be read as the changes of one case."""
    return tuple(one_case(read_scenarios(changes, dataset.inputs.tariffs, dataset.year))) if changes else ()


def _applied(inputs: Inputs, rows: Iterable[Change]) -> Inputs:
    return changed_inputs(inputs, [(row, as_array(row.values[0])) for row in rows if row.entries is not None])


def _factor(percentage: str) -> float:
    with suppress(NotANumberError):
        if (change := parse_number(f"{percentage.strip().removesuffix('%')}%")) and change >= -1:
            return float(1 + Decimal(repr(change)))
    cause = f"nothing was scaled, because {percentage!r:.40} is not a percentage by which values can change"
    raise InputError(Problem("percentage", cause, "Type 2 for 2% more, or -2 for 2% less."))


@dataclass(frozen=True)
class Editor:
    """Each method that changes something returns a new editor."""

    unchanged: Dataset
    rows: tuple[Change, ...] = ()  # those of every year, in order
    several_years: bool = False  # whether the workbook has others
    every_year: bool = False  # whether new rows are for those too

    @property
    def year(self) -> str:
        """As new rows state it."""
        return self.unchanged.year if self.several_years and not self.every_year else ""

    def applies(self, row: Change) -> bool:
        return row.year in ("", self.unchanged.year)

    @cached_property
    def inputs(self) -> Inputs:
        return _applied(self.unchanged.inputs, filter(self.applies, self.rows))

    @cached_property
    def errors(self) -> dict[Entry, str]:
        return findings(ERRORS, self.inputs)

    @cached_property
    def warnings(self) -> dict[Entry, str]:
        """Those about the values as they now stand, and those from reading any cell that has not been changed."""
        said = {x.source: f"{capitalised(x.cause)}. {x.fix}" for x in self.unchanged.warnings if not x.note}
        from_reading = {
            entry: said[source]
            for entry, source in (self.unchanged.sources.items() if said else ())
            if source in said and not self.is_changed(entry)
        }
        return from_reading | findings(WARNINGS, self.inputs)

    def is_changed(self, entry: Entry) -> bool:
        return entry in self.changed_entries

    def differences(self, other: "Editor") -> set[Entry]:
        """The entries whose value or mark is not the other editor's."""
        marks = [{*editor.warnings.items(), *editor.errors.items()} for editor in (self, other)]
        return {*_differing(self.inputs, other.inputs), *(entry for entry, _ in marks[0] ^ marks[1])}

    @cached_property
    def changed_entries(self) -> set[Entry]:
        return _differing(self.inputs, self.unchanged.inputs)

    @cached_property
    def edits(self) -> list[Edit]:
        edits, inputs = [], self.unchanged.inputs
        for (_, year), group in groupby(self.rows, key=lambda row: (row.name, row.year)):
            rows, lines = tuple(group), []
            for row in rows[:MAX_DETAILS]:
                lines.append(capitalised(described(row, inputs if self.applies(row) else None)))
                inputs = _applied(inputs, [row]) if self.applies(row) else inputs
            if rest := rows[MAX_DETAILS:]:
                lines.append(f"And {len(rest):,} more, which are in the file of changes")
                inputs = _applied(inputs, filter(self.applies, rest))
            if rows[1:]:
                labels = dict.fromkeys(INPUT_SPECS[x.input].label if x.input in INPUT_SPECS else x.input for x in rows)
                words = f"{capitalised(', '.join(labels))}: {counted(len(rows), 'value')}"
                edits.append(Edit(f"{words} {'scaled' if rows[0].scale else 'set'}", lines, year, rows))
            else:
                edits.append(Edit(lines[0], [], year, rows))
        return edits

    def file(self) -> bytes:
        """As a scenario file of one case."""
        return scenario_csv(replace(row, case="") if row.case else row for row in self.rows)

    def without(self, number: str) -> "Editor":
        """Undo the edit with this number, counting from 1, or with none the last."""
        numbered = {str(n): edit for n, edit in enumerate(self.edits, 1)}
        edit = numbered.get(number or str(len(numbered)))
        return replace(self, rows=tuple(row for row in self.rows if row not in edit.rows)) if edit else self

    @cached_property
    def _next_name(self) -> str:
        numbers = [int(match[1]) for row in self.rows if (match := re.fullmatch(r"Edit (\d{1,9})", row.name))]
        return f"Edit {max(numbers, default=0) + 1}"

    def _row(self, name: str, picked: Sequence[tuple[int, ...]], value: float, *, scale: bool = False) -> Change:
        """A row for some entries of one input, which must be all that have their labels."""
        spec, tariffs = INPUT_SPECS[name], self.unchanged.inputs.tariffs
        where = {
            keyword: [labels[at] for at in sorted({index[axis] for index in picked})]
            for axis, (keyword, labels) in enumerate(zip(spec.keywords, spec.labels(tariffs), strict=True))
        }
        entries = select(name, tariffs, where)
        for keyword in list(where) if scale else ():  # A label that narrows nothing would only make the row longer.
            others = {other: labels for other, labels in where.items() if other != keyword}
            if np.array_equal(select(name, tariffs, others), entries):
                where = others
        return Change(
            "", self._next_name, name, where, entries, scale, (value,), False, None, Source(""), year=self.year
        )

    def _restored(self, entry: Entry) -> "Editor":
        """With the workbook's own value again: by dropping the entry's own rows, or else by setting it."""
        name, index = entry

        def is_its_own(row: Change) -> bool:
            if row.input != name or row.entries is None or row.year != self.year:
                return False
            return bool(row.entries.sum() == 1 and row.entries[index])

        editor = replace(self, rows=tuple(row for row in self.rows if not is_its_own(row)))
        own = value_of(self.unchanged.inputs, entry)
        if editor.is_changed(entry) and not math.isnan(own):
            this_year_only = replace(self, every_year=False)  # Other years have values of their own.
            return replace(editor, rows=(*editor.rows, this_year_only._row(name, [index], own)))
        return editor

    def _new_errors(self, other: "Editor") -> dict[Entry, str]:
        found = findings(_REFUSING, other.inputs) if other.errors else {}
        return {entry: text for entry, text in found.items() if self.errors.get(entry) != text}

    def with_values(self, texts: Mapping[Entry, str]) -> tuple["Editor", dict[Entry, str]]:
        """Take every value that can be taken, and say why each of the others was refused.

        A blank puts back the workbook's own value.
        """
        editor, values, refused = self, {}, {}
        for entry, text in texts.items():
            subject = capitalised(INPUT_SPECS[entry[0]].describe(self.inputs.tariffs, entry[1]))
            try:
                value = parse_number(text)
            except NotANumberError as error:
                refused[entry] = f"{subject} is {error.what}. {error.fix}"
                continue
            if value is None:
                editor = editor._restored(entry)
                if editor.is_changed(entry):
                    refused[entry] = f"{subject} was set together with others. Undo that change to make it blank."
                elif not self.is_changed(entry) and not math.isnan(value_of(self.inputs, entry)):
                    refused[entry] = f"{subject} cannot be blank. Type a number, which may be 0."
            elif self.every_year or not math.isclose(value, value_of(self.inputs, entry), rel_tol=_LAST_DIGIT):
                values[entry] = self._row(entry[0], [entry[1]], value)
        while True:
            changed = replace(editor, rows=(*editor.rows, *values.values()))
            wrong = {entry: text for entry, text in self._new_errors(changed).items() if entry in values}
            if not wrong:
                return changed, refused
            refused |= wrong
            values = {entry: row for entry, row in values.items() if entry not in wrong}

    def scaled(self, entries: Iterable[Entry], percentage: str) -> "Editor":
        """With whole rows or columns changed by a percentage, such as "-2.5". Raises InputError if any cannot be."""
        factor, by_input = _factor(percentage), defaultdict(list)
        for name, index in entries:
            by_input[name].append(index)
        rows = [
            self._row(name, picked, factor, scale=True)
            for name, picked in by_input.items()
            if any(np.nan_to_num(value_of(self.inputs, (name, index))) for index in picked)
        ]
        if not rows:
            cause = "nothing was scaled, because every value picked is zero or blank"
            raise InputError(Problem("no-effect", cause, "Type the values instead."))
        changed = replace(self, rows=(*self.rows, *rows))
        if errors := list(self._new_errors(changed).values()):
            cause = f"nothing was scaled, because of what it would give. {errors[0].partition('. ')[0]}"
            raise InputError(Problem("out-of-range", cause, "Try another percentage."))
        return changed
