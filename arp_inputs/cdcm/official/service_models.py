"""Service assets given as the costs of service models, and a matrix of the models that each tariff uses."""

import math
from collections.abc import Iterable, Sequence

from arp_inputs.cdcm.numbered_services import blank_row_warning
from arp_inputs.cdcm.official.tariff_rows import rows_for
from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.picking import Picker, Value
from arp_inputs.tables.models.gathered_inputs import DUST, Gathered
from cdcm_les.base.problems import Problem

COSTS, SHARES = "service_model_gbp", "service_model_share"
_METERED, _UNMETERED = "service_assets_gbp", "unmetered_service_assets_gbp_per_mwh"


def _refuse_negatives(values: Iterable[Value], name: str, gathered: Gathered) -> None:
    for value in (value for value in values if value.number < -DUST):
        cause = f"a service model's cost or share is {value.number:.10g}; it must be 0 or more"
        problem = Problem("out-of-range", cause, "Correct the value.", value.place.source)
        if problem not in gathered.problems:  # Many tariffs use the same cost.
            gathered.blame(name, [problem])


def _put(picker: Picker, gathered: Gathered, name: str, index: Index, rows: Sequence[Key], voltage: str) -> None:
    """Every model of the tariff's voltage, and any other in its row. The source given is the row's first cell."""
    models = {key[0] for key in picker.filled_keys(COSTS) if str(key[0]).startswith(voltage)}
    models |= {key[2] for key in picker.filled_keys(SHARES) if key[:2] in rows}
    pairs = [
        (
            picker.number(SHARES, *((*row, model) for row in rows), blank=0.0),
            picker.number(COSTS, (model, None), (model, str(model)[:2])),
        )
        for model in sorted(models or {f"{voltage} service model 1"}, key=str)
    ]
    _refuse_negatives((value for pair in pairs for value in pair if value), name, gathered)
    read = [(share, cost) for share, cost in pairs if share and cost]
    if len(read) == len(pairs):
        total_gbp = math.fsum(share.number * cost.number for share, cost in read)
        gathered.put(name, index, total_gbp, read[0][0].place.source)
        if all(share.place.is_empty for share, _ in read) and (not index or gathered.tariffs.demand[index]):
            gathered.warnings.append(blank_row_warning(" ".join(filter(None, rows[0])), read[0][0].place))


def read_service_models(picker: Picker, gathered: Gathered) -> list[str]:
    """Fill the inputs that the workbook gives only in this way, and return their names."""
    filled = picker.filled_keys(SHARES)
    names = [name for name in (_METERED, _UNMETERED) if filled and not picker.filled_keys(name)]
    if not any(key[0] == "Unmetered Supplies" for key in filled):
        names = [name for name in names if name != _UNMETERED]
    entries = [(x, index) for x in names for index in gathered.indices(x) if (x, index) not in gathered.given]
    for name, index in entries:
        if name == _UNMETERED:
            _put(picker, gathered, name, index, [("Unmetered Supplies", None)], "LV")
        else:
            tariff = gathered.tariffs.tariffs[index[0]]
            is_blank = all(key[0] != tariff.name_without_band for key in filled)
            rows = rows_for(tariff, list(picker.entries(SHARES)) if is_blank else filled)
            _put(picker, gathered, name, index, rows, tariff.voltage[:2])
    unknown = {x.text: x.place for x in picker.search.unread if entries and x.among == SHARES and x.values[0].number}
    for text, place in unknown.items():
        cause, fix = f'"{text[:80]}" is not a known service model', 'Head its column like "LV service model 1".'
        gathered.blame(_METERED, [Problem("unknown-column", cause, fix, place.source)])
    return names
