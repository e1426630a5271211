"""Half-hourly meter data from D0036, D0275 and D0379 flows, and from long or wide CSV files and workbooks."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from arp_inputs.billing.meter_data.data_flows import FlowHeader, read_flow, read_header
from arp_inputs.billing.meter_data.layout import read_flags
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
    network_mpans: Collection[str] = (),
) -> MeterData:
    """Read every file onto one grid, or raise InputError with the problems in all of them.

    For CSV files and workbooks, `time_zone` is "UTC" or "clock", `times` is "start" or "end", `mpan` is the meter of
    a table that names none, and `layout` is a file that names the columns. If `network_mpans` is just one, it stands
    in for `mpan`. Active readings with no direction are export for `export_mpans`, and import for the rest.
    Gaps are left as NaN: see `MeterData.check_active`.
    """
    told = read_flags(time_zone, times, mpan, layout)
    told = replace(told, export_mpans=export_mpans, network_mpans=set(network_mpans))
    store, unnamed = Store(), False
    headers: dict[Path, FlowHeader | None] = {}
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
                unnamed |= read_tables(path, told, store)
            if (store.count, len(store.findings)) == before:
                cause = "the file has no readings of active or reactive energy"
                raise file_error(path, "no-readings", cause, "Leave it out, or export it again.")
    if told.mpan and not unnamed:
        cause = f"--mpan {told.mpan} was not used, since all the data names its own meters"
        store.warnings.append(Problem("mpan-unused", cause, "Leave it out."))
    store.files += filter(None, [told.layout.file])
    return store.finish()


def _earliest_first(headers: dict[Path, FlowHeader | None]) -> list[Path]:
    """The order given, except that flows change places among themselves to follow the times in their headers."""
    created = {path: header.created for path, header in headers.items() if header}
    flows = iter(sorted(created, key=created.__getitem__))
    return [next(flows) if path in created else path for path in headers]
