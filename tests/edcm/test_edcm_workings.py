"""`edcm --workings`, recalculated by LibreOffice after every saved result has been spoiled."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

import les_tariffs
from arp_inputs.edcm.customers import read_networks
from arp_inputs.edcm.workbook import read_edcm
from edcm_les.inputs import GENERAL_SPECS, LOCATION_SPECS, NOWHERE
from edcm_les.options import residual_options
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.workflows.edcm.networks import calculated_outcome
from outputs.edcm.network_tables import networks_table
from outputs.edcm.workings import AGREES, DIFFERS, as_workbook, build_workings, workings_workbook
from tests import libreoffice
from tests.edcm.helpers import EXAMPLES, FCP, LRIC, both_methods, results
from tests.edcm.test_networks import customers, metering
from tests.libreoffice import needs_libreoffice, values
from tests.support import EXAMPLE
from tests.workings import assert_fit_for_an_auditor, live_check, table, typed_inputs

dataset_of = cache(read_edcm)
LISTED = EXAMPLES / "embedded.csv"


def sometimes(random, chance, values, otherwise=0.0):
    return np.where(random.random(np.shape(values)) < chance, values, otherwise)


def other_locations(locations, random):
    """Other links, and flows and charges of either sign, some of them zero."""
    count = len(locations.names)
    idle = random.random(count) < 0.25
    numbers = {name: random.uniform(-3, 9, count) for name in LOCATION_SPECS}
    numbers |= {name: np.where(idle, 0, random.uniform(-9e3, 4e3, count)) for name in numbers if "charge" not in name}
    earlier = np.arange(count) - random.integers(1, 3, count)
    return replace(locations, link=sometimes(random, 0.8, np.maximum(earlier, NOWHERE), NOWHERE), **numbers)


def other_sites(sites, locations, random):
    """The first site, a private network's boundary, keeps both import and export."""
    count = len(sites.names)
    capacities = {
        name: sometimes(random, chance, random.uniform(100, 40_000, count), np.nan)
        for name, chance in (
            ("import_kva", 0.85), ("exempt_export_kva", 0.2), ("export_pre_2005_kva", 0.2),
            ("export_2005_2010_kva", 0.2), ("export_post_2010_kva", 0.3),
        )
    }  # fmt: skip
    capacities["import_kva"][0], capacities["export_post_2010_kva"][0] = 30_000, 25_000
    away, imports = sometimes(random, 0.3, random.random(count)), np.isfinite(capacities["import_kva"])
    return replace(
        sites,
        **capacities,
        location=random.integers(NOWHERE, len(locations.names), count),
        category=random.permutation(sites.category),
        generation_dominated=sometimes(random, 0.2, random.integers(0, 2, count), np.nan),
        sole_use_assets_gbp=random.uniform(0, 2e6, count),
        capitalised_om=sometimes(random, 0.3, random.random(count)),
        use_factor=sometimes(random, 0.9, random.uniform(0, 4, sites.use_factor.shape), np.nan),
        kw_per_kva=sometimes(random, 0.8, random.uniform(-1, 1.2, count)),
        kvar_per_kva=random.uniform(-1, 1, count),
        exposure=random.random(count),
        dsm_kva=np.nan_to_num(capacities["import_kva"]) * sometimes(random, 0.3, random.random(count)),
        super_red_export_kwh=random.uniform(0, 1e6, count),
        gsp_credit_kw=sometimes(random, 0.3, random.uniform(0, 5000, count)),
        credit_proportion=random.random(count),
        band=np.where(imports, random.integers(0, 5, count), 0).astype(float),
        days_not_customer=np.round(364 * away),
        hours_not_customer=np.where(away > 0, 200 * away, np.nan),
        consumption_kwh=random.uniform(0, 1e8, count),
    )


def outcome_of(workbook, seed=None, reading=None, allowed_revenue_gbp=None, **options):
    """The example with its private network or, given a seed, with every input changed."""
    dataset, (networks, _) = dataset_of(workbook), read_networks(LISTED)
    networks = [replace(networks[0], agreed_kva=np.full(2, np.nan))]
    inputs = replace(dataset.inputs, options=residual_options(**options))
    if seed is not None:
        random = np.random.default_rng(seed)
        general = {name: getattr(inputs.general, name) * random.uniform(0.9, 1.1) for name in GENERAL_SPECS}
        general |= {"days": 366, "direct_asset_rate_gbp_per_kw": 40 * (seed % 2)}
        general["allowed_revenue_gbp"] = allowed_revenue_gbp or general["allowed_revenue_gbp"]
        locations = other_locations(inputs.locations, random)
        sites = other_sites(inputs.sites, locations, random)
        inputs = replace(inputs, general=replace(inputs.general, **general), locations=locations, sites=sites)
        listed = tuple(replace(x, installed_kva=random.uniform(100, 9e3)) for x in networks[0].customers)
        networks = [replace(networks[0], customers=listed)]
    return calculated_outcome(replace(dataset, inputs=inputs), reading, networks, None, None)


def with_locations(workbook, change):
    dataset = dataset_of(workbook)
    return calculated_outcome(replace(dataset, inputs=change(dataset.inputs)), None, (), None, None)


def awkward_names(inputs):
    """To MATCH, "Node*" would find "Node 0", and so would "Node ?"."""
    names = ("Node 0", "Node*", "Node ?", "~Node", "x" * 300, "=1+1", "007", "7", *inputs.locations.names[8:])
    return replace(inputs, locations=replace(inputs.locations, names=names))


def no_locations(inputs):
    empty = {name: getattr(inputs.locations, name)[:0] for name in ("names", "link", *LOCATION_SPECS)}
    sites = replace(inputs.sites, location=np.full_like(inputs.sites.location, NOWHERE))
    return replace(inputs, locations=replace(inputs.locations, **empty), sites=sites)


def workbook_of(outcome):
    return as_workbook(build_workings(outcome), outcome)


def retyped(outcome, other):
    """One outcome's workbook with another's inputs typed in."""
    return libreoffice.all_overtyped(workbook_of(outcome), typed_inputs(build_workings(other)))


def with_input(outcome, name, index, value):
    workings = build_workings(outcome)
    sheet, *cell = workings[name][index].place
    return libreoffice.overtyped(as_workbook(workings, outcome), sheet.strip("'!"), xl_rowcol_to_cell(*cell), value)


@cache
def changes():
    """By name: the outcome that a workbook was written for, and the one whose inputs are then typed into it."""
    floored = {"allowed_revenue_gbp": 1e8, "floor_residual": True}
    return {
        "FCP": (outcome_of(FCP), outcome_of(FCP, 1, pool_bands=["1,2", "3,4"])),
        "LRIC": (outcome_of(LRIC), outcome_of(LRIC, 2, **floored)),
        "FCP with DCP 229": (outcome_of(FCP, reading="zero"), outcome_of(FCP, 3, "average", pool_bands="2,4")),
        "LRIC with DCP 229": (outcome_of(LRIC, reading="average"), outcome_of(LRIC, 4, "zero", 1e8)),
    }


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    commands = {
        "FCP": les_tariffs.edcm(FCP),
        "LRIC": les_tariffs.edcm(LRIC),
        "LES table": les_tariffs.edcm(
            LRIC, cdcm=EXAMPLE, embedded=EXAMPLES / "embedded-with-hv.csv", generic_generator_import=True
        ),
        "published": les_tariffs.edcm(schedule=EXAMPLE_SCHEDULE, embedded=LISTED),
        "metered": les_tariffs.edcm(FCP, embedded=customers(folder), **metering(folder, days=300)),
    }
    others = {"awkward names": with_locations(FCP, awkward_names), "no locations": with_locations(LRIC, no_locations)}
    return {name: result._outcome for name, result in commands.items()} | others


@pytest.fixture(scope="module")
def saved(outcomes):
    return {name: workbook_of(outcome) for name, outcome in outcomes.items()}


@pytest.fixture(scope="module")
def recalculated(saved, outcomes, tmp_path_factory):
    books = saved | {f"changed {name}": retyped(*pair) for name, pair in changes().items()}
    books["switched off"] = with_input(outcomes["LES table"], "dcp_229", (), 0)
    books["rebanded"] = with_input(outcome_of(FCP), "band", 0, 4)
    return libreoffice.recalculated(books, tmp_path_factory.mktemp("workings"))


def assert_results(sheets, outcome):
    if outcome.run:
        charges = [row[1:] for row in table(sheets, "Charges", "Charges")]
        assert charges == outcome.run.calculation.rounded.tolist()
    if settlements := outcome.settlements:
        paid = [row[-1] for row in table(sheets, "Private networks", "What each customer pays")]
        assert paid == pytest.approx([gbp for one in settlements for gbp in one.paid_gbp], abs=1e-6)
        rows = table(sheets, "Private networks", "What the customers pay, against")
        for row, (_, bill, rounding, netting, tables, pay) in zip(
            rows, networks_table(settlements).rows(), strict=True
        ):
            expected = ["none" if np.isnan(netting) else netting, rounding, tables, bill, pay]
            assert row[1:] == pytest.approx(expected, abs=1e-5)


@needs_libreoffice
@both_methods
def test_the_examples_recalculate_to_their_own_results(recalculated, workbook):
    sheets = values(recalculated["FCP" if workbook == FCP else "LRIC"])
    assert table(sheets, "Charges", "Charges") == results(workbook)


@needs_libreoffice
@pytest.mark.parametrize("case", ["FCP", "LRIC", "LES table", "published", "metered", "awkward names", "no locations"])
def test_every_cell_recalculates_to_what_was_saved(outcomes, saved, recalculated, case):
    sheets = values(recalculated[case])
    assert_results(sheets, outcomes[case])
    assert live_check(sheets) == AGREES
    libreoffice.assert_same_values(recalculated[case], saved[case])
    assert_fit_for_an_auditor(build_workings(outcomes[case]), saved[case])


@needs_libreoffice
@pytest.mark.parametrize("case", ["FCP", "LRIC", "FCP with DCP 229", "LRIC with DCP 229"])
def test_the_formulas_follow_a_change_to_every_input_and_option(recalculated, case):
    sheets = values(recalculated[f"changed {case}"])
    assert_results(sheets, changes()[case][1])
    assert live_check(sheets) == DIFFERS


def test_those_changes_reach_the_floors():
    calculations = [changed.run.calculation for _, changed in changes().values()]
    assert all(one.imports.floored.any() for one in calculations)
    assert calculations[1].residual.surplus_gbp > 0 > calculations[3].residual.total_gbp


@needs_libreoffice
def test_dcp_229_can_be_switched_off_in_the_workbook(recalculated):
    assert table(values(recalculated["switched off"]), "Charges", "Charges") == results(LRIC)


@needs_libreoffice
def test_a_private_network_takes_the_band_of_its_capacity_whatever_its_row_says(recalculated):
    assert table(values(recalculated["rebanded"]), "Charges", "Charges") == results(FCP)


def test_workings_need_the_charges(cli):
    outcome = cli("edcm", "--workings", "--template")
    assert (outcome.status, "which --template does not write" in outcome.err) == (2, True)


def test_too_many_sites_are_refused():
    outcome = outcome_of(FCP)
    with pytest.raises(les_tariffs.InputError, match="limited to 5,000 sites, and there are 6,000"):
        workings_workbook(replace(outcome, tariffs=outcome.tariffs * 100))
