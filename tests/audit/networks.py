"""Networks that reach every branch of the method, made from the fictional example."""

from dataclasses import replace
from functools import cache

import numpy as np

from cdcm_les.audit.restating import restated
from cdcm_les.boundaries import listed
from cdcm_les.editing import edit
from cdcm_les.options import Options
from cdcm_les.rules import tariffs_for_year
from les_tariffs.model import read_dataset
from les_tariffs.pricing import price
from tests.support import EXAMPLE

ALTERNATIVES = {
    "exceeded_capacity": "fold",
    "negative_charges": "floor",
    "hv_customer_costs": "exclude",
    "direct_transformation": "from-132kv",
}


@cache
def example():
    return read_dataset(EXAMPLE)


def changed(dataset, inputs):
    return replace(dataset, inputs=inputs, own_tariffs={})


def network(*, banded=True, target=1.0, extras=False):
    """With a `target` of 0.3 the residual is negative enough to floor fixed charges and some unit rates.

    `extras` adds LES volumes at all eight boundaries, given adders, extra MPANs and a given average customer.
    """
    dataset = example() if banded else replace(example(), year="2021/22", sources={})
    inputs = dataset.inputs if banded else restated(dataset.inputs, tariffs_for_year(2021))
    inputs = edit(inputs, "target_revenue_gbp", target, {}, scale=True)
    if extras:
        share = np.linspace(0.01, 0.05, 8)[:, None] * listed(inputs.tariffs)
        uneven = share[..., None] * inputs.volumes[0] * np.linspace(0.2, 1, 7)
        inputs = replace(inputs, les_share=share, les_volumes=uneven)
        inputs = edit(inputs, "given_adders", 1.125, {"tariff": "Domestic Aggregated", "route": ["ATW", "LDNO HV"]})
        inputs = edit(inputs, "extra_bad_debt_mpans", 5000, {})
        inputs = edit(inputs, "contributed_annuity_proportion", 0.3, {})
        if banded:
            where = {"tariff": "HV Site Specific No Residual", "component": "capacity"}
            inputs = edit(inputs, "les_average_volumes", 321, where)
            where = {"tariff": ["LV Site Specific Band 2", "Unmetered Supplies"], "component": "unit_rate_2"}
            inputs = edit(inputs, "les_average_volumes", 77, where)
    return changed(dataset, inputs)


def priced(solution="B", options=None, **kind):
    return price(network(**kind), Options(solution, **(options or {})))


# Between them: each solution, each answer to each option, both years' rules, and residuals of both signs.
VARIED = {
    "B": {"extras": True},
    "A-alternatives-negative": {"solution": "A", "options": ALTERNATIVES, "target": 0.3, "extras": True},
    "draft-negative": {"solution": "draft", "target": 0.3, "extras": True},
    "2021-B-alternatives-negative": {"options": ALTERNATIVES, "banded": False, "target": 0.3, "extras": True},
    "2021-A": {"solution": "A", "banded": False, "extras": True},
}
