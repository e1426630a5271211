"""Named cases side by side, and the adding, opening and removing of one."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from cdcm_les.base.problems import InputError, Problem
from cdcm_les.options import QUESTIONS, Options
from cdcm_les.sweep.changes import BASE
from les_tariffs.model import read_dataset
from les_tariffs.page.jobs import SOLUTION
from les_tariffs.page.task import Task
from les_tariffs.page.views.inputs import editor_of, with_changes
from les_tariffs.page.views.side_by_side import BILL, side_by_side
from les_tariffs.page.views.tables import records
from les_tariffs.workflows.editing.cases import Case, NamedCases
from les_tariffs.workflows.editing.editor import Editor

_TYPED_SETTINGS = ("solution", "les_share")  # which the form for a new case may alter


def _named(task: Task) -> NamedCases:
    return NamedCases.of(read_dataset(task.models()[0]), task.path("cases"))


def _current(pricing: Task) -> Case:
    """The settings and changes in force. Raises InputError for any that a scenario file cannot hold."""
    if pricing.argument("surplus"):
        fix = "Price it under Set tariffs, and give the factor found there as the factor on asset costs."
        raise InputError(Problem("case", "a case cannot search for lower asset values", fix))
    if pricing.argument("adders"):
        fix = "Remove the schedule under Set tariffs. You can type its adders under Inputs."
        raise InputError(Problem("case", "a case cannot take its adders from a schedule", fix))
    pricing.result()  # A case that cannot be priced would stop all the others from being priced.
    options = Options(**{name: pricing.get(name) for name in asdict(Options())})
    return Case(options, pricing.argument("les_share"), editor_of(pricing).rows, pricing.argument("asset_scale") or 1.0)


def _opened(task: Task, named: NamedCases, name: str) -> Task:
    """Inputs, with the case's settings and changes in place of those in force."""
    case = named.case(name)
    settings = asdict(case.options) | {
        "les_share": "" if case.les_share is None else f"{100 * case.les_share:.12g}",
        "asset_scale": "" if case.asset_scale == 1 else f"{case.asset_scale:.15g}",
    }
    cleared = ["surplus", "adders", *([] if case.les_share is None else ["les_volumes"])]
    pricing = task.changed("inputs", **settings, **dict.fromkeys(cleared, ""))
    return with_changes(pricing, Editor(named.dataset, case.changes))


def changed(task: Task, form: Mapping[str, str]) -> Task:
    """The task after one of the view's buttons. Raises InputError if a case cannot be added."""
    named, (action, _, name) = _named(task), form.get("do", "").partition(":")
    if action == "open":
        return _opened(task, named, name)
    if action == "remove":
        named = named.without(name)
    else:
        pricing = task.changed("tariffs", **{setting: form[setting] for setting in _TYPED_SETTINGS if setting in form})
        if form.get("changes") == "offered" and not form.get("with_changes"):
            pricing = pricing.changed(changes="")
        named = named.with_case(form.get("name", ""), _current(pricing))
    return task.changed(cases=task.workspace.store("cases.csv", io.BytesIO(named.file())) if named.rows else "")


def _other_settings(options: Mapping[str, str], asset_scale: object) -> list[str]:
    chosen = [name for name in QUESTIONS if options[name] != getattr(Options(), name)]
    words = [f"{QUESTIONS[name].text}: {QUESTIONS[name].answers.get(options[name], options[name])}" for name in chosen]
    return [*words, f"Asset costs × {asset_scale}"] if asset_scale else words


def _in_words(named: NamedCases, name: str, without_share: str) -> dict[str, Any]:
    case = named.case(name)
    edits = Editor(named.dataset, case.changes).edits
    return {
        "solution": SOLUTION.choices[case.options.solution],
        "share": without_share if case.les_share is None else f"{100 * case.les_share:.12g}%",
        "options": _other_settings(asdict(case.options), case.asset_scale != 1 and case.asset_scale),
        "changes": [f"{edit.words} ({edit.year})" if edit.year else edit.words for edit in edits],
    }


def view(task: Task, refusals: Sequence[Problem] = (), typed: Mapping[str, str] = {}) -> dict[str, Any]:
    named, pricing = _named(task), task.for_job("tariffs")
    options_in_force = _other_settings({name: pricing.get(name) for name in QUESTIONS}, pricing.get("asset_scale"))
    without_share = "As in the file of LES volumes" if task.get("les_volumes") else "As in the workbook"
    shown: dict[str, Any] = {
        "model": task.models()[0],
        "refusals": refusals,
        "typed": {"name": ""} | {name: pricing.get(name) for name in _TYPED_SETTINGS} | dict(typed),
        "solutions": SOLUTION.choices,
        "options_in_force": options_in_force,
        "changes_in_force": len(editor_of(pricing).edits) if pricing.get("changes") else 0,
        "base": BASE,
        "described": {name: _in_words(named, name, without_share) for name in (BASE, *named.names)},
        "result": None,
        "faults": (),
    }
    if not named.rows:
        return shown
    try:
        result = task.result()
    except InputError as error:  # The cases stay in view, so that the one at fault can be opened or removed.
        return shown | {"faults": error.problems}
    rows = records(result.tariffs.rename(columns={"typical_bill_gbp": BILL}))
    return shown | {
        "result": result,
        "revenue": {row["case"]: row["revenue_gbp"] for row in records(result.cases)},
        "compared": side_by_side(task, rows, "case", from_first=True),
    }
