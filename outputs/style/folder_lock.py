"""One writer at a time in a folder. The operating system holds the lock, so a run that is killed gives it up."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cdcm_les.base.problems import InputError, Problem, Source

LOCK_FILE = ".les-tariffs.lock"
WAIT_SECONDS = 120  # The longest write, of three million sites' bands, takes under ten.


def cannot_write(folder: Path, error: OSError) -> Problem:
    cause = f"results cannot be written here ({error.strerror})"
    return Problem("output-folder", cause, "Choose another folder with --out.", Source(str(folder)))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for any other process or thread that is writing to `folder`. A folder made for nothing is removed again."""
    import filelock  # Only when writing, to keep start-up short.

    lock = filelock.FileLock(folder / LOCK_FILE, timeout=WAIT_SECONDS)
    new_folders = []
    try:
        new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        cause = f"another les-tariffs is still writing to this folder after {WAIT_SECONDS} seconds"
        fix = "Let it finish and run again, or choose another folder with --out."
        raise InputError(Problem("folder-in-use", cause, fix, Source(str(folder)))) from None
    except OSError as error:
        raise InputError(cannot_write(folder, error)) from error
    try:
        yield
    finally:
        # The file goes while it is still held, so whoever is waiting starts again with a new one.
        # Windows refuses this, and there filelock removes the file itself.
        try:
            with suppress(OSError):
                (folder / LOCK_FILE).unlink()
        finally:
            lock.release()
        for path in new_folders:
            with suppress(OSError):
                path.rmdir()  # Only if it is empty.
