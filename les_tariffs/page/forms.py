"""Turn a submitted form into a task, keeping its files."""

import math
from dataclasses import replace

from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request

from cdcm_les.base.problems import InputError, Problem
from les_tariffs.page.jobs import Field
from les_tariffs.page.task import Task, carried_name
from les_tariffs.page.workspace import Workspace

# Each file is then held to its reader's own limit.
MAX_UPLOAD_MB, MAX_FILES = 500, 200
_FORM_BYTES = 1_000_000  # for the files' names and the settings, which are sent with them
# These belong to one workbook, and would mislead if they stayed when another takes its place.
_GO_WITH = {"workbook": ("layout", "year"), "old": ("layout", "old_year"), "new": ("new_layout", "new_year")}


def _too_many_files() -> InputError:
    cause = f"there are more than {MAX_FILES} files, which is the limit at a time"
    return InputError(Problem("too-many-files", cause, "Add fewer."))


async def read_form(request: Request) -> FormData:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise InputError(Problem("upload", "the upload does not state its size", "Use the page's own form."))
    if int(length) > MAX_UPLOAD_MB * 1_000_000 + _FORM_BYTES:
        cause = f"the upload is {math.ceil(int(length) / 1e6):,} MB; the limit is {MAX_UPLOAD_MB} MB at a time"
        raise InputError(Problem("too-large", cause, "Add fewer or smaller files."))
    try:
        form = await request.form(max_files=MAX_FILES + 20)  # A file field that is left empty counts too.
    except (HTTPException, ValueError) as error:
        if "Too many files" in str(error):
            raise _too_many_files() from error
        raise InputError(Problem("upload", "the upload could not be read", "Try again.")) from error
    if sum(isinstance(file, UploadFile) and bool(file.filename) for _, file in form.multi_items()) > MAX_FILES:
        await form.close()
        raise _too_many_files()
    return form


def texts(form: FormData) -> dict[str, str]:
    return {name: value for name, value in form.items() if isinstance(value, str)}


def stored_files(form: FormData, name: str, workspace: Workspace) -> list[str]:
    """Keep a field's files, and return their keys.

    A browser alters a name that has a quotation mark, so our script sends each name again, as text.
    """
    files = [file for file in form.getlist(name) if isinstance(file, UploadFile) and file.filename]
    names = [text for text in form.getlist(f"{name}:name") if isinstance(text, str)]
    if len(names) != len(files):
        names = [file.filename or "" for file in files]
    return [workspace.store(its_name, file.file) for its_name, file in zip(names, files, strict=True)]


def _with_files(task: Task, field: Field, added: list[str], removal: object) -> Task:
    held = task.values.get(field.name, ())
    kept = [key for key in held if removal not in (field.name, f"{field.name}:{key}")]
    if not added and len(kept) == len(held):
        return task
    is_replaced = held and (field.kind == "file" or not kept)
    stale = (*_GO_WITH.get(field.name, ()), *task.job.view_settings) if is_replaced else ()
    waiting = [f"all.{name}" for name in stale if task.job.shares(field.name) and not task.job.field(name)]
    cleared = task.changed(**dict.fromkeys((field.name, *stale, *waiting), ""))
    return Task.of(task.job, [*cleared.pairs, *((field.name, key) for key in (*kept, *added))], task.workspace)


def _with_defaults_chosen(task: Task, before: Task) -> Task:
    """A choice of this job's default follows the user too, since another job's default may differ."""
    chosen = {
        carried_name(task.job, field.name): (field.default,)
        for field in before.given
        if field.default and field.name not in task.values
    }
    return replace(task, carried={**task.carried, **chosen})


def task_from(form: FormData, before: Task) -> Task:
    """The form gives all the job's own values. Those for other jobs come from the address that it was posted to."""
    waiting = [(name, value) for name, values in before.carried.items() for value in values]
    pairs = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
    task = _with_defaults_chosen(Task.of(before.job, [*waiting, *pairs], before.workspace), before)
    added = {x.name: stored_files(form, x.name, task.workspace) for x in task.job.fields if x.is_file}
    for field in (field for field in task.job.fields if field.is_file):
        task = _with_files(task, field, added[field.name], form.get("remove"))
    return task
