import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from les_tariffs.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate, Phase.shrink],
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `les-tariffs` in an empty folder, so that results land in tmp_path / "results"."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return invoke


def pytest_collection_modifyitems(config, items):
    """CI runs the tests without real data and then with it. The second run omits what passed in the first."""
    if path := os.environ.get("LES_OMIT_PASSES"):
        passed = set(Path(path).read_text("utf-8").splitlines())
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in passed])
        items[:] = [item for item in items if item.nodeid not in passed]


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if not reporter or hasattr(session.config, "workerinput"):  # Only the main process has every result.
        return
    if path := os.environ.get("LES_RECORD_PASSES"):
        Path(path).write_text("\n".join(report.nodeid for report in reporter.stats.get("passed", [])), "utf-8")
    if os.environ.get("LES_FORBID_SKIPS") and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which LES_FORBID_SKIPS forbids.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
