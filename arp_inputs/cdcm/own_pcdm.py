"""A CDCM with no LDNO discounts of its own takes them from the PCDM that shares its workbook."""

from arp_inputs.pcdm.description import PCDM
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.models.opening import pack_in
from arp_inputs.tables.models.packs import Draft
from cdcm_les.base.problems import Problem
from cdcm_les.pcdm.run import price_pcdm

_NAME = "ldno_discount"


def take_discounts(draft: Draft) -> None:
    """The PCDM's problems take the place of those that say that the discounts are missing."""
    host, gathered = draft.pack, draft.gathered
    told = host.layout
    layout = Layout(year=draft.year, sheets=told.sheets, labels_as_typed=told.labels_as_typed, units=told.units)
    missing = gathered.faults.pop(_NAME, [])
    gathered.problems[:] = [problem for problem in gathered.problems if problem not in missing]
    with gathered.reading(_NAME):
        run = price_pcdm(pack_in([PCDM], host.book, layout).dataset())
        source = run.dataset.sources["lv_mains_usage", ()]
        for index in gathered.indices(_NAME):
            gathered.put(_NAME, index, float(run.calculation.ldno_discount[index]), source)
        cause = "the LDNO discounts were calculated from the workbook's PCDM tables"
        gathered.warnings += [Problem("discounts-from-pcdm", cause, source=source, note=True), *run.warnings]
        if run.self_check.differences:
            gathered.warnings.append(Problem("pcdm-self-check", str(run.self_check).rstrip("."), source=source))
