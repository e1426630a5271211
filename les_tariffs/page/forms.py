"""Turn a submitted form into a task, keeping its files."""

from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request

from cdcm_les.base.problems import InputError, Problem
from les_tariffs.page.jobs import Job
from les_tariffs.page.task import Task
from les_tariffs.page.workspace import Workspace

# Each file is then held to its reader's own limit.
MAX_UPLOAD_MB, MAX_FILES = 500, 200
# These belong to one workbook, and would mislead if they stayed when another takes its place.
_GO_WITH = {"workbook": ("layout", "year"), "old": ("layout", "old_year"), "new": ("new_layout", "new_year")}


async def read_form(request: Request) -> FormData:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise InputError(Problem("upload", "the upload does not state its size", "Use the page's own form."))
    if int(length) > MAX_UPLOAD_MB * 1_000_000:
        cause = f"the upload is {int(length) / 1e6:,.0f} MB; the limit is {MAX_UPLOAD_MB} MB at a time"
        raise InputError(Problem("too-large", cause, "Add fewer or smaller files."))
    try:
        return await request.form(max_files=MAX_FILES + 20)  # A file field that is left empty counts too.
    except (HTTPException, ValueError) as error:
        fix = f"Try again, with up to {MAX_FILES} files."
        raise InputError(Problem("upload", "the upload could not be read", fix)) from error


def task_from(form: FormData, job: Job, workspace: Workspace) -> Task:
    pairs = [(name, value) for name, value in form.multi_items() if isinstance(value, str)]
    added: list[tuple[str, str]] = []
    for field in (field for field in job.fields if field.is_file):
        files = [file for file in form.getlist(field.name) if isinstance(file, UploadFile) and file.filename]
        added += [(field.name, workspace.store(file.filename or "", file.file)) for file in files]
        held = [value for name, value in pairs if name == field.name]
        removed = {(field.name, key) for key in held if form.get("remove") == f"{field.name}:{key}"}
        replaced = held and field.kind == "file" and (files or removed)
        stale = (*_GO_WITH.get(field.name, ()), *job.view_settings) if replaced else ()
        pairs = [pair for pair in pairs if pair not in removed and pair[0] not in stale]
    return Task.of(job, [*pairs, *added], workspace)
