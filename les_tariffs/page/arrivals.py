"""Send files to the job that they are for, whatever box they were dropped in."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.sweep.scenarios import read_scenarios
from arp_inputs.tables import file_kinds
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.rules import LATEST_TARIFFS
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.saved_work import resumed
from les_tariffs.page.task import Task

_OTHER_MODELS = {"EDCM": "edcm", "PCDM": "pcdm"}


def saved_work_among(task: Task, keys: Sequence[str]) -> Task | None:
    archives = [path for key in keys if (path := task.workspace.upload(key).path).suffix.lower() == ".zip"]
    if archives and keys[1:]:
        raise InputError(Problem("saved-work", "saved work was given with other files", "Drop the zip file alone."))
    return resumed(archives[0], task.workspace) if archives else None


def _field_for(path: Path) -> str:
    """A scenario file is for Cases if it names any."""
    if path.suffix.lower() == ".toml":
        return "layout"
    field = "workbook"
    with suppress(InputError):  # The job will say what is wrong.
        if path.suffix.lower() == ".csv" and file_kinds.kind_of(Book(path)) is file_kinds.SCENARIOS:
            field = "changes"
            field = "cases" if read_scenarios(path, LATEST_TARIFFS).cases[1:] else field
    return field


def from_the_start(task: Task, keys: Sequence[str]) -> Task:
    """Files dropped on the start page: one or more workbooks, with any layout file, changes and cases."""
    by_field = defaultdict(list)
    for key in keys:
        by_field[_field_for(task.workspace.upload(key).path)].append(key)
    if repeated := [field for field, its_keys in by_field.items() if field != "workbook" and its_keys[1:]]:
        raise InputError(Problem("usage", f"there is more than one {repeated[0]} file", "Drop only one of them."))
    stale = ("all.example", "all.layout", "all.year") if "workbook" in by_field else ()
    settings = {name: values for name, values in task.all_settings().items() if name not in stale}
    settings |= {f"all.{field}": tuple(its_keys) for field, its_keys in by_field.items()}
    if by_field["workbook"][1:]:
        return Task.from_settings(JOBS["impact"], settings, task.workspace)
    if "cases" in by_field and "changes" not in by_field:
        return Task.from_settings(JOBS["cases"], settings, task.workspace)
    task = Task.from_settings(JOBS["tariffs"], settings, task.workspace)
    with suppress(InputError):
        if not task.lacking and (read := task.inspection()).years[1:] and read.model == "CDCM" and not read.problems:
            return task.for_job("forecast")
    return task


def _in_its_own_box(before: Task, key: str) -> Task | None:
    """The task with a layout file, changes or cases that were dropped where the workbook goes."""
    field = _field_for(before.workspace.upload(key).path)
    if field == "workbook":
        return None
    job = before.job.name if before.job.field(field) else "cases" if field == "cases" else "tariffs"
    return before.for_job(job).changed(**{field: key})


def as_meant(task: Task, before: Task) -> Task:
    """A form's task, unless a file was added that is plainly for somewhere else."""
    held = {value for _, value in before.pairs}
    keys = (key for field in task.given if field.is_file for key in task.values[field.name])
    added = [key for key in keys if key not in held and key in task.workspace]
    if work := saved_work_among(task, added):
        return work
    if len(added) == 1 and added[0] in task.values.get("workbook", ()):
        return _in_its_own_box(before, added[0]) or task
    return task


def for_its_own_model(task: Task) -> Task | None:
    """The job for an EDCM or a PCDM that was given in the place of a CDCM."""
    with suppress(InputError):
        if "workbook" in task.values and (job := _OTHER_MODELS.get(task.changed(year="").inspection().model)):
            files = {name: task.get(name) for name in ("workbook", "layout")}
            return task.changed(workbook="", layout="", year="").changed(job, **files)
    return None
