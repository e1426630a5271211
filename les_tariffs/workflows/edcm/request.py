"""What `edcm` was asked to do, and the combinations that make no sense."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from cdcm_les.base.problems import Problem, did_you_mean
from edcm_les.options import Pools
from edcm_les.steps.generic_import import CHARGE_1_READINGS
from les_tariffs.base import PathName


@dataclass(frozen=True)
class ModelRequest:
    """The EDCM's own files, and its options."""

    workbook: Path | None
    sites: Path | None
    locations: Path | None
    layout: Path | None
    generic_generator_import: bool
    generic_charge_1: str
    floor_residual: bool
    pool_bands: Pools | None

    @property
    def given(self) -> bool:
        files = (self.workbook, self.sites, self.locations, self.layout)
        return any((*files, self.generic_generator_import, self.floor_residual, self.pool_bands))


@dataclass(frozen=True)
class NetworkRequest:
    """Private networks' customers, their published boundary tariffs, and their half-hourly data."""

    embedded: Path | None
    schedule: Path | None
    data: Sequence[PathName]
    time_bands: Path | None
    time_zone: str | None
    times: str | None
    mpan: str | int | None
    data_layout: Path | None


def _misused_options(model: ModelRequest) -> Iterator[tuple[str, str]]:
    reading = model.generic_charge_1
    if reading not in CHARGE_1_READINGS:
        yield f'"{reading}" is not a reading of the generic charge 1', did_you_mean(reading, CHARGE_1_READINGS)
    if reading != CHARGE_1_READINGS[0] and not model.generic_generator_import:
        yield "--generic-charge-1 applies only under DCP 229", "Add --generic-generator-import."


def _misused_networks(model: ModelRequest, networks: NetworkRequest) -> Iterator[tuple[str, str]]:
    if (networks.schedule or networks.data) and not networks.embedded:
        yield "--schedule and --data are for private networks", "List the customers with --embedded."
    if networks.schedule and model.given:
        fix = "Leave out the EDCM workbook and its options. To take only time bands from a schedule, use --time-bands."
        yield "with --schedule the boundary tariffs are published, so nothing is calculated", fix


def _misused_data(networks: NetworkRequest) -> Iterator[tuple[str, str]]:
    if networks.data:
        if not (networks.time_bands or networks.schedule):
            fix = "Give a schedule of charges, or a list of bands, with --time-bands."
            yield "half-hourly data needs the super-red time band", fix
        return
    if networks.time_bands or networks.time_zone:
        yield "--time-bands and --time-zone are for half-hourly data", "Give that with --data."
    if networks.times or networks.mpan or networks.data_layout:
        yield "--times, --mpan and --data-layout are for half-hourly data", "Give that with --data."


def misuses(model: ModelRequest, networks: NetworkRequest) -> list[Problem]:
    found = (*_misused_options(model), *_misused_networks(model, networks), *_misused_data(networks))
    return [Problem("usage", cause, fix) for cause, fix in found]
