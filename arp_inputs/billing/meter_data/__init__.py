"""Half-hourly meter data from D0036 and D0275 flows, and from long or wide CSV files and workbooks."""

from collections.abc import Collection, Iterable
from pathlib import Path

from arp_inputs.billing.meter_data.data_flows import Header, read_flow, read_header
from arp_inputs.billing.meter_data.stamps import zone_named
from arp_inputs.billing.meter_data.store import Store
from arp_inputs.billing.meter_data.tables import read_tables
from arp_inputs.files.disk import check_file, file_error
from arp_inputs.tables.large_lists import is_workbook
from cdcm_les.base.problems import InputError, Problem
from les_billing.meters.meter_data import MeterData

MAX_FILE_MB = 10_000


def read_meter_data(
    paths: Iterable[Path],
    *,
    time_zone: str | None = None,
    export_mpans: Collection[str] | None = None,
    times: str | None = None,
    mpan: str | int | None = None,
    layout: Path | None = None,
) -> MeterData:
    """Read every file onto one grid, or raise InputError with the problems in all of them.

    `time_zone` (the flag --time-zone) is "UTC" or "clock", for CSV files and workbooks that do not state theirs.
    Chellow's channel ACTIVE is export for `export_mpans` and import for the rest; without them it is refused.
    Gaps are left as NaN: see `MeterData.check_active`.
    """
    zone = None if time_zone is None else zone_named(time_zone.strip())
    if time_zone is not None and zone is None:
        raise InputError(Problem("usage", f'the time zone is "{time_zone[:40]}"', "Use UTC or clock."))
    if times or mpan or layout:
        raise InputError(Problem("usage", "--times, --mpan and --data-layout are not read yet", "Leave them out."))
    store = Store()
    headers: dict[Path, Header | None] = {}
    for path in map(Path, paths):
        with store.findings.gathering():
            check_file(path, MAX_FILE_MB)
            headers[path] = None if is_workbook(path) else read_header(path)
    if not headers and not store.findings:
        raise InputError(Problem("usage", "no meter data was given", "Give one or more files with --data."))
    for path in _earliest_first(headers):
        with store.findings.gathering():
            before = store.count, len(store.findings)
            store.begin_file()
            if header := headers[path]:
                read_flow(path, header, store)
            else:
                read_tables(path, zone, export_mpans, store)
            if (store.count, len(store.findings)) == before:
                raise file_error(path, "no-readings", "the file has no readings", "Leave it out, or export it again.")
    return store.finish()


def _earliest_first(headers: dict[Path, Header | None]) -> list[Path]:
    """The order given, except that flows change places among themselves to follow the times in their headers."""
    created = {path: header.created for path, header in headers.items() if header}
    flows = iter(sorted(created, key=created.__getitem__))
    return [next(flows) if path in created else path for path in headers]
