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
from les_tariffs.page.downloads import EVERYTHING
from les_tariffs.page.forms import MAX_UPLOAD_MB
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.task import Task
from les_tariffs.page.views import audit, build_up, impact, publish, repair, tariffs
from les_tariffs.page.workspace import Workspace

_VIEWS: dict[str, Callable[[Task, Any], dict[str, Any]]] = {
    "tariffs": tariffs.view,
    "build-up": build_up.view,
    "repair": repair.view,
    "impact": impact.view,
    "reconcile": audit.reconcile_view,
    "check": audit.check_view,
    "compare": audit.compare_view,
    "publish": publish.view,
}
_ONE_WORKBOOK = ("tariffs", "build-up", "repair")
_TEMPLATES = Environment(
    loader=PackageLoader("les_tariffs.page"), autoescape=True, undefined=StrictUndefined, trim_blocks=True,
    lstrip_blocks=True, auto_reload=False,
)  # fmt: skip
_TEMPLATES.filters.update(pounds=pounds, counted=counted, capitalised=capitalised, without_flags=without_flags)
_TEMPLATES.globals.update(jobs=JOBS, version=__version__, everything=EVERYTHING, max_upload_mb=MAX_UPLOAD_MB)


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


def start_page(workspace: Workspace) -> str:
    return _render("start", Task.of(JOBS["tariffs"], (), workspace), here="")


def message_page(workspace: Workspace, title: str, lines: Sequence[str]) -> str:
    return _render("message", Task.of(JOBS["tariffs"], (), workspace), here="", title=title, lines=lines)


def job_page(task: Task, report: Callable[[str], None]) -> str:
    """The job's form, beside its result, its problems or what it still needs."""
    shown: dict[str, Any] = {"here": task.job.name, "years": None, "problems": ()}
    if task.lacking:
        return _render("job", task, **shown)
    if task.job.name in _ONE_WORKBOOK:
        report("Reading the workbook")
        with suppress(InputError):  # The job itself will say why.
            inspection = (task if task.job.name == "repair" else task.changed(year="")).inspection()
            years = inspection.years
            task = task.changed(year=inspection.year) if years[1:] and not task.get("year") else task
            shown["years"] = years
    try:
        result = task.result(report)
    except InputError as error:
        return _render("job", task, **shown | repair.offers(task, error.problems))
    return _render(task.job.name, task, result=result, **shown | _VIEWS[task.job.name](task, result))
