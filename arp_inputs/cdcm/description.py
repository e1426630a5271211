"""The CDCM as the one reader sees it: its numbered tables, and hooks for what is its own."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from arp_inputs.cdcm import labels
from arp_inputs.cdcm.labels import NO_DIVERSITY, VOLUME_NAMES, item_name
from arp_inputs.cdcm.les_volumes import read_les_sheets
from arp_inputs.cdcm.numbered import read_own_tables
from arp_inputs.cdcm.own_results import read_own_results
from arp_inputs.cdcm.revenue_table import DIRECT, RIIO_ED1, RIIO_ED2
from arp_inputs.cdcm.tariff_lists import OLD_TARIFFS, tariffs_of
from arp_inputs.files.cells import is_blank
from arp_inputs.tables import file_kinds
from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.models import records
from arp_inputs.tables.models.description import NumberedTable
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Draft, Model, days_in
from arp_inputs.tables.table_finding import Form
from cdcm_les.base import axes
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.checks.inputs import ERRORS, out_of_range, run_checks
from cdcm_les.inputs import INPUT_SPECS, LES, Inputs, build_inputs
from cdcm_les.pcdm.rules import COST_NAMES
from cdcm_les.rules import ALL_TARIFFS, FIRST_YEAR, SHARED_RELATED_TARIFF, TARIFF_SETS
from cdcm_les.tariffs import TariffSet, route_name

if TYPE_CHECKING:
    from arp_inputs.tables.models.label_reader import LabelReader


_TARIFFS = {route_name(r, name) for r in axes.ROUTES for name in (*ALL_TARIFFS, *OLD_TARIFFS)}
_RELATED = [route_name(r, f"{SHARED_RELATED_TARIFF} {band}") for r in axes.ROUTES for band in axes.RESIDUAL_BANDS]
_LV, _HV = ([f"{voltage} service model {n}" for n in range(1, 21)] for voltage in ("LV", "HV"))
_ITEMS = (*RIIO_ED1, *RIIO_ED2, *DIRECT)
_METERED = "service_assets_gbp"
_CHARGES = [f"{label} {unit}" for label, unit in zip(axes.COMPONENT_LABELS, axes.COMPONENT_UNITS, strict=True)]
_VOLUME_UNITS = ("MWh", "MWh", "MWh", "MPANs", "kVA", "kVA", "MVArh")
# Each table's title, and any labels that help to find it. The inputs' records say which table holds each of them.
TABLES = records.numbered_tables(INPUT_SPECS, {
    1001: NumberedTable("CDCM target revenue", columns=["Value"], rows=[item.label for item in _ITEMS]),
    1010: NumberedTable("Financial and general assumptions"),
    1017: NumberedTable("Diversity allowance"),
    1018: NumberedTable("Proportion of relevant load"),
    1019: NumberedTable("Network model GSP peak demand"),
    1020: NumberedTable("Gross asset cost"),
    1022: NumberedTable("LV service model asset cost", columns=_LV),
    1023: NumberedTable("HV service model asset cost", columns=_HV),
    1025: NumberedTable("Matrix of applicability of LV service models", columns=_LV, rows=_TARIFFS),
    1026: NumberedTable("Matrix of applicability of LV service models", columns=_LV),
    1028: NumberedTable("Matrix of applicability of HV service models", columns=_HV, rows=_TARIFFS),
    1032: NumberedTable("Loss adjustment factors"),
    1037: NumberedTable("Embedded network"),
    1041: NumberedTable("Load profile data", columns=["Coincidence factor", "Load factor"], rows=_TARIFFS),
    1053: NumberedTable("Volume forecasts", columns=axes.VOLUME_LABELS, rows=_TARIFFS),
    1055: NumberedTable("Transmission exit charges", columns=["Transmission exit"]),
    1059: NumberedTable("Other expenditure"),
    1060: NumberedTable("Customer contributions"),
    1066: NumberedTable("Typical annual hours"),
    1068: NumberedTable("Typical annual hours"),
    1069: NumberedTable("Peaking probabilities"),
    1072: NumberedTable("Volume allocation by band", columns=axes.VOLUME_LABELS, rows=_RELATED),
    1092: NumberedTable("Average kVAr by kVA"),
})  # fmt: skip


def _doubtful_blanks(gathered: Gathered) -> Iterator[Problem]:
    """Blanks taken as zero where real workbooks have a number: a value may have been deleted by mistake."""
    has_costs = {"GSP": True} | dict(zip(axes.ASSET_LEVELS, gathered.array("gross_assets_gbp") > 0, strict=True))
    for name in (name for name in gathered.model.blank_is_zero if "level" in INPUT_SPECS[name].keywords):
        spec = INPUT_SPECS[name]
        levels = spec.labels(gathered.tariffs)[-1]
        blanks = [
            (index, place)
            for index in gathered.indices(name)
            if (place := gathered.places.get((name, index))) and is_blank(place.content)
            if has_costs[levels[index[-1]]]
            and not (name == "diversity_allowance" and levels[index[-1]] in NO_DIVERSITY)
        ]
        if blanks:
            (index, place), more = blanks[0], len(blanks) - 1
            cause = f"{spec.describe(gathered.tariffs, index)} is blank, and was taken as 0"
            cause += f", as were {more} more" if more > 1 else ", as was 1 more" if more else ""
            yield Problem("blank-as-zero", cause, "Type a number there, or 0 if there is none.", place.source)


def _needs_its_pcdm(draft: Draft) -> bool:
    """Discounts that are there but faulty stay an error. So do missing ones in a forecast: a PCDM is for one year."""
    pack, gathered = draft.pack, draft.gathered
    faults = {problem.check for problem in gathered.faults.get("ldno_discount", ())}
    absent = faults <= {"missing-table", "missing-input"} and all(
        name != "ldno_discount" for name, _ in gathered.sources
    )
    return bool(faults) and absent and len(pack.years) < 2 and file_kinds.has_pcdm_inputs(pack.book)


class _Cdcm(Model):
    """Reading by label is imported only when needed, so that a numbered workbook starts quickly."""

    tariffs = staticmethod(tariffs_of)
    read_tables = staticmethod(read_own_tables)

    def may_be_blank(self, name: str, tariffs: TariffSet, index: Index) -> bool:
        """MPANs with no fixed charge are only for the record."""
        uncharged = name == "volumes" and index[2] == axes.FIXED and not tariffs.components[index[1:]]
        return name in self.blank_is_zero or bool(uncharged)

    def input_of(self, name: str) -> str:
        return "target_revenue_gbp" if name.startswith("item ") else _METERED if "service_model" in name else name

    def read_labels(self, reader: "LabelReader") -> None:
        from arp_inputs.cdcm.official.inputs import OwnInputReader

        OwnInputReader(reader.picker, reader.gathered).read_own()

    def finish(self, draft: Draft) -> None:
        pack, gathered, year = draft.pack, draft.gathered, draft.year
        if not any(name in self.unlisted for name, _ in gathered.given):
            read_les_sheets(pack.book, gathered, year)
        if _needs_its_pcdm(draft):
            from arp_inputs.cdcm.own_pcdm import take_discounts

            take_discounts(draft)
        gathered.warnings += [*_doubtful_blanks(gathered), *records.defaults_taken(draft)]
        days = gathered.sources.get(("days", ()))
        if year and days and (stated := float(gathered.array("days"))) in (365, 366) and stated != days_in(year):
            cause = f"the charging year is given {stated:g} days, but {year_label(year)} has {days_in(year)}"
            gathered.warnings.append(Problem("days-and-year", cause, "Check the days and the year.", days))
        read_own_results(draft)

    def build(self, gathered: Gathered) -> Inputs:
        inputs = build_inputs(gathered.tariffs, **{name: gathered.array(name) for name in self.specs})
        if gathered.problems:
            # What could not be read is zero, which would set off the other checks falsely.
            ranges = run_checks((out_of_range,), inputs, gathered.sources)
            raise_if_any(gathered.problems + [problem for problem in ranges if problem.source])
        raise_if_any(run_checks(ERRORS, inputs, gathered.sources))
        return inputs


CDCM = _Cdcm(
    "CDCM", file_kinds.CDCM, INPUT_SPECS, identity_table=1000, tables=TABLES, main_table=1053, results_table=3701,
    other_tables={
        1071: Form("TCR group allocation", ["TCR group allocation"], _TARIFFS), 3701: Form("", _CHARGES, _TARIFFS),
    },
    inputs=labels.INPUTS, synonyms=labels.SYNONYMS, fillers=labels.FILLERS, other_sheets=labels.OTHER_SHEETS,
    other_rows=COST_NAMES,
    own_inputs={
        *(name for table in TABLES.values() for name in table.gives),
        "edcm_revenue_gbp", "diversity_allowance", "customer_contribution",
    },
    blank_is_zero=records.blank_is_zero(INPUT_SPECS),
    forecasts=(
        ["volumes"], ["target_revenue_gbp", *(item_name(x) for x in (*RIIO_ED1, *RIIO_ED2) if x.role == "required")],
    ),
    first_year=FIRST_YEAR, result_name="charge", tariff_sets=TARIFF_SETS,
    unlisted={name for name, spec in INPUT_SPECS.items() if spec.group == LES},
    components=dict(zip(axes.COMPONENTS, zip(VOLUME_NAMES, _VOLUME_UNITS, strict=True), strict=True)),
)  # fmt: skip
