"""Repair: pair a workbook's words with ours, step by step, beside the user's own sheet."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, groupby, takewhile
from typing import Any

from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.specs import rough_figure
from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import figure
from les_tariffs.workflows.inspection.inspect import Inspection
from les_tariffs.workflows.inspection.models import MODELS
from les_tariffs.workflows.inspection.teaching.lesson import Lesson
from les_tariffs.workflows.inspection.teaching.pairs import ADDS_NOTHING, UNITS, YEARS, Pair, Step

# The views that are always there, after any steps that have something to ask.
_REVIEW, _TAUGHT, _CELLS = "review", "taught", "cells"
_PASS_OVER = "-"  # A layout file says this with an empty meaning, which a form could not tell from no answer.
_SPECIAL_MEANINGS = {_PASS_OVER: "Not an input: pass over it", ADDS_NOTHING: "Adds nothing: read what is under it"}
# What a cell is multiplied by, to be in the input's unit.
_TIMES = {
    "": "As it stands",
    "1000": "× 1,000 (such as £'000 or GWh)",
    "1000000": "× 1,000,000 (such as £m)",
    "0.01": "÷ 100 (4.5 means 4.5%)",
    "0.001": "÷ 1,000 (such as kWh)",
}
_ONE_YEAR, _EVERY_YEAR = "", "all"
_MOST_OFFERS, _LETTERS_IN_A_COLUMN, _VALUES_SHOWN = 3, 3, 4
_MODEL_CHOICE = re.compile(r'sheets = \[(".*?")\]')  # as the message about two models gives them
_BY_HAND = re.compile(r"[^.?]*(les-tariffs inspect|in a layout file)[^.]*\.")


def _can_be_repaired(task: Task) -> bool:
    with suppress(InputError):
        return bool(task.inspection().problems)
    return False


def offers(task: Task, problems: Sequence[Problem]) -> dict[str, Any]:
    """The problems that stopped a job, with links for any that a repair, or choosing one of two models, can solve."""
    faulty = {problem.source.file for problem in problems if problem.source and problem.inspectable}
    repairs: dict[str, str] = {}
    models: dict[str, str] = {}
    for field in ("workbook", "old", "new"):
        for key in (key for key in task.values.get(field, ()) if key in task.workspace):
            upload, repair = task.workspace.upload(key), task.changed("repair", workbook=key)
            if upload.path.name in faulty and len(repairs) < _MOST_OFFERS and _can_be_repaired(repair):
                repairs[upload.name] = repair.address()
    for line in (line for problem in problems for line in _MODEL_CHOICE.finditer(problem.fix)):
        key = task.workspace.store("layout.toml", io.BytesIO(f"version = 1\n{line[0]}\n".encode()))
        models[line[1]] = task.link(layout=key)
    problems = [replace(x, fix="Choose one.") if _MODEL_CHOICE.search(x.fix) else x for x in problems]
    return {"problems": problems, "repairs": repairs, "models": models}


def _fits(cells: Sequence[Any], n: int) -> bool:
    """Whether a cell's text can run on over its empty neighbours, as in Excel, without meeting another's."""
    empty = next((at for at, cell in enumerate(cells[n + 1 :]) if cell.content != ""), None)
    return empty is None or (empty > 0 and len(cells[n].content) < _LETTERS_IN_A_COLUMN * (empty + 1))


def _times(task: Task) -> float:
    return float(task.get("times")) if task.get("times") in _TIMES.keys() - {""} else 1.0


def _part(task: Task, parts: Sequence[str]) -> str:
    return task.get("part") if task.get("part") in parts else next(iter(parts), "")


def _picking(task: Task, result: Inspection) -> dict[str, Any]:
    """For a value with no label: the input chosen, and what the chosen cells would give it."""
    pointing = result.pointing
    inputs = sorted(pointing.inputs, key=lambda one: not one.needs_help)
    chosen = next((one for one in inputs if one.name == task.get("input")), inputs[0])
    parts = pointing.gaps(chosen.name)
    part, picked, refusals = _part(task, parts), [], []
    try:
        if task.get("cells"):
            picked = pointing.preview(chosen.name, part, task.get("cells"), _times(task))
    except InputError as error:
        refusals = [f"{problem.cause}. {problem.fix}" for problem in error.problems]
    return {
        "inputs": inputs,
        "chosen": chosen,
        "parts": parts,
        "part": part,
        "order": pointing.entries(chosen.name, part),
        "picked": [one._replace(value=figure(one.value)) for one in picked],
        "refusals": refusals,
        "times": _TIMES,
        "scopes": {_ONE_YEAR: f"{result.year} only", _EVERY_YEAR: "Every year"},
    }


def _as_read(result: Inspection) -> list[dict[str, Any]]:
    """Each input's first few values in the year shown, in our units, so that a wrong pair can be seen."""
    states = {one.name: one for one in result.pointing.inputs}
    rows = (row for row in result._survey.rows if row.year == result.year and row.input in states)
    lines = []
    for name, group in groupby(rows, lambda row: row.input):
        found = [row for row in group if row.source or row.status == "given"]
        values = [rough_figure(row.value) for row in found[:_VALUES_SHOWN] if not isinstance(row.value, str)]
        more = f" … ({len(found):,} values)" if found[_VALUES_SHOWN:] else ""
        lines.append({"input": states[name], "values": "; ".join(values) + more})
    return sorted(lines, key=lambda line: not line["input"].needs_help)


def _tab(task: Task, steps: Sequence[Step]) -> str:
    """The one asked for, or else the first that proposes anything. A link to a cell is for looking, not teaching."""
    if task.get("step") in (*(step.key for step in steps), UNITS.key, _TAUGHT, _CELLS, _REVIEW):
        return task.get("step")
    waiting = (step.key for step in steps if step.proposed or step.key == YEARS.key)
    return _REVIEW if task.get("at") else next(waiting, _REVIEW)


def _asked(tab: str, lesson: Lesson) -> tuple[Step | None, list[Pair]]:
    """The tab's step, if it is one, and its pairs, with the doubtful ones first unless their order matters."""
    step = next((step for step in lesson.steps if step.key == tab), UNITS if tab == UNITS.key else None)
    if step is None:
        return None, lesson.taught if tab == _TAUGHT else []
    return step, sorted(step.pairs, key=lambda pair: tab != YEARS.key and not pair.doubt)


def view(task: Task, result: Inspection) -> dict[str, Any]:
    lesson, pointing = result._lesson, result.pointing
    tab = _tab(task, lesson.steps)
    step, pairs = _asked(tab, lesson)
    proposed = {pair.theirs for pair in pairs}
    picking = _picking(task, result) if tab == _CELLS else None
    places = [task.get("at"), task.get("cells"), *(pair.cell for pair in pairs)]
    places += [problem.source.place for problem in result.problem_details[:1] if problem.source]
    return {
        "lesson": lesson,
        "tab": tab,
        "step": step,
        "pairs": pairs,
        "choices": lesson.choices(tab),
        "special_meanings": _SPECIAL_MEANINGS,
        "pass_over": _PASS_OVER,
        "other_units": [pair for pair in lesson.units_as_read if pair.theirs not in proposed],
        "year_choices": lesson.choices(YEARS.key),
        "model_names": [model.name for model in MODELS],
        "inputs": [one for one in pointing.inputs if one.needs_help or one.source],
        "as_read": _as_read(result) if tab == _REVIEW else [],
        "picking": picking,
        "grid": pointing.grid(places, [pair.cell for pair in pairs]),
        "problems": [replace(problem, fix=_BY_HAND.sub("", problem.fix)) for problem in result.problem_details],
        "figure": figure,
        "fits": _fits,
    }


def _answers(form: Mapping[str, str]) -> dict[str, str]:
    """What was chosen for each of their words, other than those that were left as they were read."""
    rows = takewhile(lambda n: f"theirs-{n}" in form, count())
    answers = ((form[f"theirs-{n}"].strip(), form.get(f"ours-{n}", "").strip(), form.get(f"was-{n}")) for n in rows)
    return {theirs: ours for theirs, ours, was in answers if theirs and ours != was}


def _meanings(answers: Mapping[str, str]) -> dict[str, str]:
    return {theirs: "" if ours == _PASS_OVER else ours for theirs, ours in answers.items() if ours}


def _step_after(key: str, steps: Sequence[Step], answers: Mapping[str, str]) -> str:
    """After the last, any step that the answers have brought up; but not the one whose proposal was just declined."""
    keys = [step.key for step in steps]
    later = [step.key for step in steps[keys.index(key) + 1 :] if step.proposed] if key in keys else []
    return next(iter(later), "" if all(answers.values()) else _REVIEW)


def _with_cells(task: Task) -> bytes | None:
    pointing, name = task.inspection().pointing, task.get("input")
    with suppress(InputError):  # The preview says what is wrong.
        part, every_year = _part(task, pointing.gaps(name)), task.get("years") == _EVERY_YEAR
        return bytes(pointing.layout_with(name, part, task.get("cells"), _times(task), every_year=every_year))
    return None


def repaired(task: Task, form: Mapping[str, str]) -> Task:
    """The task with a new layout file, which says what the last one did and some things more, or less."""
    inspection: Inspection = task.inspection()
    lesson, answers, (action, _, subject) = inspection._lesson, _answers(form), form["do"].partition(":")
    content, step = None, ""
    if action == "words":
        layout, step = lesson.with_words(_meanings(answers)), _step_after(subject, lesson.steps, answers)
    elif action == "retaught":
        layout = lesson.with_words(_meanings(answers), forget=[word for word in answers if not answers[word]])
    elif action == "units":
        layout = lesson.with_units({about: unit for about, unit in answers.items() if unit})
    elif action == "setting":
        layout = lesson.with_setting(subject, form.get(f"setting-{subject}", ""))
    elif action == "forget":
        content = inspection.pointing.layout_without(subject)
    elif action == "use":
        if (content := _with_cells(task)) is None:
            return task
    else:
        raise InputError(Problem("usage", "the page has no such button", "Go back, and try again."))
    key = task.workspace.store("layout.toml", io.BytesIO(content or inspection._layout_file(layout)))
    # Teaching the years may change which ones the workbook has.
    year = "" if subject in (YEARS.key, "year", "model") or action == "retaught" else task.get("year")
    return task.changed(layout=key, year=year, **dict.fromkeys(task.job.view_settings, "") | {"step": step})
