"""What follows from the table of rules and the inputs' records, and the check that the revenue gap adds up."""

import copy
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import les_tariffs
from arp_inputs.cdcm.description import CDCM
from arp_inputs.edcm.description import EDCM
from arp_inputs.pcdm.description import PCDM
from arp_inputs.tables.models import records
from arp_inputs.tables.models.opening import open_pack
from cdcm_les import model, rules
from cdcm_les.audit.restating import restated
from cdcm_les.base.specs import Usual
from cdcm_les.checks.results import UNEXPLAINED, revenue_gaps_gbp
from cdcm_les.options import Options
from cdcm_les.rules import ALL_TARIFFS, NO_COUNTERPART, counterparts, in_bands, tariffs_listing
from cdcm_les.steps import matching
from cdcm_les.tariffs import Tariff
from les_tariffs import examples
from tests.cdcm.networks import BANDED, UNBANDED, random_network
from tests.support import EXAMPLE

DOMESTIC, UNMETERED = "Domestic Aggregated", "Unmetered Supplies"
STORAGE = Tariff("HV Storage", "site-specific", "HV", family="HV Storage", residual_group="HV")
SPLIT = replace(STORAGE, split_from="HV Site Specific")


def test_any_set_of_tariffs_survives_pickling_and_copying():
    inputs = random_network(1, BANDED.adding(STORAGE, after=DOMESTIC).without(UNMETERED))
    for twin in (pickle.loads(pickle.dumps(inputs)), copy.deepcopy(inputs)):
        assert twin.tariffs == inputs.tariffs != BANDED
        assert np.array_equal(model.calculate(twin).rounded.les, model.calculate(inputs).rounded.les)


def test_a_year_cannot_list_a_tariff_twice():
    with pytest.raises(ValueError, match=DOMESTIC):
        BANDED.adding(ALL_TARIFFS[DOMESTIC], after=UNMETERED)


@pytest.mark.parametrize(
    ("tariff", "earlier", "expected"),
    [
        (STORAGE, BANDED, [None] * 5),
        (SPLIT, BANDED, [f"HV Site Specific {band}" for band in ("No Residual", *(f"Band {n}" for n in "1234"))]),
        (SPLIT, UNBANDED, ["HV Site Specific"] * 5),
    ],
)
def test_a_tariffs_counterpart_is_the_one_that_it_came_from(tariff, earlier, expected):
    later = BANDED.adding(*in_bands(tariff), after=BANDED.names[-1])
    found = counterparts(later, earlier)[-5:]
    assert [None if t == NO_COUNTERPART else earlier.names[t] for t in found] == expected


def test_restating_moves_split_volumes_back_and_gives_a_withdrawn_tariff_none():
    later = BANDED.adding(*in_bands(SPLIT), after=DOMESTIC).without(UNMETERED)
    old, new = random_network(1), random_network(2, later)
    merged = restated(new, BANDED, old)
    band, parent, unmetered = "Band 2", "HV Site Specific Band 2", BANDED.names.index(UNMETERED)
    both = [later.names.index(name) for name in (f"HV Storage {band}", parent)]
    assert np.array_equal(merged.volumes[:, BANDED.names.index(parent)], new.volumes[:, both].sum(axis=1))
    assert not merged.volumes[:, unmetered].any()
    assert merged.load_factor[unmetered] == old.load_factor[unmetered]


def test_a_list_of_names_is_matched_to_the_smallest_set_that_has_them_unless_its_year_has_them_too(monkeypatch):
    later = BANDED.adding(STORAGE, after=DOMESTIC)
    monkeypatch.setattr(rules, "TARIFF_SETS", (later, BANDED, UNBANDED))
    monkeypatch.setitem(rules.RULES_FROM, 2040, rules.YearRules(later))
    assert tariffs_listing(BANDED.names) == tariffs_listing([DOMESTIC]) == BANDED
    assert tariffs_listing(BANDED.names, 2040) == tariffs_listing(later.names, 2022) == later
    assert tariffs_listing(UNBANDED.names, 2040) == UNBANDED


def test_no_step_names_a_tariff_or_tests_a_year():
    package = Path(model.__file__).parent
    for path in [*package.glob("steps/*.py"), *package.glob("les/*.py")]:
        code = re.sub(r'""".*?"""|#[^\n]*', "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        assert not re.search(r"\b20[2-9]\d\b|\.names\b|\.name\b|cdcm_les\.rules", code), path.name
        assert not any(name in code for name in ALL_TARIFFS), path.name


@pytest.mark.parametrize("described", [CDCM, PCDM, EDCM], ids=lambda described: described.name)
def test_every_required_input_has_names_and_a_place(described):
    assert [
        name for name in described.required if not (described.specs[name].names and described.specs[name].place)
    ] == []


def test_a_usual_range_in_a_pcdm_record_is_checked(monkeypatch):
    narrow = replace(PCDM.specs["lv_mains_usage"], usual=Usual(0.9, 0.95))
    monkeypatch.setitem(PCDM.specs, "lv_mains_usage", narrow)
    pack = open_pack([PCDM], examples.FOLDER / "pcdm" / "example-pcdm.xlsx", None)
    [warning] = pack.dataset().warnings
    assert warning.check == "unusual-percentage"
    assert warning.cause.endswith("90% to 95% is usual")
    assert warning.source.place


def test_a_new_table_is_titled_by_its_input_and_may_be_missing_only_if_that_has_a_default():
    spec = CDCM.specs["power_factor"]
    for default in (None, 0.95):
        [table] = records.numbered_tables({"power_factor": replace(spec, default=default)}, {}).values()
        assert (table.title, table.optional) == ("Power factor", default is not None)


def test_revenue_that_no_cause_explains_is_a_warning(monkeypatch):
    """As if a new cost had been given an adder, but had not been taken off the residual."""
    monkeypatch.setattr(matching, "PASS_THROUGHS", ["bad_debt_gbp"])
    result = les_tariffs.load(EXAMPLE).set("solr_gbp", 2e7).run()
    gaps = result.summary["revenue_gaps_gbp"]
    assert gaps[UNEXPLAINED] == 2e7
    assert sum(gaps.values()) == pytest.approx(
        result.summary["revenue_gbp"] - result.summary["target_revenue_gbp"], abs=0.05
    )
    [warning] = [problem for problem in result.warning_details if problem.check == "revenue-remainder"]
    assert not warning.note
    assert "£20,000,000 above the target" in warning.cause


@pytest.mark.parametrize("solution", ["A", "B", "draft"])
@pytest.mark.parametrize("negative_charges", ["keep", "floor"])
def test_the_known_causes_explain_the_whole_gap(solution, negative_charges):
    for seed, target_over_cost in enumerate([0.05, 0.4, 0.9, 2] * 2):
        inputs = random_network(seed, BANDED if seed < 4 else UNBANDED, target_over_cost, les_share=0.1)
        given = np.where(CDCM.specs["given_adders"].applies(inputs.tariffs), 1.5, np.nan)
        for each in (inputs, replace(inputs, given_adders=given, extra_solr_mpans=np.array(900.0))):
            options = Options(solution, negative_charges=negative_charges)
            assert UNEXPLAINED not in revenue_gaps_gbp(model.calculate(each, options))
