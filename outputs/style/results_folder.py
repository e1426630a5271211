"""Write a command's files all together or not at all, and never over an input."""

import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any

# A file's bytes, or a function that writes a file too large to hold in memory to the path it is given.
Content = bytes | Callable[[Path], None]


def _cannot_write(path: Path, error: OSError) -> Problem:
    if isinstance(error, PermissionError) and path.is_file():
        cause = "the file cannot be replaced: it is probably open in Excel, or read-only"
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


def write_files(
    folder: Path, files: Mapping[str, Content], inputs: Iterable[Path], outdated: Iterable[str] = ()
) -> list[Path]:
    """Write `files` by name. Any in `outdated` that an earlier run left, and this one does not write, are removed."""
    protected = list(inputs)
    stale = [folder / name for name in outdated if name not in files]
    targets = [folder / name for name in files]
    raise_if_any(problem for target in targets + stale for problem in _obstacles(target, protected))
    drafts = [target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp") for target in targets]
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                draft.write_bytes(content)
            else:
                content(draft)
        for draft, target in zip(drafts, targets, strict=True):
            os.replace(draft, target)
        for target in stale:
            target.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(_cannot_write(target, error)) from error
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
    return targets
