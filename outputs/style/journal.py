"""The list of renames that changes a folder. It is saved before the first, so that a stopped run can be undone.

Drafts, replaced files and the journal all lie in one work folder. Which renames were made is told from where the files
are, never from a count, so there is no moment at which the journal is out of date.
"""

import hashlib
import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from cdcm_les.base.folder_record import WORK_FOLDER, is_within_folder
from cdcm_les.base.problems import InputError, Problem, Source

KEPT_FOLDER = "kept"
_JOURNAL, _FINISHED = "journal.json", "finished.json"
_RETRY_SECONDS = (0.05, 0.15, 0.4)  # Virus scanners and indexers hold a new file for a moment.


class Move(NamedTuple):
    """A rename, between paths within the folder."""

    source: str
    target: str
    draft_sha256: str = ""  # only if the source is a draft of ours


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def free_name(path: Path) -> Path:
    """`path`, or if that is taken the first free one with "-2", "-3" and so on after its stem."""
    names = (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def new_kept_folder(folder: Path) -> Path:
    return free_name(folder / KEPT_FOLDER / datetime.now().astimezone().strftime("%Y-%m-%d-%H%M%S"))


def rename(source: Path, target: Path) -> None:
    """Rename a file, making its new folder if need be, and trying again if another program briefly holds it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(seconds)
    return os.replace(source, target)


class Journal:
    """One folder's list of renames, on disk. The caller holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.work = folder, folder / WORK_FOLDER

    def begin(self, moves: Sequence[Move]) -> None:
        draft = self.work / f"{_JOURNAL}.draft"
        draft.write_text(json.dumps(moves), encoding="utf-8")
        rename(draft, self.work / _JOURNAL)

    def finish(self) -> None:
        """From this rename on, the change stands."""
        rename(self.work / _JOURNAL, self.work / _FINISHED)

    @property
    def is_finished(self) -> bool:
        return (self.work / _FINISHED).exists()

    def _moves(self, name: str) -> list[Move]:
        """The renames saved in the file `name`, if any. A list that is damaged or leaves the folder is refused."""
        path = self.work / name
        if not path.exists():
            return []
        with suppress(TypeError, ValueError):
            moves = [Move(*move) for move in json.loads(path.read_bytes())]
            if all(is_within_folder(move.source) and is_within_folder(move.target) for move in moves):
                return moves
        cause = "a run was stopped while writing here, and its list of changes is damaged, so they cannot be undone"
        fix = f"Delete the folder {self.work}, which holds nothing of yours, and write the results again."
        raise InputError(Problem("incomplete-folder", cause, fix, Source(str(self._folder))))

    def undo(self) -> list[Path]:
        """Put every file back. This can itself be stopped and run again.

        The user may have saved over a file in the meantime. Such files go to `kept`, and their new paths are returned.
        """
        kept_folder, kept = new_kept_folder(self._folder), []

        def keep(name: str) -> None:
            rename(self._folder / name, kept_folder / name)
            kept.append(kept_folder / name)

        for move in reversed(self._moves(_JOURNAL)):
            source, target = self._folder / move.source, self._folder / move.target
            if move.draft_sha256 and not source.exists():
                if target.is_file() and sha256_of(target) == move.draft_sha256:
                    rename(target, source)
                    continue
                if os.path.lexists(target):
                    keep(move.target)
                source.touch()  # A second attempt must not take the earlier file, once it is back, for our draft.
            elif not move.draft_sha256 and os.path.lexists(target):
                if os.path.lexists(source):
                    keep(move.source)
                rename(target, source)
        return kept

    def tidy(self) -> None:
        """Once the change is finished or undone, remove the work folder, and folders that the renames left empty."""
        if not self.work.is_dir():
            return
        moves = self._moves(_JOURNAL) or self._moves(_FINISHED)
        (self.work / _JOURNAL).unlink(missing_ok=True)  # First, since without its drafts it would mislead `undo`.
        names = {name for move in moves for name in (move.source, move.target)}
        inner_folders = {parent for name in names for parent in Path(name).parents[:-1]} - {Path(WORK_FOLDER)}
        for inner in sorted(inner_folders, reverse=True):
            with suppress(OSError):
                (self._folder / inner).rmdir()  # Only if it is empty.
        # The sign that the change was finished goes last.
        for path in sorted(self.work.iterdir(), key=lambda path: path.name == _FINISHED):
            path.unlink()
        self.work.rmdir()
