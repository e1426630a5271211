"""The page's addresses. A form is posted, and answered with the plain address of its result."""

import mimetypes
from collections.abc import Callable
from pathlib import Path

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from cdcm_les.base.problems import InputError
from les_tariffs.page.downloads import download
from les_tariffs.page.forms import read_form, task_from
from les_tariffs.page.guard import Guard
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page, message_page, start_page
from les_tariffs.page.task import Task
from les_tariffs.page.views.repair import repaired
from les_tariffs.page.workspace import Workspace


def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


def _task(request: Request) -> Task:
    if request.path_params["job"] not in JOBS:
        raise HTTPException(404)
    return Task.of(JOBS[request.path_params["job"]], request.query_params.multi_items(), _workspace(request))


def _start(request: Request) -> Response:
    return HTMLResponse(start_page(_workspace(request)))


def _show(request: Request) -> Response:
    progress, work = _workspace(request).progress, request.headers.get("x-work", "")
    try:
        return HTMLResponse(job_page(_task(request), lambda doing: progress.update({work: doing})))
    finally:
        progress.pop(work, None)


async def _submit(request: Request) -> Response:
    job, form = _task(request).job, await read_form(request)
    try:
        task = await run_in_threadpool(task_from, form, job, _workspace(request))
        if job.name == "repair" and "do" in form:
            task = await run_in_threadpool(repaired, task, {k: v for k, v in form.items() if isinstance(v, str)})
    finally:
        await form.close()
    return RedirectResponse(task.address(), 303)


def _download(request: Request) -> Response:
    task, name = _task(request), request.path_params["file"]
    if task.lacking:
        return RedirectResponse(task.address(), 303)
    content = download(task, name)  # Only a name of ours gets past this.
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type="application/octet-stream")


async def _progress(request: Request) -> Response:
    return PlainTextResponse(_workspace(request).progress.get(request.query_params.get("work", ""), ""))


async def _stop(request: Request) -> Response:
    said = "les-tariffs has stopped, and deleted its copies of your files. You can close this tab."
    return PlainTextResponse(said, background=BackgroundTask(request.app.state.stop))


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, InputError):
        status, title, lines = 400, "That could not be done", list(map(str, error.problems))
    elif isinstance(error, HTTPException):
        status, title, lines = error.status_code, "There is no such page", ["Choose a job above."]
    else:
        advice = "This is a fault in les-tariffs. The window that started the page has details to send us."
        status, title, lines = 500, "Something went wrong", [advice, "The rest of the page still works."]
    return HTMLResponse(message_page(_workspace(request), title, lines), status)


def site(workspace: Workspace, port: int, stop: Callable[[], None]) -> ASGIApp:
    routes = [
        Route("/", _start),
        Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")),
        Route("/progress", _progress),
        Route("/stop", _stop, methods=["POST"]),
        Route("/{job}", _show),
        Route("/{job}", _submit, methods=["POST"]),
        Route("/{job}/{file}", _download),
    ]
    # Windows' registry may say that these are plain text, which the browser is told not to run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    pages = Starlette(routes=routes, exception_handlers=dict.fromkeys((InputError, HTTPException, Exception), _failure))
    pages.state.workspace, pages.state.stop = workspace, stop
    return Guard(pages, workspace.token, port)
