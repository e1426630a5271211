"""One running page's private folder of uploads, and what it has already worked out from them.

An upload never changes, and everything else is in the address. So tabs share this without disturbing each other.
"""

import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, Self

import les_tariffs
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any

MAX_STORED_MB = 2000
_RESULTS_KEPT = 12
# A copy keeps the file's own name, which covers and messages give, but for what the file system would refuse.
_REFUSED = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$' if os.name == "nt" else r"[\x00-\x1f]|^\.+$")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Upload:
    name: str  # as the user knows it
    path: Path


def safe_name(name: str) -> str:
    stem, suffix = os.path.splitext(re.split(r"[/\\]", name)[-1])
    short = stem.encode(errors="replace")[:120].decode(errors="ignore") + suffix[:10].encode(errors="replace").decode()
    safe = _REFUSED.sub("_", short) or "file"
    return f"_{safe}" if _DEVICE.match(safe) else safe


def _remembering(read: Callable[..., Any], most: int) -> Callable[..., Any]:
    """Refusals are kept too: a large file of the wrong kind takes seconds to refuse, and a page asks several times."""

    @lru_cache(most)
    def outcome(*arguments: Hashable, **keywords: Hashable) -> tuple[Any, Sequence[Problem]]:
        try:
            return read(*arguments, **keywords), ()
        except InputError as error:
            return None, error.problems

    def remembered(*arguments: Hashable, **keywords: Hashable) -> Any:
        result, problems = outcome(*arguments, **keywords)
        raise_if_any(problems)
        return result

    return remembered


class Workspace:
    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(24)
        self.progress: dict[str, str] = {}  # what is being done, by the browser's name for its request
        self.load = _remembering(les_tariffs.load, 256)
        self.inspect = _remembering(les_tariffs.inspect, 8)
        self._folder = TemporaryDirectory(prefix="les-tariffs-", ignore_cleanup_errors=True)
        self._uploads: dict[str, Upload] = {}
        self._results: dict[Hashable, Any] = {}
        self._stored_bytes = 0
        self._storing = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def store(self, name: str, content: IO[bytes]) -> str:
        """Keep a file, and return the key by which addresses name it."""
        digest = hashlib.sha256(name.encode(errors="replace") + b"\0")
        while chunk := content.read(1 << 20):
            digest.update(chunk)
        key, size = digest.hexdigest()[:16], content.tell()
        path = Path(self._folder.name, key, safe_name(name))
        with self._storing:
            if key in self._uploads:
                return key
            if self._stored_bytes + size > MAX_STORED_MB * 1_000_000:
                cause = f"the page already holds its limit of {MAX_STORED_MB:,} MB of files"
                raise InputError(Problem("too-large", cause, "Stop it and start it again.", Source(path.name)))
            content.seek(0)
            try:
                path.parent.mkdir(exist_ok=True)
                with path.open("wb") as file:
                    shutil.copyfileobj(content, file)
            except OSError as error:
                cause = f"the page could not keep a copy ({error.strerror})"
                raise InputError(Problem("unwritable", cause, "Free some disk space.", Source(path.name))) from error
            self._stored_bytes += size
            self._uploads[key] = Upload(name[:255], path)
        return key

    def __contains__(self, key: str) -> bool:
        return key in self._uploads

    def upload(self, key: str) -> Upload:
        """The only way from a request to a path."""
        if key not in self._uploads:
            raise InputError(
                Problem("missing-file", "this address names a file that was not uploaded", "Add it again.")
            )
        return self._uploads[key]

    def remembered(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """One of the last few results, so that another view of it, or its download, is quick."""
        if (result := self._results.get(key)) is None:
            result = make()
        others = [(other, its) for other, its in self._results.items() if other != key]
        self._results = dict([*others, (key, result)][-_RESULTS_KEPT:])  # A new one, since other threads may read it.
        return result

    def scratch(self) -> "TemporaryDirectory[str]":
        return TemporaryDirectory(dir=self._folder.name, ignore_cleanup_errors=True)

    def without_folders(self, message: object) -> str:
        """Our copies' paths mean nothing to the user."""
        return re.sub(re.escape(self._folder.name) + r"[/\\]\w+[/\\]", "", str(message))
