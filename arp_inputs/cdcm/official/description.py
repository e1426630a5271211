"""The CDCM as the label finder sees it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from arp_inputs.cdcm.revenue_table import RIIO_ED1, RIIO_ED2, TOTAL, Item
from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.description import Description, Input, load_description
from arp_inputs.tables.labelled.matching import Key
from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.tariffs import SHARED_RELATED_TARIFF, Tariff

_MOST_SERVICE_MODELS = 30


def item_name(item: Item) -> str:
    """The two licences' tables share some items, and number the EDCM's differently."""
    return "item " + normalise(item.label.removeprefix("1. "))


def name_and_band(tariff: Tariff) -> tuple[str, str | None]:
    """A tariff's labels on the "tariff" and "residual_band" axes."""
    return tariff.name.removesuffix(f" {tariff.band}"), tariff.band


def rows_for(tariff: Tariff, filled: Sequence[Key]) -> list[Key]:
    """A tariff's rows in a table. One may stand for all of its bands, but only if none has its own."""
    base, band = name_and_band(tariff)
    if base == SHARED_RELATED_TARIFF:
        return [(base, band) for band in (None, *RESIDUAL_BANDS)]
    return [(base, None if {key[1] for key in filled if key[0] == base} == {None} else band)]


@cache
def cdcm_description() -> Description:
    description = load_description(Path(__file__).with_name("cdcm_labels.toml"))
    inputs = dict(description.inputs)
    for item in (item for item in (*RIIO_ED1, *RIIO_ED2) if item is not TOTAL):
        names = inputs[item_name(item)].names if item_name(item) in inputs else ()
        label = item.label + ("*" if " " in item.label else "")  # "Return" must not stand for every "Return on…"
        units = ["factor" if item.role == "index" else "£"]
        gives = [item.gives] if item.gives else ["target_revenue_gbp"] if item.role == "required" else []
        inputs[item_name(item)] = Input(item_name(item), (*names, label), units=units, gives=gives)
    models = {f"{voltage} service model {n + 1}": () for voltage in ("LV", "HV") for n in range(_MOST_SERVICE_MODELS)}
    return replace(description, inputs=inputs, axes={**description.axes, "service_model": models})
