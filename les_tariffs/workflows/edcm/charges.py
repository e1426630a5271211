"""Site-specific charges for extra-high-voltage customers, and for those on private networks at EHV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from arp_inputs.edcm.workbook import read_edcm
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, inspectable, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.run import Run as CdcmRun
from edcm_les.from_cdcm import cdcm_warnings
from edcm_les.options import Pools, ResidualOptions, residual_options
from edcm_les.outcome import Outcome
from edcm_les.run import with_options
from edcm_les.steps.generic_import import CHARGE_1_READINGS
from les_billing.billing.right_area import check_ehv_areas
from les_schedule.published import Schedule
from les_tariffs import examples, model
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.public_calls import public, recorded
from les_tariffs.results import Result
from les_tariffs.workflows.edcm.network_files import NetworkFiles, read_network_files
from les_tariffs.workflows.edcm.networks import calculated_outcome, published_outcome
from les_tariffs.workflows.edcm.request import ModelRequest, NetworkRequest, misuses
from outputs.edcm import network_tables, tables
from outputs.edcm.files import OPTIONAL_FILES, edcm_files, edcm_summary
from outputs.edcm.template import template_workbook
from outputs.edcm.terminal import print_edcm
from outputs.style.results_folder import Content

EXAMPLE = examples.FOLDER / "edcm" / "example-fcp.xlsx"


def _frame(table: tables.FieldTable | None) -> Frame:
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
        return _frame(tables.FieldTable([*imports.fields, *exports.fields[1:]]))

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
        return edcm_files(self._outcome, workings=False)

    def _print(self) -> None:
        print_edcm(self._outcome)

    @public
    def write(self, folder: PathName = "results", *, workings: bool = False) -> list[Path]:
        """Write edcm.xlsx, edcm.csv, edcm-summary.json and, where they apply, edcm-embedded.csv and edcm-dcp229.csv.

        With `workings`, also workings.xlsx, the whole model in live formulas.
        """
        return self._write(folder, edcm_files(self._outcome, workings), OPTIONAL_FILES)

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


def _cdcm_run(cdcm: PathName | model.Model | Result | None) -> CdcmRun | None:
    if cdcm is None:
        return None
    result = cdcm if isinstance(cdcm, Result) else model.Model(model.read_dataset(cdcm)).run()
    return result._run


def _from_schedule(schedule: Schedule, found: NetworkFiles, cdcm: CdcmRun | None) -> Outcome:
    """Share out boundary tariffs that were published. The CDCM is only for its LES tables."""
    doubts = check_ehv_areas(found.mpans, found.areas)
    outcome = published_outcome(schedule, found.networks, found.metering, cdcm.calculation if cdcm else None)
    files, warnings = (*outcome.files, *found.files), (*outcome.warnings, *doubts)
    if cdcm:
        files, warnings = (*files, *cdcm.dataset.files), (*cdcm_warnings(cdcm, schedule.year), *warnings)
    return replace(outcome, files=files, warnings=warnings)


def _from_model(request: ModelRequest, options: ResidualOptions, found: NetworkFiles, cdcm: CdcmRun | None) -> Outcome:
    """Price every site, and share out the tariffs of those that are private networks' boundaries."""
    lists = {"sites": request.sites, "locations": request.locations}
    with inspectable():
        dataset = read_edcm(request.workbook or EXAMPLE, layout=request.layout, cdcm=cdcm, **lists)
    own_area = {(dataset.files[0].path.name, "EDCM inputs"): area_named(dataset.company)}
    doubts = check_ehv_areas(found.mpans, own_area | found.areas)
    reading = request.generic_charge_1 if request.generic_generator_import else None
    les_tables = cdcm.calculation if cdcm else None
    outcome = calculated_outcome(with_options(dataset, options), reading, found.networks, found.metering, les_tables)
    return replace(outcome, files=(*outcome.files, *found.files), warnings=(*outcome.warnings, *doubts))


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
    own = ModelRequest(
        workbook=_path(workbook),
        sites=_path(sites),
        locations=_path(locations),
        layout=_path(layout),
        generic_generator_import=generic_generator_import,
        generic_charge_1=generic_charge_1,
        floor_residual=floor_residual,
        pool_bands=pool_bands,
    )
    private = NetworkRequest(
        embedded=_path(embedded or None),
        schedule=_path(schedule or None),
        data=[data] if isinstance(data, str | PathLike) else data,
        time_bands=_path(time_bands or None),
        time_zone=time_zone,
        times=times,
        mpan=mpan,
        data_layout=_path(data_layout),
    )
    raise_if_any(misuses(own, private))
    options = residual_options(floor_residual, pool_bands)
    cdcm_run = _cdcm_run(cdcm)
    found = read_network_files(private, cdcm_run)
    if found.schedule:
        return EdcmResult(_from_schedule(found.schedule, found, cdcm_run))
    return EdcmResult(_from_model(own, options, found, cdcm_run))
