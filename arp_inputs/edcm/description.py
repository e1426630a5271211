"""The EDCM as the one reader sees it. Its own part is its lists."""

from arp_inputs.edcm import labels, list_finding
from arp_inputs.edcm.list_finding import LOCATIONS, POWER_FLOW, SITES
from arp_inputs.edcm.lists import list_form
from arp_inputs.tables import file_kinds
from arp_inputs.tables.labelled.layout import Index, Layout
from arp_inputs.tables.models import records
from arp_inputs.tables.models.packs import Draft, Model
from edcm_les.inputs import GENERAL_SPECS

_IN_NO_OTHER_MODEL = ("super_red_hours", "max_use_factor", "min_use_factor")


class _Edcm(Model):
    template_sheets = staticmethod(list_finding.general_sheets)
    find_lists = staticmethod(list_finding.find_lists)
    list_columns = staticmethod(list_finding.list_columns)

    def may_be_blank(self, name: str, tariffs: None, index: Index) -> bool:
        """The industry's tables leave a level blank where the network has none of it, as 132kV in Scotland."""
        absent = name in ("cdcm_assets_gbp", "cdcm_peak_kw") and self.specs[name].levels[index[0]].startswith("132kV")
        return absent or name in self.blank_is_zero

    def reads_by_label(self, layout: Layout) -> bool:
        """Only reading by label can put a list together from a layout file's columns and the workbook's."""
        return layout.gives_inputs or layout.teaches

    def finish(self, draft: Draft) -> None:
        super().finish(draft)
        draft.gathered.warnings += [*records.unusual_values(draft), *records.defaults_taken(draft)]

    def doubt(self, draft: Draft) -> str:
        has_lists = len(draft.pack.lists.columns) > 4
        has_own = any(name in _IN_NO_OTHER_MODEL for name, _ in draft.gathered.sources)
        return "" if has_lists or has_own else "no sites, locations or network use factors were found"


EDCM = _Edcm(
    "EDCM", file_kinds.EDCM, GENERAL_SPECS, identity_table=1100, tables=labels.TABLES, main_table=1101,
    other_tables={
        **{number: list_form(method, labels.LOCATION_COLUMNS[method]) for number, method in POWER_FLOW.items()},
        935: list_form("Tariff data", labels.SITE_COLUMNS),
        4501: list_form("", labels.RESULT_COLUMNS),
    },
    results_table=4501, inputs=labels.INPUTS, synonyms=labels.SYNONYMS,
    fillers=("network level", "level", "from CDCM users", "total"),
    other_sheets=("Cover", "Version control", "Model map", "Index", "Named ranges", "EHV tariffs", "LDNO inputs"),
    blank_is_zero=records.blank_is_zero(GENERAL_SPECS), value_heading="Value",
    list_names=[kind.layout_name(column) for kind in (SITES, *LOCATIONS.values()) for column in kind.columns],
)  # fmt: skip
