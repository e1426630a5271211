"""Site-specific charges for extra-high-voltage customers, and for those on private networks at EHV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from arp_inputs.edcm.customers import read_networks
from arp_inputs.edcm.workbook import read_edcm
from arp_inputs.files.wildcards import expand
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, inspectable, raise_if_any
from cdcm_les.base.provenance import Provenance
from edcm_les.charges import SIDES
from edcm_les.from_cdcm import cdcm_warnings
from edcm_les.les.embedded import Network
from edcm_les.options import Pools, residual_options
from edcm_les.outcome import Outcome
from edcm_les.run import with_options
from edcm_les.steps.generic_import import CHARGE_1_READINGS
from les_billing.billing.right_area import check_ehv_areas
from les_billing.meters.meter_data import MeterData
from les_tariffs import examples, model
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.public_calls import public, recorded
from les_tariffs.results import Result
from les_tariffs.workflows.edcm.networks import Metering, calculated_outcome, published_outcome
from outputs.edcm import network_tables, tables
from outputs.edcm.files import OPTIONAL_FILES, edcm_files, edcm_summary
from outputs.edcm.template import template_workbook
from outputs.edcm.terminal import print_edcm
from outputs.style.results_folder import Content

EXAMPLE = examples.FOLDER / "edcm" / "example-fcp.xlsx"


def _frame(table: tables.Table | None) -> Frame:
    return frame(table.names, table.rows()) if table else frame((), ())


@dataclass(frozen=True, repr=False)
class EdcmResult(Results):
    """Charges are in p/kWh, p/day and p/kVA/day. A table that the run has no use for is empty."""

    _outcome: Outcome

    _command = "edcm"
    _main_tables = ("charges",)

    def __repr__(self) -> str:
        return f"<EdcmResult: {self._outcome.company}, {self._outcome.year}, {len(self._outcome.tariffs)} sites>"

    @property
    def charges(self) -> Frame:
        """As in edcm.csv."""
        return _frame(tables.charges_table(self._outcome))

    @property
    def build_up(self) -> Frame:
        """Each site's unrounded charges, their parts, and its revenue."""
        if (run := self._outcome.run) is None:
            return _frame(None)
        imports, exports = tables.import_build_up(run.calculation), tables.export_build_up(run.calculation)
        return _frame(tables.Table([*imports.fields, *exports.fields[1:]]))

    @property
    def embedded(self) -> Frame:
        """As in edcm-embedded.csv."""
        settlements = self._outcome.settlements
        return _frame(network_tables.customers_table(settlements) if settlements else None)

    @property
    def proof(self) -> Frame:
        """Each boundary's fixed and capacity charges against the sum of its customers' shares."""
        settlements = self._outcome.settlements
        return _frame(network_tables.proof_table(settlements) if settlements else None)

    @property
    def generic_changes(self) -> Frame:
        """As in edcm-dcp229.csv."""
        run = self._outcome.run
        return _frame(
            tables.changes_table(run.without_dcp_229, run.calculation) if run and run.without_dcp_229 else None
        )

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        """As in edcm-summary.json."""
        return edcm_summary(self._outcome)

    _optional_files = OPTIONAL_FILES

    @property
    def _provenance(self) -> Provenance:
        return self._outcome.provenance

    def _files(self) -> Mapping[str, Content]:
        return edcm_files(self._outcome)

    def _print(self) -> None:
        print_edcm(self._outcome)

    @public
    def write_template(self, folder: PathName = "results") -> list[Path]:
        """Write edcm-inputs.xlsx, an input workbook to edit, holding the inputs that were priced."""
        run = self._outcome.run
        if run is None:
            raise InputError(Problem("usage", "a published schedule has no inputs for a template", "Give a workbook."))
        if (target := Path(folder) / "edcm-inputs.xlsx").exists():
            cause, fix = "this file is already there, and may hold your edits", "Move it, or choose another --out."
            raise InputError(Problem("template-exists", cause, fix, Source(str(target))))
        return self._write(folder, {target.name: template_workbook(run)})


def _readings(networks: Sequence[Network], data: Sequence[PathName], **told: Any) -> MeterData:
    from arp_inputs.billing.meter_data import read_meter_data

    imports, exports = (
        {customer.mpan for network in networks for customer in network.customers if SIDES[customer.side] == side}
        for side in SIDES
    )
    problems: list[Problem] = []
    paths = list(dict.fromkeys(expand(data, problems)))
    raise_if_any(problems)
    return read_meter_data(paths, export_mpans=exports - imports, **told)


def _path(given: PathName | None) -> Path | None:
    return None if given is None else Path(given)


@public
def edcm(
    workbook: PathName | None = None,
    *,
    cdcm: PathName | model.Model | Result | None = None,
    sites: PathName | None = None,
    locations: PathName | None = None,
    layout: PathName | None = None,
    generic_generator_import: bool = False,
    generic_charge_1: str = CHARGE_1_READINGS[0],
    embedded: PathName | None = None,
    schedule: PathName | None = None,
    data: PathName | Sequence[PathName] = (),
    time_bands: PathName | None = None,
    time_zone: str | None = None,
    floor_residual: bool = False,
    pool_bands: Pools | None = None,
    times: str | None = None,
    mpan: str | int | None = None,
    data_layout: PathName | None = None,
) -> EdcmResult:
    """Price an EDCM workbook, or the bundled example. Raises InputError with every problem found.

    `cdcm`, a workbook, `Model` or result of `run`, supplies the inputs that the models share. `sites` and `locations`
    replace the workbook's lists. `embedded` lists private networks' customers, who share a boundary tariff that is
    calculated or, with `schedule`, published. `data` is their half-hourly data, which needs `time_bands`;
    `time_zone`, `times`, `mpan` and `data_layout` describe it, as they do for `bill`.
    `floor_residual` holds a negative residual at zero. `pool_bands`, such as "2,3", gives those bands one charge.
    """
    data = [data] if isinstance(data, str | PathLike) else data
    modelled = any((workbook, sites, locations, layout, generic_generator_import, floor_residual, pool_bands))
    misuse = [
        (generic_charge_1 not in CHARGE_1_READINGS, f'"{generic_charge_1}" is not a reading of the generic charge 1',
         did_you_mean(generic_charge_1, CHARGE_1_READINGS)),
        (generic_charge_1 != CHARGE_1_READINGS[0] and not generic_generator_import,
         "--generic-charge-1 applies only under DCP 229", "Add --generic-generator-import."),
        ((schedule or data) and not embedded, "--schedule and --data are for private networks",
         "List the customers with --embedded."),
        (schedule and modelled, "with --schedule the boundary tariffs are published, so nothing is calculated",
         "Leave out the EDCM workbook and its options. To take only time bands from a schedule, use --time-bands."),
        (data and not (time_bands or schedule), "half-hourly data needs the super-red time band",
         "Give a schedule of charges, or a list of bands, with --time-bands."),
        ((time_bands or time_zone) and not data, "--time-bands and --time-zone are for half-hourly data",
         "Give that with --data."),
        ((times or mpan or data_layout) and not data, "--times, --mpan and --data-layout are for half-hourly data",
         "Give that with --data."),
    ]  # fmt: skip
    raise_if_any(Problem("usage", cause, fix) for misused, cause, fix in misuse if misused)

    options = residual_options(floor_residual, pool_bands)
    if cdcm is not None and not isinstance(cdcm, Result):
        cdcm = model.Model(model.read_dataset(cdcm)).run()
    cdcm_run = None if cdcm is None else cdcm._run
    les_tables = cdcm_run.calculation if cdcm_run else None
    networks, listed = read_networks(Path(embedded)) if embedded else ([], None)
    files = [listed] if listed else []
    published = metering = None
    areas: dict[tuple[str, str], str | None] = {}
    if schedule:
        from arp_inputs.schedule import read_schedule

        published = read_schedule(schedule)
        areas[published.file.path.name, "tariffs"] = published.area
    if cdcm_run and networks:
        areas[cdcm_run.dataset.files[0].path.name, "CDCM inputs"] = area_named(cdcm_run.dataset.company)
    bands = published.time_bands if published else None
    if time_bands:
        from arp_inputs.billing.tariffs import read_band_source

        source = read_band_source(Path(time_bands))
        bands, areas[source.file.path.name, "time bands"] = source.tables, source.area
    if data and bands:
        bands.super_red.require()
        readings = _readings(networks, data, time_zone=time_zone, times=times, mpan=mpan, layout=_path(data_layout))
        metering = Metering(readings, bands)
        files += [*readings.files, *([source.file] if time_bands else [])]
    cores = [customer.mpan for network in networks for customer in network.customers]

    if published:
        doubts = check_ehv_areas(cores, areas)
        outcome = published_outcome(published, networks, metering, les_tables)
        if cdcm_run:
            files += cdcm_run.dataset.files
            outcome = replace(outcome, warnings=(*cdcm_warnings(cdcm_run, published.year), *outcome.warnings))
    else:
        given = {"sites": _path(sites), "locations": _path(locations), "layout": _path(layout)}
        with inspectable():
            dataset = read_edcm(_path(workbook) or EXAMPLE, cdcm=cdcm_run, **given)
        own = {(dataset.files[0].path.name, "EDCM inputs"): area_named(dataset.company)}
        doubts = check_ehv_areas(cores, own | areas)
        reading = generic_charge_1 if generic_generator_import else None
        outcome = calculated_outcome(with_options(dataset, options), reading, networks, metering, les_tables)
    return EdcmResult(replace(outcome, files=(*outcome.files, *files), warnings=(*outcome.warnings, *doubts)))
