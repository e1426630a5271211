"""Change several files in a folder so that either every change is made or none is, whatever stops the run."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from types import TracebackType

from cdcm_les.base.folder_record import WORK_FOLDER
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.wording import first_few
from outputs.style.folder_lock import cannot_write, locked
from outputs.style.journal import Journal, Move, rename, sha256_of

# A file's bytes, or a function that writes a file too large to hold in memory to the path it is given.
Content = bytes | Callable[[Path], None]


def _cannot_replace(path: Path, error: OSError) -> Problem:
    if isinstance(error, PermissionError) and os.path.isfile(path):
        cause = "the file cannot be replaced: it is probably open in Excel or another program, or read-only"
        return Problem("output-locked", cause, "Close it and run again, or choose another --out.", Source(str(path)))
    return cannot_write(path, error)


def _obstacles(target: Path, inputs: list[Path]) -> list[Problem]:
    """Why `target` may not be replaced: it is one of the inputs, or cannot be opened for writing."""
    try:
        if not target.exists():
            return []
        if any(path.exists() and target.samefile(path) for path in inputs):
            cause = "this is one of the inputs, and the results would replace it"
            return [Problem("output-is-input", cause, "Choose another folder with --out.", Source(str(target)))]
        target.open("r+b").close()  # Windows refuses this while Excel has the file open.
    except OSError as error:
        return [_cannot_replace(target, error)]
    return []


def check_replaceable(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    protected = list(inputs)
    raise_if_any(problem for target in targets for problem in _obstacles(target, protected))


def _cannot_undo(folder: Path) -> Problem:
    cause = "a run stopped while writing here, and the folder cannot be put right yet, so it may be incomplete"
    fix = "Close any of its files that are open, check that you may write to it, and run again."
    return Problem("incomplete-folder", cause, fix, Source(str(folder)))


def _recover(folder: Path) -> list[Problem]:
    """Finish or undo what a stopped run left, and say which. The caller holds the lock."""
    journal = Journal(folder)
    if journal.work.is_symlink():  # Tidying would follow it out of the folder.
        journal.work.unlink()
    if not journal.work.is_dir():
        return []
    try:
        was_finished, kept = journal.is_finished, journal.undo()
        had_begun = any(journal.work.iterdir())
        journal.tidy()
    except OSError as error:
        raise InputError(_cannot_undo(folder)) from error
    source = Source(str(folder))
    if was_finished:
        cause = "an earlier run was stopped just after writing here; its results are whole, and have been tidied up"
        return [Problem("stopped-run", cause, source=source, note=True)]
    cause = "an earlier run was stopped while writing here, so the folder has been put back as it was before that run"
    fix = "Run it again if you need its results."
    if kept:
        fix += f" What you saved there since then is kept as {first_few(list(map(str, kept)), 5)}."
    return [Problem("stopped-run", cause, fix, source)] if had_begun else []


def recover_around(path: Path) -> list[Problem]:
    """Before a file or folder is read: wait for a run that is writing there, or clear up after one that stopped."""
    folder = path if os.path.isdir(path) else path.parent
    said = []
    # The folder may be part of the results above it, as results/2027-28 is.
    for around in (Path(os.path.normpath(folder / "..")), folder):
        if os.path.isdir(around / WORK_FOLDER):
            try:
                with locked(around):
                    said += _recover(around)
            except InputError as error:
                if error.problems[0].check != "output-folder":
                    raise
                raise InputError(_cannot_undo(around)) from error
    return said


@contextmanager
def sole_use(folder: Path) -> Iterator[list[Problem]]:
    """Hold a folder, with nothing left half done in it. Yields what to say of any stopped run."""
    said = recover_around(folder)
    with locked(folder):
        yield said + _recover(folder)


class Changes:
    """Changes to a folder that is in `sole_use`. They are only planned within `with`, and are all made as it ends.

    Every change is a rename, so any failure can be undone. Windows refuses to rename a file that any program holds,
    even one that lets others write to it.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._journal = folder, Journal(folder)
        self._numbers = count()
        self._moves: list[Move] = []
        self._drafts: dict[Path, str] = {}
        self._at = folder  # what an error is about

    def __enter__(self) -> "Changes":
        return self

    def _work_file(self) -> Path:
        self._journal.work.mkdir(exist_ok=True)
        return self._journal.work / str(next(self._numbers))

    def draft(self, content: Content) -> Path:
        """Write `content` under a passing name, from which it can be moved."""
        draft = self._work_file()
        if isinstance(content, bytes):
            draft.write_bytes(content)
        else:
            content(draft)
        self._drafts[draft] = sha256_of(draft)
        return draft

    def sha256(self, draft: Path) -> str:
        return self._drafts[draft]

    def move(self, source: Path, target: Path) -> None:
        """Plan a rename. Nothing may be at `target` when its turn comes."""
        source_name, target_name = (path.relative_to(self._folder).as_posix() for path in (source, target))
        self._moves.append(Move(source_name, target_name, self._drafts.get(source, "")))

    def remove(self, path: Path) -> None:
        self.move(path, self._work_file())

    def _make(self) -> None:
        """Make the planned renames, having first saved them in the journal."""
        if not self._moves:
            return
        self._journal.begin(self._moves)
        for move in self._moves:
            self._at = self._folder / (move.target if move.draft_sha256 else move.source)
            rename(self._folder / move.source, self._folder / move.target)
        self._at = self._folder
        self._journal.finish()

    def _give_up(self, error: BaseException) -> None:
        """Undo what was done. A file error, or a failure to undo, is raised as a message for the user."""
        problems = [_cannot_replace(self._at, error)] if isinstance(error, OSError) else []
        try:
            self._journal.undo()
            self._journal.tidy()
        except OSError:  # The journal stays, for the next command.
            problems.append(_cannot_undo(self._folder))
        if problems:
            raise InputError(problems) from error

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error:
            self._give_up(error)
            return
        try:
            self._make()
        except BaseException as stop:  # Ctrl+C too.
            self._give_up(stop)
            raise
        with suppress(OSError):
            self._journal.tidy()
