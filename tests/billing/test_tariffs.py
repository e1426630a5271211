"""Tariffs, bands and time bands come from the right place, or the bill is refused."""

import shutil
from datetime import date

import pytest

import les_tariffs
from tests.billing.networks import (
    HV_BOUNDARY,
    NOVEMBER,
    SCHEDULE,
    TIME_BANDS,
    A,
    B,
    amounts,
    customer,
    data,
    during,
    mostly,
    mpan,
    network,
    refusal,
    warned,
)
from tests.schedule.schedules import ANNEX_2, BANDS, edited, row_of
from tests.support import AREAS, DATA, REFERENCE, needs_reference

MONDAY = (date(2022, 11, 7),) * 2


@pytest.fixture
def one(tmp_path, runs):
    """The files for one day of one fully settled customer."""

    def files(entry, boundary="HV", days=MONDAY, **details):
        readings = data(tmp_path, days, {(A, "AI"): 10, (A, "AE"): 0, (A, "RI"): 0})
        path = network(tmp_path, "fully-settled", boundary, entry, **details)
        return {"network": path, "data": readings, "tariffs": runs["B"], "time_bands": TIME_BANDS}

    return files


FLAT = customer(A, "Domestic Aggregated")


@pytest.mark.parametrize(
    ("entry", "details", "tariff"),
    [
        (customer(A, "HV Site Specific", 422), {}, "HV Site Specific Band 1"),
        (customer(A, "hv site-specific", 422.5), {}, "HV Site Specific Band 2"),
        (customer(A, "LV Sub Site Specific", 232), {}, "LV Sub Site Specific Band 4"),
        (customer(A, "HV Site Specific Band 3", 10), {}, "HV Site Specific Band 3"),
        (customer(A, "Non-Domestic Aggregated", annual_kwh=12553), {}, "Non-Domestic Aggregated Band 2"),
        (customer(A, "HV Site Specific", 500), {"final_demand": False}, "HV Site Specific No Residual"),
        (customer(A, "LV Generation Site Specific no RP charge"), {}, "LV Generation Site Specific"),
    ],
)
def test_the_band_follows_from_capacity_or_usage_unless_named(one, entry, details, tariff):
    assert set(les_tariffs.bill(**one(entry, **details)).lines["tariff"]) == {tariff}


def test_bands_are_those_of_the_year_or_the_users_own(tmp_path, one):
    files = one(customer(A, "HV Site Specific", 450), days=(date(2027, 11, 8),) * 2)
    files["tariffs"] = les_tariffs.run(DATA / "cdcm-2027-28.xlsx")
    assert set(les_tariffs.bill(**files).lines["tariff"]) == {"HV Site Specific Band 1"}  # up to 500 kVA from 2026
    (tmp_path / "limits.csv").write_text("group,p40,p70,p85\nHV,100,200,450\n")
    own = les_tariffs.bill(**files, boundaries=tmp_path / "limits.csv")
    assert set(own.lines["tariff"]) == {"HV Site Specific Band 3"}


@pytest.mark.parametrize(
    ("limit", "users", "band", "fallback"), [(600, False, 1, False), ("tbc", False, 2, True), (600, True, 2, False)]
)
def test_a_schedules_own_bands_give_way_to_the_users_or_with_a_warning(tmp_path, limit, users, band, fallback):
    def change(sheets):
        sheets[BANDS] = [[limit if cell == 422 else cell for cell in row] for row in sheets[BANDS]]

    (limits := tmp_path / "limits.csv").write_text("group,p40,p70,p85\nHV,422,1000,1800\n")
    bill = les_tariffs.bill(
        network(tmp_path, "difference", "HV", HV_BOUNDARY),
        tariffs=edited(tmp_path, change),
        data=data(tmp_path, MONDAY, {(A, "AI"): 10}),
        boundaries=limits if users else None,
    )
    assert set(bill.lines["tariff"]) == {f"HV Site Specific Band {band}"}
    assert warned(bill, "The built-in boundaries stand in") == fallback


@pytest.mark.parametrize(("boundary", "p_per_day"), [("LV", 9.45), ("LV Sub", 7.30), ("HV", 6.71), ("EHV", 4.35)])
def test_the_boundary_picks_the_table(one, boundary, p_per_day):
    bill = les_tariffs.bill(**one(FLAT, boundary))
    assert bill.lines.query("line == 'fixed'")["rate"].tolist() == [p_per_day]
    assert bill.single_supplier.empty == warned(bill, "no single-supplier comparison") == (boundary == "EHV")


def test_with_no_agreed_capacity_the_comparison_takes_the_peak_and_says_so(one):
    bill = les_tariffs.bill(**one(FLAT))
    assert bill.single_supplier.query("line == 'capacity'")["quantity"].tolist() == [20]
    assert warned(bill, "takes its peak demand, 20 kVA")


@pytest.mark.parametrize(
    ("entry", "boundary", "words"),
    [
        (customer(A, "HV Site Specfic", 5), "HV", 'Did you mean "HV Site Specific"?'),
        (customer(A, "HV Site Specific", 5), "LV", 'the 146B.1 table for 2022/23 has no tariff "HV Site Specific Band'),
        (customer(A, "HV Site Specific"), "HV", "Give its import_capacity_kva, or name the band"),
        (customer(A, "Non-Domestic Aggregated", 5), "HV", "Give its annual_kwh"),
        (FLAT | {"export_tariff": "Domestic Aggregated"}, "HV", "cannot have the export tariff"),
        (customer(A, "EHV", 5), "HV", '"EHV" is not a known tariff'),
        (customer(A, "EHV", 5), "EHV", "the boundary has no import tariff"),
        (FLAT | during("2023-01-01"), "HV", "no MPAN with a tariff is connected"),
    ],
)
def test_a_tariff_that_cannot_be_found_is_refused(one, entry, boundary, words):
    assert words in refusal(**one(entry, boundary))


@pytest.mark.parametrize(
    ("boundary", "mpans", "words"),
    [
        ("HV", [mpan(A, "boundary", "AAAA", "HV Site Specific Band 1")], "has no import capacity"),
        ("HV", [HV_BOUNDARY, HV_BOUNDARY | {"core": B}], "would both be billed"),
        ("EHV", [HV_BOUNDARY], "is a CDCM tariff"),
        ("EHV", [HV_BOUNDARY | {"tariff": "Private netwrk 1"}], 'Did you mean "Private network 1"?'),
    ],
)
def test_a_boundary_that_cannot_be_billed_is_refused(tmp_path, boundary, mpans, words):
    path = network(tmp_path, "difference", boundary, *mpans)
    assert words in refusal(path, tariffs=SCHEDULE, data=data(tmp_path, MONDAY, {(A, "AI"): 1}))


def test_an_ehv_site_may_be_found_by_its_mpan_and_is_checked_against_its_band(tmp_path):
    works_2 = "9900000001028"  # in band 1, which ends at 5,000 kVA
    path = network(tmp_path, "difference", "EHV", mpan(works_2, "boundary", "AAAA", "EHV", 6000))
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, MONDAY, {(works_2, "AI"): 1}))
    assert amounts(bill.lines, tariff="Works 2 import")["fixed"] == 161.94
    assert warned(bill, "priced in band 1, but MPAN 9900000001028 has the capacity of band 2")


def test_an_amended_ehv_site_changes_rate_on_its_day_and_keeps_the_months_peak(tmp_path):
    def amend(sheets):
        header, works = row_of(sheets[ANNEX_2], "Name"), row_of(sheets[ANNEX_2], "Works 2")
        amended = ["21/11/2022", *works[:7], 100.0, *works[8:]]
        sheets["Annex 6 New or Amended EHV"] = [["Effective from date", *header], amended]

    path = network(tmp_path, "difference", "EHV", mpan(A, "boundary", "AAAA", "Works 2", 1000))
    readings = data(tmp_path, NOVEMBER, {(A, "AI"): mostly(1, {"2022-11-02 00:00": 550}), (A, "RI"): 0})
    lines = les_tariffs.bill(path, tariffs=edited(tmp_path, amend), data=readings).lines
    assert lines.query("line == 'fixed'")[["quantity", "rate"]].values.tolist() == [[20, 16194.39], [10, 100]]
    assert lines.query("line == 'exceeded_capacity'")["quantity"].tolist() == [100 * 20, 100 * 10]


def test_a_year_before_residual_bands_has_plain_names(tmp_path, one, runs):
    folder = shutil.copytree(runs["B"], tmp_path / "run")
    (folder / "summary.json").write_text((folder / "summary.json").read_text().replace("2022/23", "2021/22"))
    (folder / "tariffs.csv").write_text((folder / "tariffs.csv").read_text().replace(" Band 4", ""))
    files = one(customer(A, "LV Site Specific Band 1"), days=(date(2021, 11, 8),) * 2) | {"tariffs": folder}
    assert amounts(les_tariffs.bill(**files).lines, tariff="LV Site Specific")["fixed"] == 14.99


def test_a_folder_must_be_for_the_right_year_and_solution(one, runs):
    files = one(FLAT)
    assert "needs the tariffs of 2022/23, but those given are for 2023/24" in refusal(
        **files | {"tariffs": runs["B next"]}
    )
    assert "for solution B, not A" in refusal(**files, solution="a")
    assert "for solution A, not B" in refusal(**files | {"tariffs": [runs["B"], runs["A next"]]})
    assert "for the same year" in refusal(**files | {"tariffs": [runs["B"], runs["B"]]})
    assert "for solution B, not A" in refusal(**one(FLAT, solution="A"))
    assert warned(les_tariffs.bill(**one(FLAT) | {"tariffs": [runs["B"], runs["B next"]]}), "was not used")


def test_what_is_missing_is_named(tmp_path, one):
    files = one(FLAT)
    assert "Add --time-bands" in refusal(**files | {"time_bands": None})
    assert "no published schedule has them" in refusal(**files | {"tariffs": SCHEDULE})
    assert "No tariffs were given" in refusal(**files | {"tariffs": ()})
    assert "has no tariffs.csv or edcm.csv" in refusal(**files | {"tariffs": tmp_path})


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("summary.json", None, "there is no summary.json"),
        ("summary.json", lambda text: text[:50], "gives no charging year"),
        ("summary.json", lambda text: "[]", "gives no charging year"),
        ("summary.json", lambda text: '{"year": "2022/23", "cells": 224}', "another command has written over it"),
        ("tariffs.csv", lambda text: text.replace(",6.71,", ",,"), "fixed is blank"),
        ("tariffs.csv", lambda text: text.replace(",6.71,", ",six,"), "not a number"),
        ("tariffs.csv", lambda text: text + text.splitlines()[1], "listed twice"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, one, runs, name, change, words):
    folder = shutil.copytree(runs["B"], tmp_path / "run")
    (folder / "tariffs.xlsx").unlink()
    if change:
        (folder / name).write_text(change((folder / name).read_text()))
    else:
        (folder / name).unlink()
    assert words in refusal(**one(FLAT) | {"tariffs": folder})


def test_every_way_of_giving_the_same_tariffs_agrees(tmp_path, one, runs):
    files = one(customer(A, "LV Site Specific", 10)) | {"solution": "A"}
    les_tariffs.schedule(SCHEDULE).write(tmp_path / "schedule")
    ways = [
        {"tariffs": runs["A"]},
        {"tariffs": runs["A"] / "tariffs.xlsx", "time_bands": SCHEDULE},
        {"tariffs": les_tariffs.run(solution="A")},
        {"tariffs": str(SCHEDULE), "time_bands": None},
        {"tariffs": [SCHEDULE, runs["A"]], "time_bands": None},
        {"tariffs": tmp_path / "schedule", "time_bands": None},
    ]
    bills = [les_tariffs.bill(**files | way).lines for way in ways]
    assert bills[0]["rate"].tolist() == [6.464, 0.736, 0.103, 295.15, 3.16, 6.25, 0.232]
    assert all(bill.equals(bills[0]) for bill in bills)


def test_solution_b_moves_the_atw_tariffs_from_the_published_ones(one, runs):
    bill = les_tariffs.bill(**one(FLAT, import_capacity_kva=500) | {"tariffs": [SCHEDULE, runs["B"]]})
    assert bill.single_supplier.query("line == 'fixed'")["rate"].tolist() == [5670.09]
    assert warned(bill, "differ from those of example-schedule")


def test_another_years_time_bands_are_flagged(one, runs):
    files = one(FLAT, days=(date(2023, 11, 6),) * 2) | {"tariffs": runs["B next"], "time_bands": SCHEDULE}
    assert warned(les_tariffs.bill(**files), "the time bands of 2022/23 were used for 2023/24")


@needs_reference
@pytest.mark.parametrize("area", AREAS)
def test_each_published_schedule_bills_as_our_own_run_of_its_inputs(tmp_path, area):
    schedule = next((REFERENCE / "published" / "2022-23").glob(f"{area}.*"))
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, area=area)
    readings = data(tmp_path, MONDAY, {(A, "AI"): 300, (A, "RI"): 200})
    ours = les_tariffs.run(REFERENCE / "cdcm" / "2022-23" / f"{area}.xlsx")
    published = les_tariffs.bill(path, tariffs=schedule, data=readings)
    assert published.lines.equals(les_tariffs.bill(path, tariffs=ours, time_bands=schedule, data=readings).lines)
    assert published.lines["quantity"][:3].sum() == 48 * 300
    if area != "WMID":
        path = network(tmp_path, "difference", "HV", HV_BOUNDARY)
        assert f"for {area}, but the MPANs' first digits are those of WMID" in refusal(path, tariffs=ours)
