"""The network file and the list of monthly kWh, as people save them."""

from dataclasses import astuple
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from arp_inputs.billing.monthly_kwh import read_monthly_kwh
from arp_inputs.billing.network import read_network
from les_billing.period import Period
from tests.billing.networks import EXAMPLES, A, B, kwh, refusal

HERE = Path(__file__).parent
TOML = (HERE / "network-v1.toml").read_text()
CSV = """Harbour estate's MPANs
Name;Harbour estate
Metering;Difference
Boundary;hv

MPAN;Role;Supplier;Tariff;Import capacity (kVA);Notes
14 0000 0000 010;Boundary;AAAA;HV Site Specific;500,0;by the gate
"""


def facts(path):
    found, _ = read_network(path)
    return found.name, found.metering, found.boundary, [astuple(one)[:10] for one in found.mpans]


def test_stored_version_1_files_still_open():
    boundary = (A, "boundary", "AAAA", "HV Site Specific", "", 500, None, None, "", (date.min, date.max))
    assert facts(HERE / "network-v1.toml") == ("Harbour estate", "difference", "HV", [boundary])
    sheet, _ = read_network(HERE / "network-v1.xlsx")
    assert (sheet.operator, sheet.at_boundary[0].import_capacity_kva) == ("Example Estates", 200)
    assert (sheet.mpans[3].annual_kwh, sheet.mpans[4].connected) == (17500, Period(date(2022, 9, 1)))
    assert read_monthly_kwh(HERE / "kwh-v1.csv")[0]["9900000200230", "2022-10"].kwh.tolist() == [190, 760, 520]


def test_the_template_workbook_is_the_toml_example():
    assert facts(EXAMPLES / "fully-settled.xlsx") == facts(EXAMPLES / "fully-settled.toml")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("network.toml", TOML.replace("\n", "\r\n").encode("utf-8-sig")),
        ("network.toml.txt", TOML.encode("utf-16")),
        ("network.toml", TOML.replace(f'"{A}"', A).replace("500", '"500"').encode()),
        ("network.toml", TOML.replace(" = ", "\xa0= ").encode()),
        ("network.csv", CSV.encode("cp1252")),
    ],
    ids=["Windows", "Notepad", "bare MPAN", "pasted", "CSV"],
)
def test_other_ways_of_saving_give_the_same_network(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert facts(tmp_path / name) == facts(HERE / "network-v1.toml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("name =", "version = 2\nname =", "line 1: this is network file version 2"),
        (A, "1400000000011", "line 5: the MPAN 1400000000011 fails its check digit"),
        (f'"{A}"', "1.4E+12", "line 5: the MPAN 1400000000000 has been rounded"),
        ("import_capacity_kva", "import_capacity_kw", 'line 9: "import_capacity_kw" is not known here. Did you mean'),
        ("500", "-500", "line 9: import_capacity_kva is -500"),
        ("500", "nan", "not a number"),
        ("500", "true", "not a number"),
        ("500", "[500]", "several values"),
        ("500", "1,500", "not valid TOML"),
        ("500", "500\nfinal_demand = false", "Move it above the first [[mpan]]"),
        ("500", "500\nfrom = 2022-11-02\nto = 2022-11-01", "ends before it starts"),
        ("500", '500\nfrom = "soon"', 'line 10: for from, "soon" is not a date'),
        ("500", "500\n" + TOML[TOML.index("[[mpan]]") :], "listed twice for the same days"),
        ('"AAAA"', "“AAAA”", "plain quotation marks"),
        ('"AAAA"', '""', "line 4: MPAN 1400000000010 has no supplier"),
        ('"difference" ', '"diference" ', 'Did you mean "difference"?'),
        ('"difference" ', '"shared" ', 'the role "boundary", which shared metering does not have'),
        ('boundary = "HV"', "", "boundary is not given"),
        ('boundary = "HV"', 'boundary = "HV"\ntariff = "x"', "Give it with the boundary MPAN"),
        ('boundary = "HV"', 'boundary = "HV"\nscotland = "perhaps"', "Write true or false"),
        ("[[mpan]]", "[mpan]", "Start each one with a line [[mpan]]"),
        ("tariff =", "notes =", "no boundary MPAN has a tariff"),
    ],
)
def test_a_faulty_network_is_refused(tmp_path, old, new, words):
    (tmp_path / "network.toml").write_text(TOML.replace(old, new), encoding="utf-8")
    assert words in refusal(tmp_path / "network.toml", function=read_network)


@pytest.mark.parametrize(("last", "doubts"), [("02/10/2022", 1), ("31/10/2022", 0)])
def test_dates_are_day_first_with_a_warning_unless_one_shows_it(tmp_path, last, doubts):
    (tmp_path / "network.toml").write_text(f'{TOML}from = "01/09/2022"\nto = "{last}"\n')
    found, _ = read_network(tmp_path / "network.toml")
    assert (found.mpans[0].connected.first, len(found.warnings)) == (date(2022, 9, 1), doubts)


def test_a_list_of_kwh_needs_a_row(tmp_path):
    assert "no rows below the header" in refusal(kwh(tmp_path), function=read_monthly_kwh)


def test_a_sheets_faults_are_all_named_by_cell(tmp_path):
    book = openpyxl.load_workbook(HERE / "network-v1.xlsx")
    for cell, value in {"A10": "final_demnd", "B10": "no", "I15": "kwh", "A16": 9.9e12, "G16": "#REF!"}.items():
        book.active[cell] = value
    book.save(tmp_path / "network.xlsx")
    message = refusal(tmp_path / "network.xlsx", function=read_network)
    assert sorted(line.split(":")[0].split("!")[1] for line in message.splitlines()) == ["A16", "B10", "G16", "I15"]


def test_too_many_mpans_are_refused(tmp_path):
    (tmp_path / "network.csv").write_text("core,role\n" + f"{A},embedded\n" * 20_001)
    assert "the limit of 20,000" in refusal(tmp_path / "network.csv", function=read_network)


@pytest.mark.parametrize("month", ["2022-10", "2022/10", "Oct-22", "October 2022", "10/2022", "01/10/2022", "44835"])
def test_a_month_as_excel_leaves_it(tmp_path, month):
    assert list(read_monthly_kwh(kwh(tmp_path, (A, month, 1, 2, 3)))[0]) == [(A, "2022-10")]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((B, "10/02/2022", 1, 2, 3), "not a month or its first day"),
        ((B, "2022-13", 1, 2, 3), "not a month"),
        ((B, "2022-10", 1, "", 3), "amber_kwh is blank"),
        ((B, "2022-10", -1, 2, 3), "red_kwh is -1"),
        (("1.4E+12", "2022-10", 1, 2, 3), "rounded"),
        ((A, "Oct-22", 1, 2, 3), "a second row for 2022-10"),
    ],
)
def test_faulty_kwh_are_refused(tmp_path, row, words):
    message = refusal(kwh(tmp_path, (A, "2022-10", 1, 2, 3), row), function=read_monthly_kwh)
    assert message.startswith("kwh.csv, line 3")
    assert words in message
