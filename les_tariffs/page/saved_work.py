"""Work that outlasts the page: a zip of the ordinary files in use, with a list of their boxes and the settings."""

import json
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from cdcm_les.base.problems import InputError, Problem, Source
from les_tariffs.page.downloads import zipped
from les_tariffs.page.forms import MAX_FILES, MAX_UPLOAD_MB
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.task import Task
from les_tariffs.page.workspace import Workspace
from outputs.style.plain_text import json_bytes

FORMAT_VERSION = 1
WORK_FILE, _SETTINGS_FILE = "les-tariffs-work.zip", "settings.json"
_MAX_SETTINGS_BYTES = 1_000_000
_FILE_FIELDS = {field.name for job in JOBS.values() for field in job.fields if field.is_file}
# What a damaged, encrypted or hand-edited archive can raise.
_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, LookupError, TypeError, ValueError)


def _is_file(name: str) -> bool:
    return name.rpartition(".")[2] in _FILE_FIELDS


def saved(task: Task) -> bytes:
    """Each file once, under its own name. A namesake goes in a numbered folder."""
    members: dict[str, str] = {}  # by upload's key
    for key in dict.fromkeys(value for name, value in task.pairs if _is_file(name)):
        name = task.workspace.upload(key).path.name
        is_taken = name.casefold() in (other.casefold() for other in (_SETTINGS_FILE, *members.values()))
        members[key] = f"{len(members) + 1}/{name}" if is_taken else name
    settings = [[name, members[value] if _is_file(name) else value] for name, value in task.pairs]
    listing = json_bytes({"format_version": FORMAT_VERSION, "job": task.job.name, "settings": settings})
    files = {member: task.workspace.upload(key).path.read_bytes() for key, member in members.items()}
    return zipped({**files, _SETTINGS_FILE: listing})


def _refusal(path: Path, cause: str, fix: str) -> InputError:
    return InputError(Problem("saved-work", cause, fix, Source(path.name)))


def _listing(archive: zipfile.ZipFile, path: Path) -> tuple[PurePosixPath, Any]:
    """Its folder and content. Someone who unzips their work and zips it again puts it all in a folder."""
    if len(archive.infolist()) > 2 * MAX_FILES or sum(x.file_size for x in archive.infolist()) > MAX_UPLOAD_MB * 1e6:
        cause = f"this holds more than {2 * MAX_FILES} files or {MAX_UPLOAD_MB} MB"
        raise _refusal(path, cause, "Unzip it, and add the files that you need.")
    found = [x for x in archive.infolist() if PurePosixPath(x.filename).name == _SETTINGS_FILE]
    if not found or found[0].file_size > _MAX_SETTINGS_BYTES:
        raise _refusal(path, "this is not work that the page saved", "Unzip it, and add the files that you need.")
    first = min(found, key=lambda member: len(member.filename))
    listing = json.loads(archive.read(first))
    if listing["format_version"] > FORMAT_VERSION:
        raise _refusal(path, "this was saved by a later version of les-tariffs", "Upgrade, or unzip it for its files.")
    return PurePosixPath(first.filename).parent, listing


def resumed(path: Path, workspace: Workspace) -> Task:
    """Nothing is unzipped by its own path: each file is kept as any upload is."""
    try:
        with zipfile.ZipFile(path) as archive:
            folder, listing = _listing(archive, path)
            pairs, keys = [(str(name), str(value)) for name, value in listing["settings"]], {}
            for member in dict.fromkeys(value for name, value in pairs if _is_file(name)):
                with archive.open(str(folder / member)) as content:
                    keys[member] = workspace.store(PurePosixPath(member).name, content)
            pairs = [(name, keys[value] if _is_file(name) else value) for name, value in pairs]
            return Task.of(JOBS[listing["job"]], pairs, workspace)
    except InputError:
        raise
    except _FAULTS as error:
        fix = "Copy it again or, if it opens, unzip it and drop its files on the start page together."
        raise _refusal(path, "this saved work is damaged, or one of its files is missing", fix) from error
