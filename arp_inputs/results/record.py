"""Find out which command wrote which file in a results folder."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cdcm_les.base.folder_record import (
    RECORD_FILE,
    RECORD_VERSION,
    WORK_FOLDER,
    Origin,
    Record,
    Recorded,
    is_within_folder,
)
from cdcm_les.base.problems import InputError, Problem, Source

# The first release kept no record. These are its files, and the keys that tell its summaries apart.
_RUN_ONLY = ("tariffs.xlsx", "rebates.csv", "workings.xlsx")
_SCHEDULE_ONLY = ("time-bands.csv", "adders.csv", "ehv-sites.csv", "residual-bands.csv")
_UNRECORDED = {
    "run": ("summary.json", "tariffs.csv", *_RUN_ONLY),
    "schedule": ("summary.json", "tariffs.csv", *_SCHEDULE_ONLY),
    "reconcile": ("summary.json", "reconciliation.xlsx", "reconciliation.csv"),
    "edcm": ("edcm-summary.json", "edcm.xlsx", "edcm.csv", "edcm-embedded.csv", "edcm-dcp229.csv"),
}
_SUMMARY_KEYS = {"residual_gbp": "run", "years": "run", "time_band_hours": "schedule", "cells": "reconcile"}
_MAX_JSON_BYTES = 50_000_000


def files_of(folder: Path, command: str) -> Mapping[str, Path]:
    """The latest files of `command`, by the names that it gave them. Those that are gone are left out."""
    return {file.name: folder / path for path, file in read_record(folder).items() if file.origin.command == command}


def _state(folder: Path) -> tuple[int, int] | None:
    """What tells one writing of a folder's record from the next."""
    try:
        stat = (folder / RECORD_FILE).stat()
    except OSError:
        return None
    return stat.st_ino, stat.st_mtime_ns


@contextmanager
def unchanged(folder: Path) -> Iterator[None]:
    """Refuse what is read within this if a run writes to the folder meanwhile. Readers cannot always lock it."""
    # A year's folder has no record of its own: it is written with the results above it.
    writer = folder if _state(folder) or not _state(folder / "..") else folder / ".."
    before = _state(writer)
    try:
        yield
    finally:
        if os.path.isdir(writer / WORK_FOLDER) or _state(writer) != before:
            cause, fix = "another les-tariffs wrote here while this was being read", "Let it finish, and run again."
            raise InputError(Problem("incomplete-folder", cause, fix, Source(str(folder))))


def read_record(folder: Path) -> Record:
    """The files that are still there. If the record is absent or damaged, they are told by their names."""
    content = _json(folder / RECORD_FILE)
    if isinstance(version := content.get("version"), int) and version > RECORD_VERSION:
        cause, fix = "a newer les-tariffs wrote this folder", "Upgrade les-tariffs, or use another folder."
        raise InputError(Problem("format-version", cause, fix, Source(str(folder))))
    try:
        record = {path: _recorded(path, **fields) for path, fields in content["files"].items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        record = _inferred(folder)
    return {path: file for path, file in record.items() if _is_file(folder / path)}


def _recorded(path: str, name: str, sha256: str, command: str, examples: list[str], **flags: bool) -> Recorded:
    """One file's entry in the record. Raises ValueError if a name in it leads out of the folder."""
    for text in (path, name, command):
        if not is_within_folder(text):
            raise ValueError(f"{text} is not within the folder")
    return Recorded(name, sha256, Origin(command, tuple(map(str, examples)), **flags))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _json(path: Path) -> dict[str, Any]:
    """The file's JSON object; empty if the file is absent, damaged or too large."""
    try:
        content = json.loads(path.read_bytes()) if path.stat().st_size < _MAX_JSON_BYTES else None
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _writer_of(summary: Path) -> str | None:
    """The command that wrote a summary, told by its keys."""
    keys = _json(summary)
    return next((command for key, command in _SUMMARY_KEYS.items() if key in keys), None)


def _inferred(folder: Path) -> dict[str, Recorded]:
    """A record for a folder that has none, worked out from its files' names and its summaries' keys."""
    record: dict[str, Recorded] = {}

    def claim(command: str, names: Iterable[str], prefix: str = "") -> None:
        """Record these files as the command's, if they exist and are not yet claimed. `prefix` is on the disk only."""
        taken = {file.name for file in record.values() if file.origin.command == command}
        for name in names:
            if name not in taken and _is_file(folder / (prefix + name)):
                record.setdefault(prefix + name, Recorded(name, "", Origin(command)))

    last = _writer_of(folder / "summary.json")
    if last:
        claim(last, ["summary.json"])
    # A file whose name a later command needed was renamed after its own, as in run-summary.json.
    displaced = [name for name in _UNRECORDED if name != last and _writer_of(folder / f"{name}-summary.json") == name]
    for command in filter(None, (*displaced, last)):
        claim(command, ("summary.json", "tariffs.csv"), f"{command}-")
    for command in filter(None, (last, *displaced)):
        claim(command, _UNRECORDED[command])
    if last and _is_file(folder / "tariffs.xlsx"):  # A run whose summary was written over.
        had_schedule = any(_is_file(folder / name) for name in _SCHEDULE_ONLY)
        claim("run", _RUN_ONLY if had_schedule else (*_RUN_ONLY, "tariffs.csv"))
    if _is_file(folder / "edcm-summary.json") or _is_file(folder / "edcm.csv"):
        claim("edcm", _UNRECORDED["edcm"])
    if any("years" in _json(folder / name) for name in ("summary.json", "run-summary.json")):
        for year in sorted(folder.glob("20[0-9][0-9]-[0-9][0-9]")):
            if _writer_of(year / "summary.json") == "run" and not _is_file(year / RECORD_FILE):
                claim("run", (f"{year.name}/{name}" for name in _UNRECORDED["run"]))
    return record
