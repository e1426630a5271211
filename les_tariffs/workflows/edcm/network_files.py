"""Read the files that describe private networks. A reader is imported only when its file is given, to start quickly."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from arp_inputs.edcm.customers import read_networks
from arp_inputs.files.wildcards import expand
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.run import Run as CdcmRun
from edcm_les.charges import SIDES
from edcm_les.les.embedded import Network
from les_billing.meters.meter_data import MeterData
from les_schedule.published import Schedule
from les_tariffs.workflows.edcm.networks import Metering
from les_tariffs.workflows.edcm.request import NetworkRequest


@dataclass
class NetworkFiles:
    networks: Sequence[Network] = ()
    schedule: Schedule | None = None
    metering: Metering | None = None
    files: list[InputFile] = field(default_factory=list)  # all but the schedule
    # The distribution area that each file is for, by the file's name and what was taken from it.
    areas: dict[tuple[str, str], str | None] = field(default_factory=dict)

    @property
    def mpans(self) -> list[str]:
        return [customer.mpan for network in self.networks for customer in network.customers]


def _readings(networks: Sequence[Network], request: NetworkRequest) -> MeterData:
    from arp_inputs.billing.meter_data import read_meter_data

    imports, exports = (
        {customer.mpan for network in networks for customer in network.customers if SIDES[customer.side] == side}
        for side in SIDES
    )
    problems: list[Problem] = []
    paths = list(dict.fromkeys(expand(request.data, problems)))
    raise_if_any(problems)
    return read_meter_data(
        paths,
        export_mpans=exports - imports,
        time_zone=request.time_zone,
        times=request.times,
        mpan=request.mpan,
        layout=request.data_layout,
    )


def _add_metering(found: NetworkFiles, request: NetworkRequest) -> None:
    """The half-hourly data, with the time bands of their own file or else of the schedule."""
    band_files = []
    if request.time_bands:
        from arp_inputs.billing.tariffs import read_band_source

        source = read_band_source(request.time_bands)
        found.areas[source.file.path.name, "time bands"] = source.area
        bands, band_files = source.tables, [source.file]
    else:
        assert found.schedule  # `misuses` refuses data with neither.
        bands = found.schedule.time_bands
    bands.super_red.require()
    readings = _readings(found.networks, request)
    found.metering = Metering(readings, bands)
    found.files += [*readings.files, *band_files]


def read_network_files(request: NetworkRequest, cdcm: CdcmRun | None) -> NetworkFiles:
    if not request.embedded:
        return NetworkFiles()
    networks, listed = read_networks(request.embedded)
    found = NetworkFiles(networks, files=[listed])
    if request.schedule:
        from arp_inputs.schedule import read_schedule

        found.schedule = read_schedule(request.schedule)
        found.areas[found.schedule.file.path.name, "tariffs"] = found.schedule.area
    if cdcm:
        found.areas[cdcm.dataset.files[0].path.name, "CDCM inputs"] = area_named(cdcm.dataset.company)
    if request.data:
        _add_metering(found, request)
    return found
