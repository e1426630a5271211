"""A task's files, written by the same code as the command's and recording the command that would repeat them."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

import les_tariffs
from cdcm_les.base.invocation import as_typed, recording_command
from cdcm_les.base.problems import InputError, Problem
from les_tariffs.page.repeating import words
from les_tariffs.page.task import Task

EVERYTHING = "results.zip"


def zipped(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def _template(task: Task) -> bytes:
    """Every year's inputs after the changes, as `template --changes` writes them."""
    filled = les_tariffs.template(task.path("workbook"), layout=task.path("layout"), changes=task.path("changes"))
    with task.workspace.scratch() as folder:
        return filled.write(folder)[0].read_bytes()


def download(task: Task, name: str) -> bytes:
    """One of the command's files, or all of them."""
    if task.job.command == "inspect" and name == "outline.csv":
        return bytes(task.inspection().pointing.outline())
    if task.job.command == "inspect" and name == "layout.toml" and (layout := task.path("layout")):
        return layout.read_bytes()
    if name == "template.xlsx" and name in task.job.downloads:
        return _template(task)
    workings = name == "workings.xlsx" and name in task.job.downloads
    command = as_typed([*words(task), "--workings"] if workings else words(task))
    with recording_command(command), task.workspace.scratch() as folder:
        written: list[Path] = task.result().write(folder, workings=True) if workings else task.result().write(folder)
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in written}
    if name != EVERYTHING and name not in files:
        raise InputError(Problem("missing-file", "these results have no such file", "Go back, and choose another."))
    return zipped(files) if name == EVERYTHING else files[name]
