"""Measure speed and memory against their targets, and print a Markdown table for docs/performance.md.

Each other module in this folder is a topic, with a function `measure() -> Iterable[Figure]`.
The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import compileall
import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

from measuring import ROOT, Figure


def topics() -> list[str]:
    modules = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [module.stem for module in modules if "\ndef measure(" in module.read_text(encoding="utf-8")]


def row(topic: str, figure: Figure) -> str:
    value = figure.value
    measured = "" if value is None else f"{value:,.0f} {figure.unit}" if value >= 100 else f"{value:.3g} {figure.unit}"
    return f"| {topic} | {figure.name} | {measured} | {figure.target} | {figure.verdict} |"


def main() -> int:
    known = topics()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topic", nargs="*", help=f"any of: {', '.join(known)} (default: all)")
    chosen = parser.parse_args().topic or known
    if unknown := [topic for topic in chosen if topic not in known]:
        parser.error(f"there is no topic {', '.join(unknown)}; choose from {', '.join(known)}")

    # Installing compiles the code, as it has the baselines' libraries; a checkout may not have been.
    for marker in ROOT.glob("*/py.typed"):
        compileall.compile_dir(marker.parent, quiet=1)
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numpy {version('numpy')}.\n"
    )
    print("| Topic | Measure | Result | Target | Verdict |\n|---|---|--:|---|---|", flush=True)
    missed = False
    for topic in chosen:
        for figure in importlib.import_module(topic).measure():
            print(row(topic, figure), flush=True)
            missed |= figure.verdict == "missed"
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
