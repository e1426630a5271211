"""The CDCM as the label finder sees it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from arp_inputs.labelled.description import Description, Input, load_description
from arp_inputs.labels import normalise
from arp_inputs.revenue_table import RIIO_ED1, RIIO_ED2, TOTAL, Item
from cdcm_les.tariffs import Tariff


def item_name(item: Item) -> str:
    """The two licences' tables share some items, and number the EDCM's differently."""
    return "item " + normalise(item.label.removeprefix("1. "))


def name_and_band(tariff: Tariff) -> tuple[str, str | None]:
    """A tariff's labels on the "tariff" and "residual_band" axes."""
    return tariff.name.removesuffix(f" {tariff.band}"), tariff.band


@cache
def cdcm_description() -> Description:
    description = load_description(Path(__file__).with_name("cdcm_labels.toml"))
    inputs = dict(description.inputs)
    for item in (item for item in (*RIIO_ED1, *RIIO_ED2) if item is not TOTAL):
        names = inputs[item_name(item)].names if item_name(item) in inputs else ()
        label = item.label + ("*" if " " in item.label else "")  # "Return" must not stand for every "Return on…"
        inputs[item_name(item)] = Input(
            item_name(item), (*names, label), units=["factor" if item.role == "index" else "£"]
        )
    return replace(description, inputs=inputs)
