from datetime import date, timedelta

import numpy as np
import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule
from les_schedule.base.mpan import check_digit
from tests.edcm.helpers import EXAMPLES, FCP, charges, edited, refusal, results, write_csv
from tests.schedule import schedules
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv

SCHEDULE = EXAMPLES.parent / "schedule" / "example-schedule-2022-23.xlsx"
HEADER = ["network", "customer", "side", "installed_kva", "mpan"]
WORKS, SHOP, SOLAR = (digits + check_digit(digits) for digits in ("990000000011", "990000000012", "990000000013"))
CUSTOMERS = [
    ["Private network 1", "Works", "import", 9000, WORKS],
    ["Private network 1", "Shop", "import", 6000, SHOP],
    ["Private network 1", "Solar", "export", 30000, SOLAR],
]
TIME_BANDS = [
    ["table", "band", "days", "dates", "times"],
    ["Super red", "Super red", "Monday to Friday", "November to February", "16:00 to 19:00"],
    ["Metered", "Red", "Monday to Sunday", "", "16:00 to 19:00"],
    ["Metered", "Amber", "Monday to Sunday", "", "07:00 to 16:00"],
    ["Metered", "Green", "Monday to Sunday", "", "00:00 to 07:00, 19:00 to 24:00"],
]


def customers(folder, rows=CUSTOMERS, more=()):
    return write_csv(folder / "customers.csv", [[*HEADER, *more], *rows])


def metering(folder, first=date(2021, 4, 1), days=365, skip=None):
    """Works takes 2,000 kWh a half hour and Shop 500. Solar makes 3,100, but only from 16:00 to 17:00."""
    rows = [["MPAN", "Channel", "Date", *range(1, 51)]]
    for day in (first + timedelta(n) for n in range(days)):
        count = {date(2021, 10, 31): 50, date(2022, 3, 27): 46}.get(day, 48)
        solar = [3100 * (count - n in (15, 16)) for n in range(count)]
        rows += [[WORKS, "AI", day, *[2000] * count], [WORKS, "RI", day, *[600] * count]] * (day != skip)
        rows += [[SHOP, "AI", day, *[500] * count], [SHOP, "RE", day, *[120] * count]]
        rows += [[SOLAR, "AE", day, *solar], [SOLAR, "RI", day, *[0] * count]]
    files = {"data": write_csv(folder / "data.csv", rows), "time_bands": write_csv(folder / "bands.csv", TIME_BANDS)}
    return files | {"time_zone": "clock"}


def test_sharing_changes_no_sites_charges_and_adds_up(cli, tmp_path):
    assert cli("edcm", FCP, "--embedded", customers(tmp_path)).status == 0
    rows = read_csv(tmp_path / "results" / "edcm-embedded.csv")
    # The boundary pays 0.405, 54368.96 and 2.68 on 12,000 kVA, and -0.319, 1835.98 and 0.08 on 27,000 kVA.
    assert [[row["super_red"], row["fixed"], row["capacity"]] for row in rows] == [
        ["0.405", "32621.38", "2.14"],
        ["0.405", "21747.58", "2.14"],
        ["-0.319", "1835.98", "0.07"],
    ]
    result = les_tariffs.edcm(FCP, embedded=customers(tmp_path))
    assert charges(result) == results(FCP)
    bill = 3.65 * np.array([54368.96, 2.68 * 12000, 1835.98, 0.08 * 27000])
    np.testing.assert_allclose(result.proof[["boundary_gbp", "unrounded_shares_gbp"]].T, [bill, bill], rtol=1e-12)
    np.testing.assert_allclose(result.proof.left_over_gbp, [0, 219, 0, 219], atol=1e-6)
    assert result.summary["networks"][0]["netting_gbp"] is None


def test_an_hv_customer_pays_the_les_table_and_the_gap_is_reported():
    result = les_tariffs.edcm(FCP, cdcm=EXAMPLE, embedded=EXAMPLES / "embedded-with-hv.csv")
    tariff = les_tariffs.run(EXAMPLE).table("LES EHV/HV").loc["HV Site Specific Band 2"]
    paid = (tariff.iloc[:3] @ [310_000, 1_150_000, 1_400_000] + tariff.fixed * 365) / 100
    super_red, fixed, capacity = results(FCP)[40][1:4]
    share = super_red * 1100 + (round(fixed * 900 / 42900, 2) + round(capacity * 40000 / 42900, 2) * 900) * 3.65
    network = result.summary["networks"][0]
    assert result.embedded.paid_gbp[1] == pytest.approx(paid)
    assert network["les_tables_gbp"] == pytest.approx(paid - share, abs=0.01)
    gaps = network["rounding_gbp"] + network["les_tables_gbp"] + (network["netting_gbp"] or 0)
    assert network["boundary_bill_gbp"] + gaps == pytest.approx(network["customers_pay_gbp"], abs=0.02)
    assert f"£{abs(paid - share):,.0f} a year" in result.warnings[0]


def test_a_boundary_is_banded_by_its_agreed_capacity(tmp_path):
    result = les_tariffs.edcm(edited(tmp_path, {"935!X7": 4}), embedded=customers(tmp_path))
    assert charges(result) == results(FCP)
    assert any("is priced in band 2, not band 4" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["Private network 1", "Kiosk", "import", 0], 'line 5, column 4: for "Kiosk", the installed capacity is 0'),
        (["Private network 1", "Kiosk", "both", 5], 'line 5, column 3: "both" is not a known side'),
        (["Private netwrk 11", "Kiosk", "import", 5], 'line 5, column 1: the network "Private netwrk 11" is not'),
        (["Private network 11", "Kiosk", "import", 5], "installed export capacity is zero"),
        (["Private network 1", "Kiosk", "import", 5, SHOP], f"line 5, column 2: the import of MPAN {SHOP} is repeated"),
        (["Private network 1", "Kiosk", "import", 5, "9900000000110"], "line 5, column 5: the MPAN"),
        (["Private network 1", "Kiosk", "import", 5, "", 9000], "9,000 kVA here and 12,000 kVA in the list of sites"),
        (["Private network 1", "Kiosk", "import", 5, "", "", "Domestic Aggregated"], "with --cdcm"),
    ],
)  # fmt: skip
def test_a_fault_in_the_list_names_its_row(tmp_path, row, words):
    assert words in refusal(embedded=customers(tmp_path, [*CUSTOMERS, row], ["agreed_kva", "tariff"]))


@pytest.mark.parametrize(
    ("tariff", "words"),
    [
        ("HV Site Specific Band 9", "Did you mean"),
        ("HV Generation Site Specific", "is an import MPAN"),
        ("Domestic Aggregated", "its units are not all given"),
    ],
)
def test_an_les_tariff_must_fit(tmp_path, tariff, words):
    rows = [*CUSTOMERS, ["Private network 1", "Kiosk", "import", 5, "", tariff]]
    assert words in refusal(cdcm=EXAMPLE, embedded=customers(tmp_path, rows, ["tariff"]))


def test_boundary_inputs_from_a_year_of_half_hourly_data(tmp_path):
    rows = [CUSTOMERS[0], [*CUSTOMERS[1], "HV Site Specific Band 4"], CUSTOMERS[2]]
    result = les_tariffs.edcm(FCP, cdcm=EXAMPLE, embedded=customers(tmp_path, rows, ["tariff"]), **metering(tmp_path))
    # November 2021 to February 2022 has 86 weekdays. On each, two half hours export 600 kWh and four import 2,500.
    by_hand = {"935!Q7": 4 * 2500 / 3 / 12000, "935!R7": 960 / 12000, "935!U7": 86 * 1200, "935!AE7": 365 * 46 * 2500}
    assert charges(result) == charges(les_tariffs.edcm(edited(tmp_path, by_hand)))
    assert "super-red export 103,200 (was 4,513,903); final consumption 41,975,000" in result.summary["changes"][-1]
    assert [warning for warning in result.warnings if "LES 132kV table" not in warning] == []

    netted = 86 * 2 * 2500 * (result.charges.import_super_red[0] + result.charges.export_super_red[0]) / 100
    assert result.summary["networks"][0]["netting_gbp"] == pytest.approx(netted, abs=0.01)
    shop = result.embedded.iloc[1]
    units = 365 * 500 * (6 * shop.unit_rate_1 + 18 * shop.unit_rate_2 + 24 * shop.unit_rate_3)
    assert shop.paid_gbp == pytest.approx((units + 365 * shop.fixed) / 100)


def test_less_than_a_year_is_scaled_with_a_warning(tmp_path):
    result = les_tariffs.edcm(FCP, embedded=customers(tmp_path), **metering(tmp_path, date(2022, 1, 3), 7))
    assert "scaled to 365 days and 260 super-red hours" in result.warnings[0]
    assert "super-red export 104,000 (was 4,513,903); final consumption 41,975,000" in result.summary["changes"][-1]


def test_missing_super_red_hours_in_the_data(tmp_path):
    summer = refusal(FCP, embedded=customers(tmp_path), **metering(tmp_path, date(2021, 6, 1), 7))
    assert 'customers.csv, line 2, column 1: the data for "Private network 1"' in summer
    assert "has no super-red hours" in summer
    gap = refusal(FCP, embedded=customers(tmp_path), **metering(tmp_path, date(2022, 1, 3), 7, date(2022, 1, 4)))
    assert f"data.csv, line 2: MPAN {WORKS} has no AI readings for the 48 half hours from 00:00 GMT on 4 Jan" in gap


@needs_reference
def test_a_real_published_boundary_tariff(tmp_path):
    schedule = REFERENCE / "published" / "2022-23" / "WMID.xlsx"
    rows = [["Takao Europe", "A", "import", 3000, "", 2000], ["Takao Europe", "B", "import", 1000]]
    result = les_tariffs.edcm(schedule=schedule, embedded=customers(tmp_path, rows, ["agreed_kva"]))
    boundary = result.charges.iloc[0]
    assert boundary.import_fixed > 0
    assert result.embedded.fixed.tolist() == pytest.approx([boundary.import_fixed * s for s in (0.75, 0.25)], abs=0.006)
    assert result.embedded.capacity.tolist() == [boundary.import_capacity / 2] * 2


def test_a_published_boundary_tariff_is_shared_like_a_calculated_one(cli, tmp_path):
    listed = EXAMPLES / "embedded.csv"
    outcome = cli("edcm", "--schedule", SCHEDULE, "--embedded", listed)
    assert (outcome.status, "bundled example" in outcome.out) == (0, False)
    assert les_tariffs.edcm(schedule=SCHEDULE, embedded=listed).embedded.equals(
        les_tariffs.edcm(embedded=listed).embedded
    )
    assert [row["import_fixed"] for row in read_csv(tmp_path / "results" / "edcm.csv")] == ["54368.96"]


def test_a_published_tariff_needs_a_known_site_and_its_capacity(tmp_path):
    message = refusal(schedule=SCHEDULE, embedded=customers(tmp_path, [*CUSTOMERS, ["Nowhere", "A", "import", 5]]))
    assert 'line 2, column 1: "Private network 1" has a published import capacity charge, but no agreed' in message
    assert 'line 5, column 1: there is no EHV site "Nowhere"' in message


def test_half_hourly_data_with_a_published_tariff(tmp_path):
    rows = [[*row, kva] for row, kva in zip(CUSTOMERS, (12000, "", 27000), strict=True)]
    result = les_tariffs.edcm(
        schedule=SCHEDULE, embedded=customers(tmp_path, rows, ["agreed_kva"]), **metering(tmp_path)
    )
    assert result.summary["networks"][0]["netting_gbp"] == pytest.approx(86 * 2 * 25 * (0.405 - 0.319))


def test_an_active_channel_follows_the_side_and_a_wildcard_finds_the_files(tmp_path):
    plain = metering(tmp_path, date(2022, 1, 3), 7)
    header, *lines = plain["data"].read_text().replace(",AI,", ",ACTIVE,").replace(",AE,", ",ACTIVE,").splitlines()
    for half in range(2):
        (tmp_path / f"active-{half}.csv").write_text("\n".join([header, *lines[half::2]]))
    result = les_tariffs.edcm(FCP, embedded=customers(tmp_path), **plain | {"data": tmp_path / "active-*.csv"})
    assert "super-red export 104,000 (was 4,513,903); final consumption 41,975,000" in result.summary["changes"][-1]


@pytest.mark.parametrize(("kva", "rate"), [(15, 2144), (9_000_000, 0)])
def test_installed_capacity_in_another_unit_gets_a_warning(tmp_path, kva, rate):
    rows = [["Private network 1", "Works", "import", kva], CUSTOMERS[2]]
    result = les_tariffs.edcm(FCP, embedded=customers(tmp_path, rows))
    assert result.embedded.capacity[0] == rate  # 2.68 × 12,000 ÷ installed
    (warning,) = result.warnings
    assert f'line 2, column 2: "Private network 1" has {kva:,} kVA of import capacity installed and 12,000' in warning


def test_a_doubtful_published_boundary_charge_gets_its_warning(tmp_path):
    schedule = schedules.edited(tmp_path, schedules.setting(schedules.ANNEX_2, "Private network 1", 8, "2,680"))
    (warning,) = les_tariffs.edcm(schedule=schedule, embedded=EXAMPLES / "embedded.csv").warnings
    assert "the import capacity charge for Private network 1 is read as 2680 p/kVA/day" in warning


UNITS = ("tariff", "red_kwh", "amber_kwh", "green_kwh", "super_red_kwh", "agreed_kva", "boundary_level", "billed_with")


def with_shop(folder, site, tariff, kva=500, *more, published=False):
    """A network of one HV customer that uses nothing."""
    boundary = [12000, "EHV"] if published else ["", ""]
    rows = [[site, "Shop", "import", kva, SHOP, tariff, 0, 0, 0, 0, *boundary, ""], *more]
    if site == "Generator 3":
        rows.append([site, "Solar", "export", 9000, SOLAR, "", "", "", "", "", *boundary, ""])
    given = {"schedule": SCHEDULE} if published else {"workbook": FCP}
    return les_tariffs.edcm(embedded=customers(folder, rows, UNITS), cdcm=EXAMPLE, **given)


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize(
    ("site", "tariff", "words"),
    [
        ("Works 2", "HV Site Specific No Residual", '"Works 2" is priced with the residual of band 1'),
        ("Generator 3", "HV Site Specific Band 2", '"Generator 3" is priced with no residual'),
        ("Generator 3", "Domestic Aggregated or CT with Residual", '"Shop" is on Domestic Aggregated, but'),
    ],
)
def test_a_network_is_final_demand_or_not_as_a_whole(tmp_path, site, tariff, words, published):
    with pytest.raises(les_tariffs.InputError, match=words):
        with_shop(tmp_path, site, tariff, published=published)


@pytest.mark.parametrize("published", [False, True])
def test_a_site_is_found_by_its_llfc_and_a_band_is_checked_against_capacity(tmp_path, published):
    result = with_shop(tmp_path, "102", "HV Site Specific Band 1", 2500, published=published)
    assert any("its 2,500 kVA is in band 4" in warning for warning in result.warnings)
    assert any("priced in band 1, but its agreed capacity is in band 2" in x for x in result.warnings) == published
    assert result.proof["boundary_gbp"][0] == pytest.approx(3.65 * 16194.39)


def test_mpans_billed_together_pay_one_fixed_charge(tmp_path):
    second = ["Works 2", "Shop", "import", 300, WORKS, "", 0, 0, 0, 0, "", "", SHOP]
    result = with_shop(tmp_path, "Works 2", "HV Site Specific Band 2", 300, second)
    result.write(tmp_path)
    first, other = read_csv(tmp_path / "edcm-embedded.csv")
    assert (float(first["fixed"]) > 0, other["fixed"], other["pays"]) == (True, "0.00", first["pays"])
    assert not any("is in band" in warning for warning in result.warnings)  # 600 kVA together
    with pytest.raises(les_tariffs.InputError, match="is not an import MPAN of this network"):
        with_shop(tmp_path, "Works 2", "HV Site Specific Band 2", 300, [*second[:-1], SOLAR])


def test_the_data_is_described_as_it_is_for_a_bill(cli, tmp_path):
    """Works in kW, with no MPAN and with end times: 3,000 kW from 16:00 to 19:00 on a Monday in January."""
    rows = [[f"2022-01-17 {n // 2:02}:{n % 2 * 30:02}", 3000 * (32 < n <= 38)] for n in range(1, 49)]
    solar = [["MPAN", "End", "Export"], *([SOLAR, time, 0] for time, _ in rows)]
    (tmp_path / "layout.toml").write_text('unit = "kW"\n')
    flags = ["--data", write_csv(tmp_path / "data.csv", [["Time", "Value"], *rows]), "--data-layout", "layout.toml"]
    flags += ["--data", write_csv(tmp_path / "solar.csv", solar)]
    flags += ["--mpan", WORKS, "--times", "end", "--time-bands", write_csv(tmp_path / "bands.csv", TIME_BANDS)]
    outcome = cli("edcm", FCP, "--embedded", customers(tmp_path, [CUSTOMERS[0], CUSTOMERS[2]]), *flags)
    assert outcome.status == 0
    clean = [[WORKS, "AI", "2022-01-17", *(kw / 2 for _, kw in rows)], [SOLAR, "AE", "2022-01-17", *[0] * 48]]
    files = {"data": write_csv(tmp_path / "clean.csv", [["MPAN", "Channel", "Date", *range(1, 49)], *clean])}
    expected = les_tariffs.edcm(FCP, embedded=tmp_path / "customers.csv", time_bands=tmp_path / "bands.csv", **files)
    paid = [float(row["paid_gbp"]) for row in read_csv(tmp_path / "results" / "edcm-embedded.csv")]
    assert paid == expected.embedded.paid_gbp.round(2).tolist()
    assert "--times" not in outcome.err + outcome.out
    assert "--data" in refusal(FCP, embedded=customers(tmp_path), times="end")


@needs_reference
def test_a_schedule_and_its_companions_must_be_for_one_area(tmp_path):
    west = REFERENCE / "published" / "2022-23" / "WMID.xlsx"
    site = next(site.name for site in read_schedule(west).ehv_sites.require() if not site.charges[1].any())
    eastern = "100000000011" + check_digit("100000000011")
    listed = customers(tmp_path, [[site, "Works", "import", 9000, eastern, 9000]], ["agreed_kva"])
    result = les_tariffs.edcm(embedded=listed, schedule=west)
    assert any("for WMID, but the MPANs' first digits are those of EPN" in warning for warning in result.warnings)
    assert "Give those of one area" in refusal(embedded=listed, schedule=west, cdcm=REFERENCE / "cdcm/2022-23/EPN.xlsx")
