"""Folders and wildcards as lists of files."""

import glob
from collections.abc import Collection, Iterable
from os import PathLike
from pathlib import Path

from cdcm_les.base.problems import Problem, Source

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


def expand(patterns: Paths, problems: list[Problem], suffixes: Collection[str] = ()) -> list[Path]:
    """Files in the order given. A wildcard or a folder stands for its files in name order: any, or with `suffixes`."""
    paths = []
    for path in map(Path, [patterns] if isinstance(patterns, str | PathLike) else patterns):
        if path.is_dir():
            matches = list(path.iterdir())
        elif {"*", "?"} & set(str(path)) and not path.exists():
            matches = [Path(name) for name in glob.glob(str(path).replace("[", "[[]"), recursive=True)]
        else:
            paths.append(path)
            continue
        # Excel keeps a file named ~$... beside a workbook that is open.
        files = sorted(match for match in matches if match.is_file() and not match.name.startswith(("~$", ".")))
        files = [file for file in files if not suffixes or file.suffix.lower() in suffixes]
        if not files:
            cause = "this folder has no workbooks" if suffixes and path.is_dir() else "no file matches this"
            problems.append(Problem("missing-file", cause, "Check the path.", Source(str(path))))
        paths += files
    return paths
