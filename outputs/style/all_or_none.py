"""Change several files in a folder so that either every change is made or none is."""

import os
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any

# A file's bytes, or a function that writes a file too large to hold in memory to the path it is given.
Content = bytes | Callable[[Path], None]
_RETRY_SECONDS = (0.05, 0.15, 0.4)  # Virus scanners and indexers hold a new file for a moment.


def _cannot_write(path: Path, error: OSError) -> Problem:
    if isinstance(error, PermissionError) and os.path.isfile(path):
        cause = "the file cannot be replaced: it is probably open in Excel or another program, or read-only"
        return Problem("output-locked", cause, "Close it and run again, or choose another --out.", Source(str(path)))
    cause = f"results cannot be written here ({error.strerror})"
    return Problem("output-folder", cause, "Choose another folder with --out.", Source(str(path)))


def _obstacles(target: Path, inputs: list[Path]) -> list[Problem]:
    try:
        if not target.exists():
            return []
        if any(path.exists() and target.samefile(path) for path in inputs):
            cause = "this is one of the inputs, and the results would replace it"
            return [Problem("output-is-input", cause, "Choose another folder with --out.", Source(str(target)))]
        target.open("r+b").close()  # Windows refuses this while Excel has the file open.
    except OSError as error:
        return [_cannot_write(target, error)]
    return []


def check_replaceable(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    protected = list(inputs)
    raise_if_any(problem for target in targets for problem in _obstacles(target, protected))


def _rename(source: Path, target: Path) -> None:
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(seconds)
    return os.replace(source, target)


class Changes:
    """Within `with`, files are only renamed, so any failure can be undone.

    Windows refuses to rename a file that any program holds, even one that lets others write to it.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = self._at = folder  # `_at` is what an error is about.
        self._moves: list[tuple[Path, Path]] = []
        self._drafts: list[Path] = []
        self._removed: list[Path] = []
        self._new_folders: list[Path] = []

    def __enter__(self) -> "Changes":
        return self

    def _make_folder_for(self, path: Path) -> None:
        self._new_folders += reversed([folder for folder in path.parents if not folder.exists()])
        path.parent.mkdir(parents=True, exist_ok=True)

    def _beside(self, path: Path) -> Path:
        return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")

    def draft(self, target: Path, content: Content) -> Path:
        """Write `content` under a passing name, from which it can be moved to `target`."""
        self._at, draft = target.parent, self._beside(target)
        self._make_folder_for(draft)
        self._drafts.append(draft)
        if isinstance(content, bytes):
            draft.write_bytes(content)
        else:
            content(draft)
        return draft

    def move(self, source: Path, target: Path) -> None:
        """`target` must be free."""
        self._at = target.parent
        self._make_folder_for(target)
        self._at = target if source in self._drafts else source
        _rename(source, target)
        self._moves.append((source, target))

    def remove(self, path: Path) -> None:
        self.move(path, removed := self._beside(path))
        self._removed.append(removed)

    def _undo(self) -> list[Problem]:
        problems = []
        for source, target in reversed(self._moves):
            try:
                _rename(target, source)
            except OSError:
                cause = "this is a new file" if source in self._drafts else f"this is the earlier {source.name}"
                fix = "The folder is incomplete: run again once it is closed."
                problems.append(
                    Problem("output-locked", f"{cause}, and cannot be moved back", fix, Source(str(target)))
                )
        return problems

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        stuck = self._undo() if error else []
        for path in self._drafts if error else self._removed:
            with suppress(OSError):
                path.unlink()
        left = {source.parent for source, _ in self._moves} - {self._folder}
        for folder in reversed(self._new_folders) if error else sorted(left, reverse=True):
            with suppress(OSError):
                folder.rmdir()  # Only if it is empty.
        if isinstance(error, OSError):
            raise InputError([_cannot_write(self._at, error), *stuck]) from error
