"""What the benchmark topics share: a figure with its target, and ways of timing a call or a whole process."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("LES_REFERENCE_DIR", ROOT.parent / "shared" / "reference"))
LES_TARIFFS = (sys.executable, "-m", "les_tariffs")

# A child's peak memory counts the memory of whatever started it, so a bare interpreter does the starting.
_LAUNCHER = """
import json, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
seconds = time.perf_counter() - start
try:
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
except ImportError:
    peak = None
print(json.dumps([status, seconds, peak]))
"""
# Without this setting LibreOffice may show the saved values instead.
_RECALCULATE_ON_LOAD = (
    '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
    '<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>'
)


@dataclass(frozen=True)
class Figure:
    """One measurement. A baseline has no target; a value of None could not be measured on this machine."""

    name: str
    value: float | None
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def target(self) -> str:
        limits = (("at least", self.at_least), ("at most", self.at_most))
        return ", ".join(f"{words} {limit:,.12g} {self.unit}" for words, limit in limits if limit is not None)

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "not measured"
        if not self.target:
            return ""
        low_enough = self.at_most is None or self.value <= self.at_most
        high_enough = self.at_least is None or self.value >= self.at_least
        return "met" if low_enough and high_enough else "missed"


@dataclass(frozen=True)
class Usage:
    """What a process took. Peak memory is None on Windows."""

    seconds: float
    peak_mb: float | None


def best_time(call: Callable[[], object], *, repeats: int = 5) -> float:
    """Wall-clock seconds of the quickest of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def process_usage(command: Sequence[str | Path], *, repeats: int = 1) -> Usage:
    """Wall time and peak resident memory of the quickest of several runs of a command, which must succeed."""
    runs = []
    for _ in range(repeats):
        launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        done = subprocess.run(launch, capture_output=True, text=True, check=False)
        status, seconds, peak_mb = json.loads(done.stdout) if done.returncode == 0 else (done.returncode, 0, None)
        if status:
            raise RuntimeError(f"{' '.join(map(str, command))} ended with status {status}:\n{done.stderr}")
        runs.append(Usage(seconds, peak_mb))
    return min(runs, key=lambda usage: usage.seconds)


def best_in_turn(*commands: Sequence[str | Path], repeats: int) -> list[float]:
    """Each command's best wall time. They take turns, so that a busy spell slows a baseline as much as the rest."""
    rounds = [[process_usage(command).seconds for command in commands] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def libreoffice_baseline(soffice: str, workbook: Path, folder: Path) -> list[str | Path]:
    """A command that recalculates the audit workbook, then saves only its first sheet, as CSV."""
    process_usage([*LES_TARIFFS, "run", workbook, "--les-share", "0.005", "--workings", "--out", folder])
    settings = folder / "profile" / "user" / "registrymodifications.xcu"
    settings.parent.mkdir(parents=True)
    settings.write_text(_RECALCULATE_ON_LOAD, encoding="utf-8")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "csv", "--outdir", folder, folder / "workings.xlsx"]
    process_usage(command)  # The first start builds the profile.
    if not (folder / "workings.csv").exists():
        raise RuntimeError("LibreOffice did not open the audit workbook.")
    return command


def real_workbooks() -> list[Path]:
    """The 14 areas' inputs for the DCP 328 impact assessment; none if the reference files are not here."""
    return sorted((REFERENCE / "cdcm" / "2022-23-original").glob("*.xlsx"))
