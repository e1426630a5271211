"""What the double-click does: set up `.venv`, or mend it, and open the page.

This is run as a script before anything is installed, perhaps by a Python that is too old. So it uses only the standard
library, and no syntax newer than Python 3.8's.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

OLDEST_PYTHON = [3, 11]
# Some of our dependencies have no ready-made packages for these, and pip would fail trying to compile them.
UNSUPPORTED_PLATFORMS = {"win32": "a 32-bit one", "win-arm32": "an ARM one", "win-arm64": "an ARM one"}
WHICH_PYTHON = (
    'Get the "Windows installer (64-bit)" for Python 3.11 or later from https://www.python.org/downloads/windows/,\n'
    "or ask your IT department for it. That one also runs on ARM computers. Then double-click again."
)
_DESCRIBE = "import json, sys, sysconfig; print(json.dumps([sys.version_info[:2], sysconfig.get_platform()]))"
# Compiled libraries are what break when Python is replaced, and the page imports some of them only when needed.
_IMPORT_EVERYTHING = (
    "import les_tariffs, les_tariffs.cli, filelock, pandas, pyarrow, rapidfuzz;"
    "[getattr(les_tariffs, name) for name in les_tariffs.__all__]"
)
# All that venv and pip put in the folder. Anything else there is the user's.
_VENV_PARTS = ("Scripts", "Lib", "Include", "bin", "lib", "lib64", "include", "pyvenv.cfg")


class CannotStartError(Exception):
    """The message says what the user should do."""


def say(text: str) -> None:
    print(text, flush=True)


def output_of(command: Sequence[str], folder: Path | None = None) -> str | None:
    """None if the command fails, or is not there."""
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 else None


def fault_of(python: str) -> str:
    """Why this Python will not do, or "" if it will."""
    described = output_of([python, "-I", "-c", _DESCRIBE])
    if not described:
        return "does not start"
    version, platform = json.loads(described.splitlines()[-1])
    if version < OLDEST_PYTHON:
        return f"is version {version[0]}.{version[1]}, which is too old"
    if platform in UNSUPPORTED_PLATFORMS:
        return f"is {UNSUPPORTED_PLATFORMS[platform]}, for which the libraries that les-tariffs needs are not made"
    return ""


def installed_pythons() -> Iterator[str]:
    """The one that is running, then any others that Windows' `py` or the path knows."""
    yield sys.executable
    for line in (output_of(["py", "-0p"]) or "").splitlines():
        if path := re.search(r"([A-Za-z]:\\|\\\\).*\.exe", line):
            yield path[0]
    if on_path := shutil.which("python"):
        yield on_path


def suitable_python() -> str:
    faults = {}
    for python in installed_pythons():
        faults[python] = fault_of(python)
        if not faults[python]:
            return python
    lines = [f"The Python at {python} {fault}." for python, fault in faults.items()]
    raise CannotStartError("\n".join([*lines, "", WHICH_PYTHON]))


class Setup:
    """The project's own Python, with les-tariffs installed in it."""

    def __init__(self, project: Path) -> None:
        self.project, self.folder = project, project / ".venv"
        self.python = str(self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
        self._stamp = self.folder / "installed.toml"

    def _wanted_stamp(self) -> bytes:
        """It changes with an update, and when the folder is moved, since commands in `.venv` hold its path."""
        return (self.project / "pyproject.toml").read_bytes() + b"# " + os.fsencode(self.project)

    def is_current(self) -> bool:
        return self._stamp.is_file() and self._stamp.read_bytes() == self._wanted_stamp()

    def works(self) -> bool:
        return output_of([self.python, "-c", _IMPORT_EVERYTHING], self.project) is not None

    def has_pip(self) -> bool:
        return not fault_of(self.python) and output_of([self.python, "-m", "pip", "--version"]) is not None

    def install(self) -> bool:
        """The stamp is written last, so that a set-up that is interrupted is never taken for a finished one."""
        self._stamp.unlink(missing_ok=True)
        command = [self.python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", "."]
        if subprocess.call(command, cwd=self.project) != 0:
            return False
        self._stamp.write_bytes(self._wanted_stamp())
        return True

    def make_anew(self, python: str) -> bool:
        self._stamp.unlink(missing_ok=True)
        for part in (self.folder / name for name in _VENV_PARTS):
            if part.is_dir() and not part.is_symlink():
                shutil.rmtree(part)
            else:
                part.unlink(missing_ok=True)
        return subprocess.call([python, "-m", "venv", str(self.folder)]) == 0

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keep an impatient second double-click out. SQLite has the standard library's only lock for every system."""
        self.folder.mkdir(exist_ok=True)
        with closing(sqlite3.connect(self.folder / "setting-up.lock", timeout=15)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if "locked" in str(error):
                    raise CannotStartError("les-tariffs is being set up in another window. Let that finish.") from None
                raise
            yield


def _did_not_finish() -> CannotStartError:
    return CannotStartError(
        "Setting up did not finish; the lines above say why. Check your connection, then double-click again.\n"
        "If your company blocks Python's downloads, ask your IT department to allow pip."
    )


def make_ready(setup: Setup) -> None:
    """Try the least that could do, so that any other packages that the user installed stay if they can."""
    if setup.has_pip():
        say("Updating the set-up. This needs the internet, and may take a few minutes.")
        installed = setup.install()
        if setup.works():
            if installed:
                return
            raise _did_not_finish()  # It is sound, so starting again would only lose it.
    python = suitable_python()
    if (setup.folder / "pyvenv.cfg").exists():
        say("The earlier set-up was interrupted, or Python has changed since. Starting it again.")
    say("Setting up les-tariffs. This needs the internet, and takes a few minutes.")
    if not (setup.make_anew(python) and setup.install()):
        raise _did_not_finish()
    if not setup.works():
        subprocess.call([setup.python, "-c", _IMPORT_EVERYTHING], cwd=setup.project)  # This time, to show why.
        raise CannotStartError("les-tariffs is installed, but does not start. Send the lines above to its maintainers.")


def main(project: Path, arguments: Sequence[str]) -> int:
    say("Starting les-tariffs. Leave this window open.")
    setup = Setup(project)
    try:
        if not (setup.is_current() and setup.works()):
            with setup.alone():
                make_ready(setup)
    except CannotStartError as error:
        say(f"\n{error}")
        return 1
    except (OSError, sqlite3.Error) as error:
        say(f"\n{setup.folder} cannot be changed ({error}).")
        say("Close any other les-tariffs window, check that you may write to this folder, and double-click again.")
        return 1
    except KeyboardInterrupt:
        say("\nSetting up was stopped. Double-click again to finish it.")
        return 1
    with suppress(KeyboardInterrupt):  # Ctrl+C is how the page is stopped.
        return subprocess.call([setup.python, "-m", "les_tariffs", "app", *arguments], cwd=project)
    return 0


if __name__ == "__main__":
    # Not `resolve`, which would turn a mapped drive into a network path.
    sys.exit(main(Path(os.path.abspath(__file__)).parents[1], sys.argv[1:]))
