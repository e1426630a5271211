"""The EDCM on 1,000 and 10,000 sites, made by repeating the examples' sites and locations."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from measuring import LES_TARIFFS, Figure, best_time, process_usage

from arp_inputs.edcm.workbook import read_edcm
from edcm_les.inputs import LOCATION_SPECS, NOWHERE, SITE_SPECS, Inputs
from edcm_les.model import calculate
from edcm_les.run import price
from les_tariffs.workflows.edcm.charges import EXAMPLE
from outputs.edcm.template import template_workbook

SMALL, LARGE = 1_000, 10_000


def grown(inputs: Inputs, count: int) -> Inputs:
    """`count` sites. Each copy of the example's has its own copy of the locations."""
    sites, locations = inputs.sites, inputs.locations
    size = len(locations.names)
    copy, site = np.divmod(np.arange(count), len(sites.names))
    node_copy, node = np.divmod(np.arange((copy[-1] + 1) * size), size)
    link, location = locations.link[node], sites.location[site]
    return replace(
        inputs,
        locations=replace(
            locations,
            names=tuple(f"Location {number}" for number in range(len(node))),
            link=np.where(link == NOWHERE, NOWHERE, link + node_copy * size),
            **{name: getattr(locations, name)[node] for name in LOCATION_SPECS},
        ),
        sites=replace(
            sites,
            names=tuple(f"Site {number}" for number in range(count)),
            identifiers=dict.fromkeys(sites.identifiers, ("",) * count),
            location=np.where(location == NOWHERE, NOWHERE, location + copy * size),
            **{name: getattr(sites, name)[site] for name in ("category", "generation_dominated", *SITE_SPECS)},
        ),
    )


def _rounded_charges(inputs: Inputs) -> object:
    """With DCP 229, which is the slower way, and with nothing cached from an earlier call."""
    return calculate(replace(inputs, sites=replace(inputs.sites)), "average").rounded


def measure() -> Iterable[Figure]:
    for path in (EXAMPLE, EXAMPLE.with_name("template-lric.xlsx")):
        dataset = read_edcm(path)
        method = dataset.inputs.locations.method
        small, large = (
            best_time(partial(_rounded_charges, grown(dataset.inputs, count)), repeats=20) for count in (SMALL, LARGE)
        )
        yield Figure(f"EDCM, {method}: calculate 1,000 sites", 1000 * small, "ms", at_most=50)
        yield Figure(f"EDCM, {method}: ten times the sites", large / small, "× the time", at_most=12)
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(folder) / "sites.xlsx"
        workbook.write_bytes(template_workbook(price(replace(dataset, inputs=grown(dataset.inputs, SMALL)))))
        usage = process_usage([*LES_TARIFFS, "edcm", workbook, "--out", folder])
        with_workings = process_usage([*LES_TARIFFS, "edcm", workbook, "--workings", "--out", folder])
    yield Figure("EDCM: 1,000 sites, whole command", usage.seconds, "s")
    yield Figure("EDCM: 1,000 sites, with the workings", with_workings.seconds, "s")
