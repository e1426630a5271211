"""The page's addresses. A form is posted, and answered with the plain address of its result."""

import mimetypes
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from cdcm_les.base.problems import InputError
from les_tariffs.page.arrivals import as_meant, for_its_own_model, from_the_start, saved_work_among
from les_tariffs.page.downloads import download
from les_tariffs.page.forms import read_form, stored_files, task_from, texts
from les_tariffs.page.glossary import meanings
from les_tariffs.page.guard import Guard
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import glossary_page, job_page, message_page, start_page, with_its_year
from les_tariffs.page.saved_work import WORK_FILE, saved
from les_tariffs.page.task import Task
from les_tariffs.page.views import cases, inputs
from les_tariffs.page.views.repair import repaired
from les_tariffs.page.workspace import Workspace

_CDCM_JOBS = ("tariffs", "forecast", "inputs", "cases")


def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


def _task(request: Request, job: str = "") -> Task:
    job = job or request.path_params["job"]
    if job not in JOBS:
        raise HTTPException(404)
    return Task.of(JOBS[job], request.query_params.multi_items(), _workspace(request))


def _start(request: Request) -> Response:
    return HTMLResponse(start_page(_task(request, "tariffs")))


def _glossary(request: Request) -> Response:
    return HTMLResponse(glossary_page(_task(request, "tariffs")))


async def _meanings(request: Request) -> Response:
    return JSONResponse(meanings())


def _show(request: Request) -> Response:
    task, progress, work = _task(request), _workspace(request).progress, request.headers.get("x-work", "")
    progress[work] = "Reading the workbook"
    try:
        if task.job.name in _CDCM_JOBS and (elsewhere := for_its_own_model(task)):
            return RedirectResponse(elsewhere.address(), 303)
        return HTMLResponse(job_page(task, lambda doing: progress.update({work: doing})))
    finally:
        progress.pop(work, None)


def _posted(answer: Callable[[Request, FormData], Response]) -> Callable[[Request], Awaitable[Response]]:
    """An endpoint that reads a form, and answers it in a thread, since that may take a while."""

    async def endpoint(request: Request) -> Response:
        form = await read_form(request)
        try:
            return await run_in_threadpool(answer, request, form)
        finally:
            await form.close()

    return endpoint


def _dropped_at_the_start(request: Request, form: FormData) -> Response:
    task = _task(request, "tariffs")
    keys = stored_files(form, "workbook", task.workspace)
    return RedirectResponse((saved_work_among(task, keys) or from_the_start(task, keys)).address(), 303)


def _submitted(request: Request, form: FormData) -> Response:
    before = _task(request)
    task = task_from(form, before)
    if task.job.name == "repair" and "do" in form:
        task = repaired(task, texts(form))
    return RedirectResponse(as_meant(task, before).address(), 303)


def _edited(request: Request, form: FormData) -> Response:
    """Answered with the page itself, since no address holds the values that were refused."""
    task, last = inputs.edited(*with_its_year(_task(request, "inputs")), texts(form))
    return HTMLResponse(job_page(task, lambda doing: None, last=last), headers={"Content-Location": task.address()})


def _cases_changed(request: Request, form: FormData) -> Response:
    task, _ = with_its_year(_task(request, "cases"))
    try:
        return RedirectResponse(cases.changed(task, texts(form)).address(), 303)
    except InputError as error:
        page = job_page(task, lambda doing: None, refusals=error.problems, typed=texts(form))
        return HTMLResponse(page, headers={"Content-Location": task.address()})


def _attachment(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(content, headers=headers, media_type="application/octet-stream")


def _download(request: Request) -> Response:
    task, name = _task(request), request.path_params["file"]
    if name == WORK_FILE:
        return _attachment(name, saved(task))
    if task.lacking:
        return RedirectResponse(task.address(), 303)
    return _attachment(name, download(task, name))


def _held_file(request: Request) -> Response:
    """One that the page made, such as the changes. The name in the address is only for the browser to save it by."""
    path = _workspace(request).upload(request.path_params["key"]).path
    return _attachment(path.name, path.read_bytes())


async def _progress(request: Request) -> Response:
    return PlainTextResponse(_workspace(request).progress.get(request.query_params.get("work", ""), ""))


async def _stop(request: Request) -> Response:
    said = "les-tariffs has stopped, and deleted its copies of your files. You can close this tab."
    return PlainTextResponse(said, background=BackgroundTask(request.app.state.stop))


def _settings_so_far(request: Request) -> Task:
    """So that the tabs above a message lead back to the user's work."""
    job = request.url.path.split("/")[1]
    return _task(request, job if job in JOBS else "tariffs")


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, InputError):
        status, title, lines = 400, "That could not be done", list(map(str, error.problems))
    elif isinstance(error, HTTPException):
        status, title, lines = error.status_code, "There is no such page", ["Choose a job above."]
    else:
        advice = "This is a fault in les-tariffs. The window that started the page has details to send us."
        status, title, lines = 500, "Something went wrong", [advice, "The rest of the page still works."]
    return HTMLResponse(message_page(_settings_so_far(request), title, lines), status)


def site(workspace: Workspace, port: int, stop: Callable[[], None]) -> ASGIApp:
    routes = [
        Route("/", _start),
        Route("/", _posted(_dropped_at_the_start), methods=["POST"]),
        Route("/glossary", _glossary),
        Route("/meanings", _meanings),
        Route("/held/{key}/{name}", _held_file),
        Route("/inputs/edit", _posted(_edited), methods=["POST"]),
        Route("/cases/edit", _posted(_cases_changed), methods=["POST"]),
        Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")),
        Route("/progress", _progress),
        Route("/stop", _stop, methods=["POST"]),
        Route("/{job}", _show),
        Route("/{job}", _posted(_submitted), methods=["POST"]),
        Route("/{job}/{file}", _download),
    ]
    # Windows' registry may say that these are plain text, which the browser is told not to run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    pages = Starlette(routes=routes, exception_handlers=dict.fromkeys((InputError, HTTPException, Exception), _failure))
    pages.state.workspace, pages.state.stop = workspace, stop
    return Guard(pages, workspace.token, port)
