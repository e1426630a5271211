"""One table of inputs as a grid to type in, beside the changes so far and their effect."""

import io
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cdcm_les.base.axes import UNITS, VOLUME_LABELS
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.wording import capitalised
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS
from les_tariffs.model import read_dataset, with_les
from les_tariffs.page.task import Task
from les_tariffs.page.views.effect import effect
from les_tariffs.page.views.tables import figure
from les_tariffs.workflows.editing.editor import Editor, rows_of, value_of
from les_tariffs.workflows.editing.input_tables import InputTable, TableTitle, input_table, table_titles
from les_tariffs.workflows.editing.pasting import paste
from outputs.cdcm.source_cells import source_cells

_FIRST_TABLE = "rate_of_return"  # that which holds the value most often tried
_UNIT_COLUMNS = VOLUME_LABELS[UNITS]
Position = tuple[int, int]


@dataclass(frozen=True)
class LastEdit:
    editor: Editor  # after it
    table: InputTable
    affected: set[Entry]
    typed: Mapping[Entry, tuple[str, str]]  # each cell's text, and the reason if it was refused
    said: Sequence[str]  # about the edit as a whole


def _rows_key(task: Task) -> tuple[str, ...]:
    return ("rows", *map(task.get, ("workbook", "layout", "year", "changes")))


def editor_of(task: Task) -> Editor:
    """Raises InputError if the workbook, the LES inputs or the changes cannot be read."""
    given = map(task.argument, ("les_share", "les_volumes", "les_averages"))
    dataset = with_les(read_dataset(task.models()[0]), *given)
    rows = task.workspace.remembered(_rows_key(task), lambda: rows_of(task.path("changes"), dataset))
    return Editor(dataset, rows)


def with_changes(task: Task, editor: Editor) -> Task:
    key = task.workspace.store("changes.csv", io.BytesIO(editor.file())) if editor.rows else ""
    return task.changed(changes=key)


def _chosen(task: Task, titles: Sequence[TableTitle]) -> TableTitle:
    wanted = task.get("table") or _FIRST_TABLE
    return next((title for title in titles if wanted in title.inputs), titles[0])


def _position(text: str, table: InputTable) -> Position:
    """From a cell's name, such as "3-0"."""
    for row, column in table.entries:
        if text == f"{row}-{column}":
            return row, column
    raise InputError(Problem("usage", "this table has no such cell", "Reload the page, and try again."))


def _to_scale(form: Mapping[str, str], table: InputTable) -> list[Entry]:
    row, column = _position(form.get("at", ""), table)
    return [
        entry
        for (r, c), entry in table.entries.items()
        if {"row": r == row, "column": c == column}.get(form.get("part", ""), True)
        if not form.get("only_units") or table.columns[c] in _UNIT_COLUMNS
    ]


def _taken_as_fractions(editor: Editor, texts: Mapping[Entry, str]) -> list[str]:
    """In Excel, 0.5 typed over a percentage is 0.5%, as it is in the page's box for the LES share."""
    bare = {entry: text.strip() for entry, text in texts.items() if text.strip() and "%" not in text}
    return [
        f"{text} was taken as {_as_text(entry[0], value, 15)}. If you meant {text}%, type it with its sign."
        for entry, text in bare.items()
        if INPUT_SPECS[entry[0]].unit == "proportion" and (value := value_of(editor.inputs, entry))
    ]


def edited(task: Task, years: Sequence[str] | None, form: Mapping[str, str]) -> tuple[Task, LastEdit]:
    """The task after one edit, and what the view should say of it."""
    several_years = len(years or ()) > 1
    every_year = several_years and bool(form.get("every_year"))
    before = editor = replace(editor_of(task), several_years=several_years, every_year=every_year)
    table = input_table(editor.unchanged, _chosen(task, table_titles(editor.inputs.tariffs)))
    action, texts, said = form.get("do"), dict[Entry, str](), list[str]()
    try:
        if action == "type":
            texts = {table.entries[_position(form.get("at", ""), table)]: form.get("text", "")}
        elif action == "paste":
            pasted = paste(form.get("text", ""), table, *_position(form.get("at", ""), table))
            texts, said = pasted.texts, pasted.doubts
        elif action == "scale":
            editor = editor.scaled(_to_scale(form, table), form.get("percentage", ""))
        elif action == "undo":
            editor = editor.without(form.get("edit", ""))
    except InputError as error:
        said = [str(problem) for problem in error.problems]
    editor, refused = editor.with_values(texts)
    if action == "type" and not refused:
        said += _taken_as_fractions(editor, texts)
    typed = {entry: (text, refused.get(entry, "")) for entry, text in texts.items()}
    last = LastEdit(editor, table, {*typed, *editor.differences(before)}, typed, said)
    if editor.rows != before.rows:
        task = with_changes(task, editor)
        task.workspace.remembered(_rows_key(task), lambda: editor.rows)  # The next edit need not read them again.
    return task, last


def _as_text(name: str, value: float, digits: int) -> str:
    """As it could be typed again. Whole numbers keep all their digits."""
    if math.isnan(value):
        return ""
    if INPUT_SPECS[name].unit == "proportion":
        return f"{100 * value:z.{digits}g}%"
    return f"{value:z,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:z,.{digits}g}"


def _digits(table: InputTable) -> int:
    """The significant figures that fit in a cell, with a per cent sign, on a laptop's screen."""
    if len(table.columns) == 1:
        return 8
    return 5 if len(table.columns) < 8 else 4


def _source(editor: Editor, entries: Sequence[Entry]) -> str:
    read = [entry for entry in entries if entry in editor.unchanged.sources]
    return source_cells(editor.unchanged, read)


def _cell(editor: Editor, entry: Entry, typed: Mapping[Entry, tuple[str, str]], digits: int) -> dict[str, Any]:
    name, index = entry
    spec, value = INPUT_SPECS[name], value_of(editor.inputs, entry)
    text, refusal = typed.get(entry, ("", ""))
    mark = "error" if entry in editor.errors else "warning" if entry in editor.warnings else ""
    return {
        "what": capitalised(spec.describe(editor.inputs.tariffs, index).removeprefix("the ")),
        "unit": "" if spec.unit.startswith("by ") else "%" if spec.unit == "proportion" else spec.unit,
        "note": spec.note,
        "shown": _as_text(name, value, digits),
        "exact": _as_text(name, value, 15),
        "was": (_as_text(name, value_of(editor.unchanged.inputs, entry), 15) or "blank")
        if editor.is_changed(entry)
        else "",
        "source": _source(editor, [entry]),
        "mark": mark,
        "message": editor.errors.get(entry) or editor.warnings.get(entry, ""),
        "was_typed": entry in typed,
        "refused_text": text,
        "refusal": refusal,
    }


def _counts(editor: Editor, titles: Sequence[TableTitle]) -> dict[str, dict[str, int]]:
    """For the list of tables: how many values of each are changed, and how many marked."""
    changed = Counter(name for name, _ in editor.changed_entries)
    marked = Counter(name for name, _ in {*editor.errors, *editor.warnings})
    return {
        title.key: {"changed": sum(changed[x] for x in title.inputs), "marked": sum(marked[x] for x in title.inputs)}
        for title in titles
    }


def view(task: Task, last: LastEdit | None = None) -> dict[str, Any]:
    """In answer to an edit, the grid has only the rows that it affected: the browser has the rest."""
    editor = last.editor if last else editor_of(task)
    titles = table_titles(editor.inputs.tariffs)
    title = _chosen(task, titles)
    table = last.table if last else input_table(editor.unchanged, title)
    rows = {row for (row, _), entry in table.entries.items() if not last or entry in last.affected}
    typed, digits = last.typed if last else {}, _digits(table)
    shown: dict[str, Any] = {
        "dataset": editor.unchanged,
        "titles": titles,
        "counts": _counts(editor, titles),
        "chosen": title,
        "grid": table,
        "rows": sorted(rows),
        "cells": {at: _cell(editor, entry, typed, digits) for at, entry in table.entries.items() if at[0] in rows},
        "specs": [INPUT_SPECS[name] for name in title.inputs],
        "has_units": bool(set(_UNIT_COLUMNS) < set(table.columns)),
        "target_items": editor.unchanged.target_items if "target_revenue_gbp" in title.inputs else (),
        "edits": editor.edits,
        "said": last.said if last else (),
        "figure": figure,
    }
    try:
        result = task.result()
        return shown | {"result": result, "effect": effect(task, result), "faults": ()}
    except InputError as error:  # The grid stays, so that the fault can be put right in it.
        return shown | {"result": None, "effect": None, "faults": error.problems}
