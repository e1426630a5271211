"""The user's own sheet as a grid, and the layout file that their picks make."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cdcm_les.base.problems import InputError, Problem
from les_tariffs.page.jobs import YEAR
from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import figure

# What a cell is multiplied by, to be in the input's unit.
_TIMES = {
    "": "As it stands",
    "1000": "× 1,000 (such as £'000 or GWh)",
    "1000000": "× 1,000,000 (such as £m)",
    "0.01": "÷ 100 (4.5 means 4.5%)",
    "0.001": "÷ 1,000 (such as kWh)",
}
_ONE_YEAR, _EVERY_YEAR = "", "all"
_MOST_OFFERS, _LETTERS_IN_A_COLUMN = 3, 3
_MODEL_CHOICE = re.compile(r'sheets = \[(".*?")\]')  # as the message about two models gives them
_BY_HAND = re.compile(r"[^.?]*(les-tariffs inspect|in a layout file)[^.]*\.")


def _times(task: Task) -> float:
    return float(task.get("times")) if task.get("times") in _TIMES.keys() - {""} else 1.0


def _part(task: Task, parts: Mapping[str, str]) -> str:
    """An address names a part in words, since the key for a whole input is empty."""
    return next((key for key, words in parts.items() if words == task.get("part")), next(iter(parts), ""))


def offers(task: Task, problems: Sequence[Problem]) -> dict[str, Any]:
    """The problems that stopped a job, with links for any that pointing, or choosing one of two models, can solve."""
    faulty = {problem.source.file for problem in problems if problem.source and problem.inspectable}
    repairs: dict[str, str] = {}
    models: dict[str, str] = {}
    for field in ("workbook", "old", "new"):
        for key in (key for key in task.values.get(field, ()) if key in task.workspace):
            upload, repair = task.workspace.upload(key), task.changed("repair", workbook=key)
            with suppress(InputError):
                if upload.path.name in faulty and len(repairs) < _MOST_OFFERS:
                    inspection = repair.inspection()
                    repairs |= (
                        {upload.name: repair.address()} if inspection.problems and inspection.model == "CDCM" else {}
                    )
    for line in (line for problem in problems for line in _MODEL_CHOICE.finditer(problem.fix)):
        key = task.workspace.store("layout.toml", io.BytesIO(f"version = 1\n{line[0]}\n".encode()))
        models[line[1]] = task.link(layout=key)
    problems = [replace(x, fix="Choose one.") if _MODEL_CHOICE.search(x.fix) else x for x in problems]
    return {"problems": problems, "repairs": repairs, "models": models}


def _fits(cells: Sequence[Any], n: int) -> bool:
    """Whether a cell's text can run on over its empty neighbours, as in Excel, without meeting another's."""
    empty = next((at for at, cell in enumerate(cells[n + 1 :]) if cell.content != ""), None)
    return empty is None or len(cells[n].content) < _LETTERS_IN_A_COLUMN * (empty + 1) * bool(empty)


def view(task: Task, result: Any) -> dict[str, Any]:
    pointing = result.pointing
    inputs = pointing.inputs
    wanted = [one for one in inputs if one.needs_help]
    chosen = next((one for one in inputs if one.name == task.get("input")), None)
    chosen = chosen or (wanted[0] if wanted and not task.get("at") else None)
    shown: dict[str, Any] = {"inputs": inputs, "wanted": wanted, "chosen": chosen, "picked": [], "refusals": []}
    part, proposals, parts = "", [], {}
    if chosen:
        parts = pointing.parts(chosen.name)
        part = _part(task, parts)
        proposals = pointing.proposals(chosen.name, part)
        shown["order"] = pointing.entries(chosen.name, part)
        try:
            picked = pointing.preview(chosen.name, part, task.get("cells"), _times(task)) if task.get("cells") else []
            shown["picked"] = [one._replace(value=figure(one.value)) for one in picked]
        except InputError as error:
            shown["refusals"] = [f"{problem.cause}. {problem.fix}" for problem in error.problems]
    places = [task.get("at"), task.get("cells"), *(one.cells for one in proposals), chosen.source if chosen else ""]
    return shown | {
        "parts_of_input": parts,
        "part": part,
        "proposals": proposals,
        "times": _TIMES,
        "scopes": {_ONE_YEAR: f"{result.year} only", _EVERY_YEAR: "Every year"},
        "year_choices": [year for year in YEAR.choices if year],
        "grid": pointing.grid(places, [one.cells for one in proposals]),
        "problems": [replace(problem, fix=_BY_HAND.sub("", problem.fix)) for problem in result.problem_details],
        "figure": figure,
        "fits": _fits,
    }


def repaired(task: Task, form: Mapping[str, str]) -> Task:
    """The task with a new layout file, which says what the last one did and one thing more, or less."""
    pointing, (action, _, subject) = task.inspection().pointing, form["do"].partition(":")
    if action == "use":
        name, every_year = task.get("input"), task.get("years") == _EVERY_YEAR
        try:
            part = _part(task, pointing.parts(name))
            layout = pointing.layout_with(name, part, task.get("cells"), _times(task), every_year=every_year)
        except InputError:
            return task  # whose preview says what is wrong
    elif action == "forget":
        layout = pointing.layout_without(subject)
    elif action == "label":
        layout = pointing.layout_with_label(form.get("their_label", ""), form.get("our_label", ""))
    elif action == "year":
        layout = pointing.layout_with_year(form.get("stated_year", ""))
    else:
        raise InputError(Problem("usage", "the page has no such button", "Go back, and try again."))
    key = task.workspace.store("layout.toml", io.BytesIO(layout))
    return task.changed(layout=key, **dict.fromkeys(task.job.view_settings, ""))
