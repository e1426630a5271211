"""Put a command's files in a folder without losing anything that is there: see docs/reference/results.md."""

import hashlib
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from cdcm_les.base.folder_record import RECORD_FILE, RECORD_VERSION, Origin, Record, Recorded
from outputs.style.all_or_none import Changes, check_replaceable
from outputs.style.all_or_none import Content as Content

KEPT_FOLDER = "kept"
ONE_WRITER = threading.RLock()  # Held from reading a folder's record to writing it.


class Kept(NamedTuple):
    """A file that was in the way."""

    was: Path
    now: Path
    why: str


class Written(list[Path]):
    """The paths written. `kept` says where each file that was in the way has gone."""

    def __init__(self, paths: Iterable[Path] = (), kept: Iterable[Kept] = ()) -> None:
        super().__init__(paths)
        self.kept = list(kept)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _free(path: Path) -> Path:
    names = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _in_the_way(
    folder: Path, names: list[str], origin: Origin, record: Record, optional: Iterable[str]
) -> Iterator[str]:
    """Files with the new files' names, and older ones that would pass for part of the new results."""
    taken = [name for name in names if os.path.lexists(folder / name)]
    yield from taken
    for path, file in record.items():
        outdated = file.name in names or not (origin.lasting or file.origin.lasting)
        if file.origin.command == origin.command and outdated:
            yield path
    if any(name not in record for name in taken):  # Results from before the record: their other files are old too.
        yield from (name for name in optional if name not in record and os.path.isfile(folder / name))
    # A folder within, such as a year's, may have had a record of its own, which would now be wrong.
    inner = (f"{name.rpartition('/')[0]}/{RECORD_FILE}" for name in names if "/" in name)
    yield from (name for name in inner if os.path.isfile(folder / name))


def _reason_to_keep(path: Path, earlier: Recorded | None, new: Recorded | None, origin: Origin) -> str:
    """Empty if replacing the file loses nothing."""
    sha256 = _sha256(path) if path.is_file() else "a broken link"
    if new and new.sha256 == sha256:
        return ""
    if not earlier or not earlier.sha256:
        return "not known to be unchanged results"
    if earlier.sha256 != sha256:
        return "changed since it was written"
    return "results from your own files, not the example" if origin.is_more_fictional_than(earlier.origin) else ""


def _record_bytes(record: Record) -> bytes:
    files = {path: {"name": x.name, "sha256": x.sha256, **asdict(x.origin)} for path, x in sorted(record.items())}
    return json.dumps({"version": RECORD_VERSION, "files": files}, indent=1).encode()


def write_results(
    folder: Path,
    files: Mapping[str, Content],
    origin: Origin,
    record: Record,
    inputs: Iterable[Path],
    optional: Iterable[str] = (),
) -> Written:
    """Write `files` by name, all or none, never over `inputs`. `optional` names the files that only some runs have."""
    in_the_way = list(dict.fromkeys(_in_the_way(folder, list(files), origin, record, optional)))
    check_replaceable((folder / path for path in in_the_way), inputs)
    kept_folder = _free(folder / KEPT_FOLDER / datetime.now().astimezone().strftime("%Y-%m-%d-%H%M%S"))
    after, kept = {path: file for path, file in record.items() if path not in in_the_way}, []
    with Changes(folder) as changes:
        drafts = {name: changes.draft(folder / name, content) for name, content in files.items()}
        new = {name: Recorded(name, _sha256(draft), origin) for name, draft in drafts.items()}
        for name in in_the_way:
            path, earlier = folder / name, record.get(name)
            if earlier and (owner := earlier.origin.command) != origin.command:
                now, why = _free(path.with_name(f"{owner}-{path.name}")), f"the results of {owner}"
                after[now.relative_to(folder).as_posix()] = earlier
            elif why := _reason_to_keep(path, earlier, new.get(name), origin):
                now = kept_folder / name
            else:
                changes.remove(path)
                continue
            changes.move(path, now)
            kept.append(Kept(path, now, why))
        drafts[RECORD_FILE] = changes.draft(folder / RECORD_FILE, _record_bytes(after | new))
        if os.path.isfile(folder / RECORD_FILE):
            changes.remove(folder / RECORD_FILE)
        for name, draft in drafts.items():
            changes.move(draft, folder / name)
    return Written((folder / name for name in files), kept)
