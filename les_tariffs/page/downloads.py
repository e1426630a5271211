"""A task's files, written by the same code as the command's and recording the command that would repeat them."""

import io
import zipfile
from pathlib import Path

from cdcm_les.base.invocation import recording_command
from cdcm_les.base.problems import InputError, Problem
from les_tariffs.page.task import Task

EVERYTHING = "results.zip"


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def download(task: Task, name: str) -> bytes:
    """One of the command's files, or all of them."""
    if task.job.command == "inspect" and name == "outline.csv":
        return bytes(task.inspection().pointing.outline())
    if task.job.command == "inspect" and name == "layout.toml" and (layout := task.path("layout")):
        return layout.read_bytes()
    workings = task.job.command == "run" and name == "workings.xlsx"
    with recording_command(task.command(*["--workings"] * workings)), task.workspace.scratch() as folder:
        written: list[Path] = task.result().write(folder, **{"workings": True} if workings else {})
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in written}
    if name != EVERYTHING and name not in files:
        raise InputError(Problem("missing-file", "these results have no such file", "Go back, and choose another."))
    return _zipped(files) if name == EVERYTHING else files[name]
