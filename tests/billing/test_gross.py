"""Difference and shared metering cost what one supplier's meter at the boundary would."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import les_tariffs
from tests.billing.networks import (
    HV_BOUNDARY,
    NOVEMBER,
    SCHEDULE,
    A,
    B,
    C,
    G,
    amounts,
    data,
    during,
    mostly,
    mpan,
    network,
    refusal,
    starts,
    warned,
)

ROLES = {"difference": ("boundary", "embedded"), "shared": ("primary", "secondary")}
CDCM = {"tariff": "HV Site Specific", "export_tariff": "HV Generation Site Specific", "import_capacity_kva": 300}
EDCM = {"tariff": "Private network 1", "import_capacity_kva": 300, "export_capacity_kva": 100}
# Friday to Tuesday: a clock change, a month's end, and the start of the super-red season.
DAYS = date(2022, 10, 28), date(2022, 11, 1)


@pytest.mark.parametrize("metering", ROLES)
@pytest.mark.parametrize(("boundary", "terms"), [("HV", CDCM), ("EHV", EDCM)], ids=["CDCM", "EDCM"])
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32), reactive=st.booleans())
def test_both_ways_of_getting_gross_data_give_the_single_supplier_bill(
    tmp_path, metering, boundary, terms, seed, reactive
):
    # Start from what one meter would record, in whole Wh, and split it among a customer, a generator and the rest.
    net, used, generated, ri, re = np.random.default_rng(seed).integers(0, 300_000, (5, len(starts(*DAYS))))
    net = np.where(net % 10 == 0, 0, net - 100_000)
    rest = net - used + generated
    one_meter = {"AI": net.clip(0), "AE": (-net).clip(0)} | ({"RI": ri, "RE": re} if reactive else {})
    split = {(A, "AI"): rest.clip(0), (A, "AE"): (-rest).clip(0), (B, "AI"): used, (C, "AE"): generated}
    if reactive:
        split |= {(A, "RI"): ri - ri // 3, (B, "RI"): ri // 3, (A, "RE"): re - re // 2, (C, "RE"): re // 2}

    def billed(series, *others):
        path = network(tmp_path, metering, boundary, mpan(A, ROLES[metering][0], "AAAA") | terms, *others)
        readings = data(tmp_path, DAYS, {key: (wh / 1000).tolist() for key, wh in series.items()})
        return les_tariffs.bill(path, tariffs=SCHEDULE, data=readings)

    single = billed({(A, channel): wh for channel, wh in one_meter.items()})
    inside = [mpan(core, ROLES[metering][1], "BBBB") for core in (B, C)]
    added_up = billed(split, *inside)
    supplied = billed(split | {(G, channel): wh for channel, wh in one_meter.items()}, *inside, mpan(G, "gross"))
    assert single.lines.query("line == 'exceeded_capacity'")["amount_gbp"].sum() > 0
    for bill in (added_up, supplied):
        assert bill.lines.equals(single.lines)
        assert bill.single_supplier.equals(single.lines)
        assert bill.comparison["difference_gbp"].tolist() == [0, 0]
    assert supplied.gross_differences.empty


def with_gross(tmp_path, series, **gross):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, mpan(B, "embedded"), mpan(G, "gross", **gross))
    reactive = {(core, "RI"): 0 for core, _ in series}
    return {"network": path, "tariffs": SCHEDULE, "data": data(tmp_path, NOVEMBER, reactive | series)}


def test_given_both_the_gross_data_is_billed_and_the_difference_reported(tmp_path):
    series = {(A, "AI"): 60, (B, "AI"): mostly(40, {"2022-11-07 17:00": 140}), (G, "AI"): 100}
    bill = les_tariffs.bill(**with_gross(tmp_path, series))
    assert amounts(bill.lines, mpan=A)["unit_rate_1"] == 430.85  # 132 × 100 × 3.264; adding up has 3.26 more
    assert bill.gross_differences.values.tolist() == [["2022-11-07T17:00+00:00", "AI", 100, 200]]
    assert warned(bill, f"billed, at £{bill.total_gbp:,.2f}; adding up would give £{bill.total_gbp + 3.26:,.2f}")
    assert "gross-differences.csv" in [path.name for path in bill.write(tmp_path / "out")]


def test_gross_data_needs_no_other_meter(tmp_path):
    alone = les_tariffs.bill(**with_gross(tmp_path, {(G, "AI"): 100}))
    partly = les_tariffs.bill(**with_gross(tmp_path, {(G, "AI"): 100, (A, "AI"): 60}))
    assert amounts(alone.lines)["unit_rate_1"] == amounts(partly.lines)["unit_rate_1"] == 430.85
    assert alone.warnings == []
    assert warned(partly, f"not checked against the settlement meters, since MPAN {B} has no AI")


def test_without_its_gross_data_the_meters_are_added_up_with_a_warning(tmp_path):
    bill = les_tariffs.bill(**with_gross(tmp_path, {(A, "AI"): 60, (B, "AI"): 40}))
    assert amounts(bill.lines)["unit_rate_1"] == 430.85
    assert warned(bill, f"the gross MPAN {G} has no readings")


def test_gross_data_must_cover_every_day_and_side_billed(tmp_path):
    assert "no gross MPAN for 1 November 2022 to 9 November" in refusal(
        **with_gross(tmp_path, {(G, "AI"): 100}, **during("2022-11-10"))
    )
    assert f"MPAN {G} has no AI readings" in refusal(**with_gross(tmp_path, {(G, "AE"): 100}))


def test_one_meter_keeps_import_and_export_in_the_same_half_hour(tmp_path):
    path = network(tmp_path, "difference", "HV", mpan(A, "boundary", "AAAA") | CDCM)
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, NOVEMBER, {(A, "AI"): 10, (A, "AE"): 4}))
    assert bill.lines.query("line == 'unit_rate_1'")["quantity"].tolist() == [1320, 528]


def test_export_with_no_tariff_is_not_billed_in_silence(tmp_path):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, mpan(B, "embedded"))
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, NOVEMBER, {(A, "AI"): 10, (B, "AE"): 11}))
    assert warned(bill, "the boundary has 1,440.0 kWh of export and no export tariff")
