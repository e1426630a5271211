"""Half-hourly meter data from D0036 and D0275 flows, and from long or wide CSV files and workbooks."""

from collections.abc import Iterable
from pathlib import Path

from arp_inputs.files import check_file
from arp_inputs.meter_data.data_flows import read_flow, read_header
from arp_inputs.meter_data.store import Store
from les_billing.meter_data import MeterData

MAX_FILE_MB = 10_000


def read_meter_data(paths: Iterable[Path], *, time_zone: str | None = None) -> MeterData:
    """Read every file onto one grid, or raise InputError with the problems in all of them.

    `time_zone` (the flag --time-zone) is "UTC" or "clock", for CSV files and workbooks that do not show theirs.
    Gaps are left as NaN: see `MeterData.check_active`.
    """
    store = Store()
    for path in paths:
        check_file(path, MAX_FILE_MB)
        header = read_header(path)
        assert header
        store.begin_file()
        read_flow(path, header, store)
    return store.finish()
