"""Files for the fictional "Example Networks", which commands use when given none."""

from pathlib import Path

FOLDER = Path(__file__).parent
CDCM_WORKBOOK = FOLDER / "example-networks.xlsx"
EXAMPLE_SCHEDULE = FOLDER / "schedule" / "example-schedule-2022-23.xlsx"
