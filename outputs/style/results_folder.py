"""Put a command's files in a folder without losing anything that is there: see docs/reference/results.md."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from cdcm_les.base.folder_record import RECORD_FILE, RECORD_VERSION, Origin, Record, Recorded
from cdcm_les.base.problems import InputError, Problem
from outputs.style.all_or_none import Changes, check_replaceable, sole_use
from outputs.style.all_or_none import Content as Content
from outputs.style.journal import free_name, new_kept_folder, sha256_of


class Kept(NamedTuple):
    """A file that was in the way."""

    was: Path
    now: Path
    why: str


class Written(list[Path]):
    """The paths written. `kept` says where each file that was in the way has gone.

    `recovered` says what was done about an earlier run that had been stopped while writing there.
    """

    def __init__(self, paths: Iterable[Path] = (), kept: Iterable[Kept] = ()) -> None:
        super().__init__(paths)
        self.kept = list(kept)
        self.recovered: list[Problem] = []


def _as_recorded(folder: Path, name: str, record: Record) -> str:
    """The record's spelling of a file's name, where the system takes "ACME.csv" and "Acme.csv" for one file."""
    for other in () if name in record else record:
        with suppress(OSError):
            if other.casefold() == name.casefold() and os.path.samefile(folder / other, folder / name):
                return other
    return name


def _in_the_way(
    folder: Path, names: list[str], origin: Origin, record: Record, optional: Iterable[str]
) -> Iterator[str]:
    """Files with the new files' names, and older ones that would pass for part of the new results.

    `names` are the files about to be written, and `origin` is what writes them. `record` says what wrote each file that
    is there already. `optional` are the names that this command writes on only some runs, such as rebates.csv.
    """
    taken = [_as_recorded(folder, name, record) for name in names if os.path.lexists(folder / name)]
    yield from taken
    for path, file in record.items():
        # New results outdate all the command's earlier ones. An extra, such as a template, outdates only its namesake.
        either_is_an_extra = origin.lasting or file.origin.lasting
        if file.origin.command == origin.command and (file.name in names or not either_is_an_extra):
            yield path
    if any(name not in record for name in taken):  # Results from before the record: their other files are old too.
        yield from (name for name in optional if name not in record and os.path.isfile(folder / name))
    # A folder within, such as a year's, may have had a record of its own, which would now be wrong.
    inner = (f"{name.rpartition('/')[0]}/{RECORD_FILE}" for name in names if "/" in name)
    yield from (name for name in inner if os.path.isfile(folder / name))


def _reason_to_keep(path: Path, earlier: Recorded | None, new: Recorded | None, origin: Origin) -> str:
    """Why the file at `path` must be kept, in words; empty if replacing it loses nothing."""
    sha256 = sha256_of(path) if path.is_file() else "a broken link"
    if new and new.sha256 == sha256:
        return ""
    if not earlier or not earlier.sha256:
        return "not known to be unchanged results"
    if earlier.sha256 != sha256:
        return "changed since it was written"
    return "results from your own files, not the example" if origin.is_more_fictional_than(earlier.origin) else ""


def _record_bytes(record: Record) -> bytes:
    files = {
        path: {"name": file.name, "sha256": file.sha256, **asdict(file.origin)} for path, file in sorted(record.items())
    }
    return json.dumps({"version": RECORD_VERSION, "files": files}, indent=1).encode()


def _write(
    folder: Path,
    files: Mapping[str, Content],
    origin: Origin,
    record: Record,
    inputs: Iterable[Path],
    optional: Iterable[str],
) -> Written:
    """Write the files and a new record. Each file in the way is renamed for its command, kept, or removed."""
    in_the_way = list(dict.fromkeys(_in_the_way(folder, list(files), origin, record, optional)))
    check_replaceable((folder / path for path in in_the_way), inputs)
    kept_folder = new_kept_folder(folder)
    after, kept = {path: file for path, file in record.items() if path not in in_the_way}, []
    with Changes(folder) as changes:
        drafts = {name: changes.draft(content) for name, content in files.items()}
        new = {name: Recorded(name, changes.sha256(draft), origin) for name, draft in drafts.items()}
        for name in in_the_way:
            path, earlier = folder / name, record.get(name)
            if earlier and (owner := earlier.origin.command) != origin.command:
                now, why = free_name(path.with_name(f"{owner}-{path.name}")), f"the results of {owner}"
                after[now.relative_to(folder).as_posix()] = earlier
            elif why := _reason_to_keep(path, earlier, new.get(name), origin):
                now = kept_folder / name
            else:
                changes.remove(path)
                continue
            changes.move(path, now)
            kept.append(Kept(path, now, why))
        drafts[RECORD_FILE] = changes.draft(_record_bytes(after | new))
        if os.path.isfile(folder / RECORD_FILE):
            changes.remove(folder / RECORD_FILE)
        for name, draft in drafts.items():
            changes.move(draft, folder / name)
    return Written((folder / name for name in files), kept)


def write_results(
    folder: Path,
    files: Mapping[str, Content],
    origin: Origin,
    read_record: Callable[[Path], Record],
    inputs: Iterable[Path],
    optional: Iterable[str] = (),
) -> Written:
    """Write `files` by name, all or none, never over `inputs`. `optional` names the files that only some runs have.

    The record is read only once the folder is held, so that it cannot be out of date.
    """
    with ExitStack() as held:
        recovered = held.enter_context(sole_use(folder))
        try:
            # Another run may have been given a folder within this one, such as a year's.
            inner_folders = sorted({folder / name.rpartition("/")[0] for name in files if "/" in name})
            for inner in inner_folders:
                recovered += held.enter_context(sole_use(inner))
            written = _write(folder, files, origin, read_record(folder), inputs, optional)
        except InputError as error:
            raise InputError([*recovered, *error.problems]) from error
    written.recovered = recovered
    return written
