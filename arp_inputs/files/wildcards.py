"""Folders and wildcards as lists of files, the same on every system: only * and ? are special, and case is ignored."""

import glob
import os
import stat
from collections.abc import Collection, Iterable
from os import PathLike
from pathlib import Path

from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import first_few

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
_SYSTEM_FILES = ("desktop.ini", "thumbs.db")


def is_wildcard(path: Path) -> bool:
    return any({"*", "?"} & set(part) for part in path.parts[bool(path.anchor) :]) and not os.path.lexists(path)


def from_home(path: Path) -> Path:
    """Windows' shells leave a leading ~ to the program."""
    return Path(os.path.expanduser(path)) if path.parts[:1] == ("~",) and not os.path.lexists("~") else path


def _is_wanted(path: Path) -> bool:
    """Excel keeps a file named ~$... beside a workbook that is open."""
    if path.name.startswith(("~$", ".")) or path.name.lower() in _SYSTEM_FILES:
        return False
    try:
        return not getattr(path.stat(), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    except OSError:
        return False


def _in_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(filter(_is_wanted, paths), key=lambda path: ([part.lower() for part in path.parts], path.parts))


def _pattern(part: str) -> str:
    if not {"*", "?"} & set(part):
        return glob.escape(part)
    return "".join(f"[{c}{c.swapcase()}]" if c == "[" or c != c.swapcase() else c for c in part)


def matches(wildcard: Path) -> list[Path]:
    """Files and folders, in name order."""
    pattern = os.path.join(wildcard.anchor, *map(_pattern, wildcard.parts[bool(wildcard.anchor) :]))
    return _in_order(map(Path, glob.glob(pattern, recursive=True)))


def files_among(paths: Iterable[Path], suffixes: Collection[str] = ()) -> list[Path]:
    return [path for path in paths if path.is_file() and (not suffixes or path.suffix.lower() in suffixes)]


def one_path(path: Path) -> Path:
    """The one file, or else folder, that a wildcard matches. Any other path is left for its reader to judge."""
    found = matches(path) if is_wildcard(path) else []
    found = files_among(found) or found or [path]
    if len(found) > 1:
        cause = f"this matches {first_few([str(match) for match in found], 3)}, but only one is wanted"
        raise InputError(Problem("several-files", cause, "Name that one.", Source(str(path))))
    return found[0]


def expand(patterns: Paths, problems: list[Problem], suffixes: Collection[str] = ()) -> list[Path]:
    """Files in the order given. A wildcard or a folder stands for its files in name order: any, or with `suffixes`."""
    paths = []
    for path in map(Path, [patterns] if isinstance(patterns, str | PathLike) else patterns):
        is_folder = os.path.isdir(path)
        if not is_folder and not is_wildcard(path):
            paths.append(path)
            continue
        files = files_among(_in_order(path.iterdir()) if is_folder else matches(path), suffixes)
        if not files:
            cause = "this folder has no workbooks" if suffixes and is_folder else "no file matches this"
            problems.append(Problem("missing-file", cause, "Check the path.", Source(str(path))))
        paths += files
    return paths
