"""The area, the tariff's name or ID, its band, final demand, and MPANs that are billed together."""

import json
import shutil
from datetime import date

import pytest

import les_tariffs
from arp_inputs.billing.network import read_network
from benchmarks.meter_files import mpan_core
from les_billing.billing.tariff_ids import with_tariff_names
from tests.billing.networks import (
    HV_BOUNDARY,
    NOVEMBER,
    SCHEDULE,
    TIME_BANDS,
    A,
    B,
    C,
    amounts,
    customer,
    data,
    during,
    kwh,
    mostly,
    mpan,
    network,
    refusal,
    warned,
)
from tests.schedule.schedules import ANNEX_1, edited, row_of
from tests.support import REFERENCE, needs_reference

SUNDAY = (date(2022, 11, 6),) * 2  # all green
YEAR = (date(2022, 4, 1), date(2023, 3, 31))
EASTERN, INDEPENDENT = mpan_core(1, 10), mpan_core(1, 25)
FLAT = customer(A, "Domestic Aggregated")


@pytest.fixture
def bill(tmp_path, runs):
    """A Sunday's bill, with 10 kWh in each half hour of each MPAN."""

    def billed(*mpans, metering="fully-settled", boundary="HV", details=None, **changes):
        path = network(tmp_path, metering, boundary, *mpans, **details or {})
        series = {(one["core"], channel): 10 * (channel == "AI") for one in mpans for channel in ("AI", "RI")}
        files = {"tariffs": runs["B"], "time_bands": TIME_BANDS, "data": data(tmp_path, SUNDAY, series)}
        return les_tariffs.bill(path, **files | changes)

    return billed


def run_for(company, folder, runs, solution="B"):
    """As the first release wrote it, with no area."""
    folder = shutil.copytree(runs[solution], folder / company)
    summary = json.loads((folder / "summary.json").read_text())
    del summary["area"]
    (folder / "summary.json").write_text(json.dumps(summary | {"company": company}))
    return folder


def test_another_areas_results_are_refused(tmp_path, runs, bill):
    west = run_for("WPD West Midlands", tmp_path, runs)
    assert bill(FLAT, tariffs=west).notes == []
    for core, details, words in [
        (EASTERN, {}, "the MPANs' first digits are those of EPN"),
        (INDEPENDENT, {"area": "_A"}, "the network file gives the area as EPN"),
        (INDEPENDENT, {"distributor": "Eastern Power Networks"}, "the network's distributor is in EPN"),
    ]:
        message = refusal(FLAT | {"core": core}, function=bill, details=details, tariffs=west)
        assert f"these tariffs are for WMID, but {words}" in message
    assert bill(FLAT | {"core": EASTERN}, details={"area": "West Midlands"}, tariffs=west).total_gbp == 0.66
    assert "is not known" in refusal(FLAT, function=bill, details={"area": "Mercia"})
    assert warned(bill(FLAT, FLAT | {"core": EASTERN}, tariffs=west), "those of EPN and WMID")
    assert "were not checked against WMID" in bill(FLAT).notes[0]


@needs_reference
def test_west_midlands_tariffs_cannot_serve_an_eastern_claim(tmp_path, bill):
    west, east = (les_tariffs.load(REFERENCE / "cdcm" / "2022-23" / f"{area}.xlsx") for area in ("WMID", "EPN"))
    west.run("A").write(tmp_path / "west")
    path, dates = network(tmp_path, "fully-settled", "HV", FLAT | {"core": EASTERN}), {"request_date": "2023-05-01"}
    dates["implementation_date"] = "2022-04-01"
    for tariffs in (west, west.run("A"), tmp_path / "west", tmp_path / "west" / "tariffs.xlsx"):
        assert "are for WMID, but" in refusal(path, function=les_tariffs.rebate_claim, tariffs=tariffs, **dates)
    assert les_tariffs.rebate_claim(path, tariffs=east, **dates).warnings == []
    schedule = REFERENCE / "published" / "2022-23" / "WMID.xlsx"
    message = refusal(FLAT | {"core": INDEPENDENT}, function=bill, tariffs=east, time_bands=schedule)
    assert "these time bands are for WMID, but the tariffs of EPN.xlsx are for EPN" in message


def with_ids(folder, **ids):
    def change(sheets):
        header = row_of(sheets[ANNEX_1], "Tariff name")
        column = next((n for n, cell in enumerate(header) if str(cell).startswith("Open")), len(header))
        header[column : column + 1] = ["Open LLFCs"]
        for name, text in ids.items():
            row_of(sheets[ANNEX_1], name.replace("_", " "))[column : column + 1] = [text]

    return edited(folder, change)


@pytest.mark.parametrize(
    "name", ["Domestic Aggregated or CT with Residual", "Domestic Aggregated with Residual", 1, "001", "d02", "D03"]
)
def test_a_tariff_is_named_as_printed_or_by_its_id(tmp_path, bill, name):
    schedule = with_ids(tmp_path, Domestic_Aggregated_with_Residual="1, D01-D03")
    # Table 146B.3: 480 kWh at 0.123p, and 6.71p a day.
    lines = bill(customer(A, name), time_bands=schedule).lines
    assert amounts(lines, tariff="Domestic Aggregated") == {
        "unit_rate_1": 0, "unit_rate_2": 0, "unit_rate_3": 0.59, "fixed": 0.07,
    }  # fmt: skip


def test_an_id_needs_a_schedule_that_gives_it_to_one_tariff(tmp_path, bill):
    assert "If it is an LLFC or DUoS tariff ID, give a schedule" in refusal(customer(A, "H02", 500), function=bill)
    schedule = with_ids(tmp_path, HV_Site_Specific_Band_2="H02, 9", HV_Site_Specific_Band_3="9")
    les_tariffs.schedule(schedule).write(tmp_path / "schedule")
    for tariffs in (schedule, tmp_path / "schedule"):
        given = {"metering": "difference", "tariffs": tariffs, "time_bands": None}
        assert amounts(bill(HV_BOUNDARY | {"tariff": "H02"}, **given).lines)["fixed"] == 56.57  # 5,657.47p
        message = refusal(HV_BOUNDARY | {"tariff": 9}, function=bill, **given)
        assert 'the ID "9" to HV Site Specific Band 2 and to HV Site Specific Band 3' in message


def test_an_id_that_changes_meaning_is_split_on_1_april(tmp_path):
    listed, _ = read_network(network(tmp_path, "fully-settled", "HV", customer(A, "H02", 500)))
    ids = {year: {"H02": (f"HV Site Specific Band {band}",)} for year, band in ((2022, 2), (2023, 2), (2024, 3))}
    assert [(one.tariff[-1], one.connected.last) for one in with_tariff_names(listed, ids).mpans] == [
        ("2", date(2024, 3, 31)),
        ("3", date.max),
    ]


def test_a_faulty_row_of_a_schedule_is_named_when_it_is_needed(tmp_path, bill):
    def spoil(sheets):
        row = row_of(sheets[ANNEX_1], "HV Site Specific Band 2")
        row[row.index(5657.47)] = "ask us"

    given = {"metering": "difference", "tariffs": edited(tmp_path, spoil)}
    assert '"ask us", which is not a number' in refusal(HV_BOUNDARY, function=bill, **given)
    assert bill(HV_BOUNDARY | {"import_capacity_kva": 5}, **given).total_gbp > 0


def test_an_ehv_site_is_named_by_its_llfc_in_every_kind_of_tariffs(tmp_path, bill):
    les_tariffs.edcm().write(tmp_path / "edcm")
    les_tariffs.schedule(SCHEDULE).write(tmp_path / "schedule")
    for tariffs in (SCHEDULE, tmp_path / "schedule", tmp_path / "edcm", tmp_path / "edcm" / "edcm.xlsx"):
        site = mpan(A, "boundary", "AAAA", 102, 1000)
        lines = bill(site, metering="difference", boundary="EHV", tariffs=tariffs, time_bands=SCHEDULE).lines
        assert amounts(lines, tariff="Works 2 import")["fixed"] == 161.94


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (customer(A, "HV Site Specific Band 1", 2500), "is on HV Site Specific Band 1, but its 2,500 kVA is in band 4"),
        (customer(A, "LV Site Specific Band 2", 80), "its 80 kVA is in band 1"),
        (customer(A, "Non-Domestic Aggregated Band 1", annual_kwh=3572), "its 3,572 kWh is in band 2"),
        (customer(A, "HV Site Specific Band 1", 422), None),
        (customer(A, "Non-Domestic Aggregated Band 4", 5), None),
    ],
)
def test_a_named_band_stands_with_a_warning_if_it_does_not_fit(tmp_path, runs, bill, entry, words):
    result = bill(entry)
    assert set(result.lines["tariff"]) == {entry["tariff"]}
    files = {"data": tmp_path / "data.csv", "time_bands": TIME_BANDS, "tariffs": runs["A"]}
    dates = {"implementation_date": "2022-04-01", "request_date": "2023-05-01"}
    for made in (result, les_tariffs.rebate_claim(tmp_path / "network.toml", **files, **dates)):
        assert warned(made, words or "is in band") == bool(words)


@needs_reference
def test_what_the_wrong_band_and_no_residual_cost_in_the_east_midlands(tmp_path):
    """Only the fixed charge differs, by £140,027 − £55,471 at the boundary and £152,978 − £26,324 within."""
    core, model = mpan_core(1, 11), les_tariffs.load(REFERENCE / "cdcm" / "2022-23" / "EMID.xlsx")
    files = {"time_bands": TIME_BANDS, "data": data(tmp_path, YEAR, {(core, "AI"): 0})}
    files["tariffs"] = model.run(les_share=0.005)

    def billed(metering, role, band, **details):
        entry = mpan(core, role, "AAAA", f"HV Site Specific {band}", 2500)
        return les_tariffs.bill(network(tmp_path, metering, "HV", entry, **details), **files)

    right, wrong = (billed("difference", "boundary", band) for band in ("", "Band 1"))
    assert round(right.total_gbp - wrong.total_gbp) == 140_027 - 55_471
    assert warned(wrong, "its 2,500 kVA is in band 4")
    final = billed("fully-settled", "embedded", "")
    exempt = billed("fully-settled", "embedded", "No Residual", final_demand=False)
    assert round(final.total_gbp - exempt.total_gbp) == 152_978 - 26_324
    assert "the network is final demand" in refusal("fully-settled", "embedded", "No Residual", function=billed)


EXEMPT = customer(A, "HV Site Specific No Residual", 500)
GENERATOR_3, WORKS_2 = ({"tariff": name, "import_capacity_kva": 100} for name in ("Generator 3", "Works 2"))


@pytest.mark.parametrize(
    ("entry", "boundary", "details", "words"),
    [
        (EXEMPT, "HV", {}, "but the network is final demand, since its file does not say otherwise"),
        (EXEMPT, "HV", {"final_demand": True}, "but the network is final demand, as its file says"),
        (customer(A, "HV Site Specific Band 2", 500), "HV", {"final_demand": False}, "network is not final demand"),
        (FLAT, "HV", {"final_demand": False}, "is on Domestic Aggregated, but the network is not final demand"),
        (FLAT, "HV", {"tariff": "HV Site Specific No Residual"}, "since the boundary is on HV Site Specific No Res"),
        (EXEMPT, "EHV", WORKS_2, "final demand, since Works 2 is priced with the residual of band 1"),
        (FLAT, "EHV", GENERATOR_3, "not final demand, since Generator 3 is priced with no residual"),
        (customer(A, "EHV", 5), "EHV", GENERATOR_3 | {"final_demand": True}, "priced with no residual, but"),
        (customer(A, "EHV", 5), "EHV", WORKS_2 | {"final_demand": False}, "band 1, but the network is not"),
    ],
)
def test_a_network_is_final_demand_or_not_as_a_whole(runs, bill, entry, boundary, details, words):
    assert words in refusal(entry, function=bill, boundary=boundary, details=details, tariffs=[runs["B"], SCHEDULE])


def test_the_boundarys_own_tariff_can_show_that_a_network_is_not_final_demand(tmp_path, runs, bill):
    inside = bill(
        customer(A, "HV Site Specific", 50), boundary="EHV", details=GENERATOR_3, tariffs=[runs["B"], SCHEDULE]
    )
    assert set(inside.lines["tariff"]) == {"HV Site Specific No Residual"}
    at_boundary = EXEMPT | {"role": "boundary"}
    assert warned(bill(at_boundary, metering="difference"), "was taken not to be final demand")
    assert not warned(bill(at_boundary, metering="difference", details={"final_demand": False}), "final demand")
    assert "as its file says" in refusal(
        at_boundary, function=bill, metering="difference", details={"final_demand": True}
    )
    assert bill(FLAT, EXEMPT | {"core": B} | during(last="2022-10-31")).total_gbp == 0.66
    path, dates = network(tmp_path, "fully-settled", "HV", EXEMPT), {"implementation_date": "2022-04-01"}
    message = refusal(path, function=les_tariffs.rebate_claim, tariffs=runs["A"], request_date="2023-05-01", **dates)
    assert "as a whole" in message


WORKS, SECOND_FEED = customer(A, "HV Site Specific", 500), {"core": B, "role": "embedded", "billed_with": A}


def test_mpans_billed_together_pay_one_fixed_charge_on_their_added_readings(tmp_path, runs):
    peaks = {A: {"2022-11-06 02:00": 200}, B: {"2022-11-06 02:00": 100, "2022-11-06 03:00": 250}}
    series = {(core, "AI"): mostly(10, own) for core, own in peaks.items()}
    series |= {(A, "RI"): mostly(0, {"2022-11-06 05:00": 10}), (B, "RI"): 0}
    repeated = SECOND_FEED | {"tariff": "hv site specific", "supplier": "AAAA"}
    for second in (SECOND_FEED, repeated):
        path = network(tmp_path, "fully-settled", "HV", WORKS, second, solution="A")
        bill = les_tariffs.bill(path, tariffs=runs["A"], time_bands=TIME_BANDS, data=data(tmp_path, SUNDAY, series))
        # 93 × 10 + 550 kWh; a joint peak of 2 × 300 kVA; and 10 − 0.33 × 20 kVArh.
        assert set(bill.lines["mpan"]) == {A}
        assert bill.lines["quantity"].tolist() == [0, 0, 1480, 1, 500, 100, 3.4]
        assert amounts(bill.lines)["fixed"] == 56.57
        assert bill.single_supplier["quantity"].tolist()[2] == 1480


def test_mpans_billed_together_may_have_monthly_kwh_and_their_own_dates(tmp_path, runs):
    path = network(tmp_path, "fully-settled", "HV", FLAT, SECOND_FEED | during("2022-11-16"))
    files = {"tariffs": runs["B"], "time_bands": TIME_BANDS}
    rows = [(A, "2022-10", 1, 2, 3), (A, "2022-11", 10, 20, 30), (B, "2022-11", 5, 5, 5)]
    assert les_tariffs.bill(path, kwh=kwh(tmp_path, *rows), **files).lines["quantity"].tolist() == [
        1, 2, 3, 31, 15, 25, 35, 30,
    ]  # fmt: skip
    assert f"MPAN {B} has no kWh by time band for 2022-11" in refusal(path, kwh=kwh(tmp_path, *rows[:2]), **files)
    assert f"MPAN {B} has no AI" in refusal(path, data=data(tmp_path, NOVEMBER, {(A, "AI"): 1}), **files)


@pytest.mark.parametrize(
    ("lead", "change", "words"),
    [
        (WORKS, {"billed_with": C}, "not a customer with a bill of its own"),
        (WORKS, {"billed_with": B}, "not a customer with a bill of its own"),
        (WORKS, {"tariff": "LV Site Specific"}, "has another tariff"),
        (WORKS, {"supplier": "BBBB"}, "has another supplier"),
        (WORKS, {"import_capacity_kva": 500}, "has its own import_capacity_kva"),
        (WORKS | during("2022-11-01"), during("2022-10-01"), "not connected on all of its days"),
    ],
)
def test_mpans_billed_together_must_agree(bill, lead, change, words):
    assert words in refusal(lead, SECOND_FEED | change, function=bill)


def test_one_customers_mpans_that_are_billed_apart_get_a_note(bill):
    result = bill(*(WORKS | {"core": core, "customer": "Mill"} for core in (A, B)))
    assert any('each of the MPANs of "Mill" pays its own fixed charge' in note for note in result.notes)
