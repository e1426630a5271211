"""Schedules that the engine gives, held in memory."""

import functools
from dataclasses import replace

import numpy as np

from arp_inputs.schedule import read_schedule
from cdcm_les.base.axes import FIXED
from cdcm_les.base.problems import Source
from cdcm_les.model import calculate
from cdcm_les.pcdm.ldno_tariffs import ldno_tariffs
from cdcm_les.tariff_tables import tariff_tables
from les_schedule.published import Part, PublishedAdder, PublishedTariff
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.model import read_dataset
from tests.support import EXAMPLE

example = functools.cache(lambda: read_schedule(EXAMPLE_SCHEDULE))
inputs_of = functools.cache(lambda path: read_dataset(path).inputs)


def priced(inputs, discounts, adder_places=12):
    """The schedule that the engine gives. Its cells are laid out as the template has them."""
    calculation = calculate(inputs)
    tables, at_ehv = tariff_tables(inputs.tariffs, calculation.rounded), ldno_tariffs(calculation, discounts)

    def part(sheet, rows):
        tariffs = {}
        for number, row in enumerate(rows, 12):
            sources = tuple(Source("made", f"'{sheet}'!{column}{number}") for column in "DEFGHIJ")
            route = row.name.rpartition(": ")[0] or "ATW"
            tariffs[row.name] = PublishedTariff(route, row.tariff.name, True, row.charges.copy(), sources)
        return Part(tariffs)

    adders = {}
    for name, adder in zip(inputs.tariffs.names, calculation.adders.charged[0].round(adder_places), strict=True):
        source = Source("made", f"'Annex 7'!D{len(adders) + 5}")
        adders[name] = PublishedAdder(adder, {"Total": adder}, source, (source,))
    ldno = part("Annex 4", [*tables["LDNO"], *at_ehv.rows()])
    return replace(
        example(), tariffs=part("Annex 1", tables["ATW"]), ldno_tariffs=ldno, adders=Part(adders), band_rows=()
    )


def random_network(seed, workbook=EXAMPLE):
    """Residuals from far below the floors to well above, bands with no MPANs, given adders and 100% discounts."""
    chance, inputs = np.random.default_rng(seed), inputs_of(workbook)
    volumes = inputs.volumes * chance.uniform(0.5, 1.5, inputs.volumes.shape)
    if seed % 3 == 0 and inputs.tariffs.banded:
        volumes[:, inputs.tariffs.where(lambda t: t.band == f"Band {seed % 4 + 1}"), FIXED] = 0
    changed = replace(
        inputs,
        volumes=volumes,
        target_revenue_gbp=inputs.target_revenue_gbp * chance.uniform(0.15, 1.3),
        bad_debt_gbp=inputs.bad_debt_gbp * chance.uniform(-1, 1),
        ldno_discount=chance.uniform(0.1, 0.7, 4),
    )
    if seed % 4 == 1:
        given = calculate(changed).adders.charged * chance.uniform(0, 9)
        changed = replace(changed, given_adders=given)
    return changed, np.minimum(chance.uniform(0, 1.1, (5, 4)), 1)
