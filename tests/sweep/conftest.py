import pytest

import les_tariffs
from tests.support import EXAMPLE


@pytest.fixture
def sweep(tmp_path):
    """Sweep the example with a scenario file that has these lines."""

    def run(*lines, workbook=EXAMPLE, **arguments):
        path = tmp_path / "scenarios.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return les_tariffs.sweep(workbook, path, **arguments)

    return run
