"""Fill the templates, which escape every value."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from cdcm_les import __version__
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError
from cdcm_les.base.wording import capitalised, counted, without_flags
from les_tariffs.changes_file import CHANGED
from les_tariffs.page import repeating
from les_tariffs.page.downloads import EVERYTHING
from les_tariffs.page.forms import MAX_FILES, MAX_UPLOAD_MB
from les_tariffs.page.glossary import definitions
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.saved_work import WORK_FILE
from les_tariffs.page.task import Task
from les_tariffs.page.views import (
    audit,
    build_up,
    cases,
    forecast,
    impact,
    inputs,
    other_models,
    publish,
    repair,
    tariffs,
)

_VIEWS: dict[str, Callable[[Task, Any], dict[str, Any]]] = {
    "tariffs": tariffs.view,
    "forecast": forecast.view,
    "build-up": build_up.view,
    "edcm": other_models.edcm_view,
    "pcdm": other_models.pcdm_view,
    "repair": repair.view,
    "impact": impact.view,
    "reconcile": audit.reconcile_view,
    "check": audit.check_view,
    "compare": audit.compare_view,
    "publish": publish.view,
}
# These have something to show even when there is no result, so they ask for it themselves.
_WORKING_VIEWS: dict[str, Callable[..., dict[str, Any]]] = {"inputs": inputs.view, "cases": cases.view}
_ONE_WORKBOOK = ("tariffs", "forecast", "build-up", "inputs", "cases", "repair")
_TEMPLATES = Environment(
    loader=PackageLoader("les_tariffs.page"), autoescape=True, undefined=StrictUndefined, trim_blocks=True,
    lstrip_blocks=True, auto_reload=False,
)  # fmt: skip
_TEMPLATES.filters.update(pounds=pounds, counted=counted, capitalised=capitalised, without_flags=without_flags)
_TEMPLATES.globals.update(
    jobs=JOBS, version=__version__, everything=EVERYTHING, max_upload_mb=MAX_UPLOAD_MB, max_files=MAX_FILES,
    work_file=WORK_FILE, changed_check=CHANGED, repeating=repeating,
)  # fmt: skip


def _plainly(task: Task, message: object) -> str:
    """A command's message, with its advice in the page's terms."""
    text = task.workspace.without_folders(message)
    if "use --" in text:
        for field in (field for field in task.job.fields if field.folded):
            for choice, label in field.choices.items():
                text = text.replace(f"use {field.flag} {choice}.", f"choose “{label}” under More options.")
    return text


def _render(template: str, task: Task, **shown: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.html").render(
        task=task, token=task.workspace.token, plainly=partial(_plainly, task), **shown
    )


def start_page(task: Task) -> str:
    return _render("start", task, here="")


def glossary_page(task: Task) -> str:
    return _render("glossary", task, here="glossary", definitions=definitions())


def message_page(task: Task, title: str, lines: Sequence[str]) -> str:
    return _render("message", task, here="", title=title, lines=lines)


def with_its_year(task: Task) -> tuple[Task, list[str] | None]:
    """A task that names the year, if its one workbook has several, and the workbook's years, if they can be read."""
    if task.job.name in _ONE_WORKBOOK and not task.lacking:
        with suppress(InputError):  # The job itself will say why.
            inspection = (task if task.job.name == "repair" else task.changed(year="")).inspection()
            if inspection.years[1:] and task.job.field("year") and not task.get("year"):
                task = task.changed(year=inspection.year)
            return task, inspection.years
    return task, None


def job_page(task: Task, report: Callable[[str], None], **feedback: Any) -> str:
    """The job's form, beside its result, its problems or what it still needs.

    `feedback` is what the view has to say about the last thing that the user did.
    """
    task, years = with_its_year(task)
    shown: dict[str, Any] = {"here": task.job.name, "years": years, "problems": ()}
    if task.lacking:
        return _render("job", task, **shown)
    try:
        if task.job.name in _WORKING_VIEWS:
            shown |= _WORKING_VIEWS[task.job.name](task, **feedback)
        else:
            result = task.result(report)
            shown |= {"result": result, **_VIEWS[task.job.name](task, result)}
    except InputError as error:
        return _render("job", task, **shown | repair.offers(task, error.problems))
    return _render(task.job.name, task, **shown)
