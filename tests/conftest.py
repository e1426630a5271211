import os
from dataclasses import dataclass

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


def pytest_sessionfinish(session):
    """In CI, a test skipped for want of the reference files or LibreOffice is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("LES_FORBID_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which LES_FORBID_SKIPS forbids.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
