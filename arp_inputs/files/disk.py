"""Read a file's bytes once, so that the hash reported is that of what was priced."""

import hashlib
from pathlib import Path

from arp_inputs.files.formats.faults import megabytes
from arp_inputs.files.wildcards import is_wildcard, one_path
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.provenance import InputFile

MAX_FILE_MB = 50


def file_error(path: Path, check: str, cause: str, fix: str) -> InputError:
    return InputError(Problem(check, cause, fix, Source(path.name or str(path))))


def _unreadable(path: Path, error: OSError) -> InputError:
    fix = "Close it in other programs, and check that you may read it."
    return file_error(path, "unreadable-file", f"the file cannot be read ({error.strerror})", fix)


def check_file(path: Path, max_mb: int = MAX_FILE_MB) -> None:
    """Refuse a path that is not a readable file of a sensible size."""
    if path.name.startswith(("~$", ".~lock.")):
        cause = "this is the lock file that marks a workbook as open, not the workbook"
        raise file_error(
            path,
            "lock-file",
            cause,
            f'Give "{path.name.removeprefix("~$").removeprefix(".~lock.").rstrip("#")}" instead.',
        )
    if is_wildcard(path):
        raise InputError(Problem("missing-file", "no file matches this", "Check the path.", Source(str(path))))
    try:
        if not path.is_file():
            cause = "this is a folder, not a file" if path.is_dir() else f"there is no file at {path.absolute()}"
            raise file_error(path, "missing-file", cause, "Check the path, and put it in quotes if it has spaces.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise _unreadable(path, error) from error
    if size == 0:
        raise file_error(path, "empty-file", "the file is empty", "Save or download it again.")
    if size > max_mb * 1_000_000:
        cause = f"the file is {megabytes(size)}; the limit is {max_mb:,} MB"
        raise file_error(path, "too-large", cause, "Save only the inputs in a smaller file.")


def read_file(path: Path, max_mb: int = MAX_FILE_MB) -> tuple[bytes, InputFile]:
    check_file(path := one_path(path), max_mb)
    try:
        content = path.read_bytes()
    except OSError as error:  # Windows reports another program's lock on a part of the file only now.
        raise _unreadable(path, error) from error
    return content, InputFile(path, hashlib.sha256(content).hexdigest())
