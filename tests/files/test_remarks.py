"""A column of remarks is passed over with a note. One that may be ours under another heading is refused."""

import pytest

from arp_inputs.billing.network import read_network
from arp_inputs.edcm.customers import read_networks
from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.rules import tariffs_for_year
from tests.billing.networks import A, refusal

LISTS = {
    "network": (
        "metering,fully-settled\nboundary,LV\ncore,role,supplier,tariff,{}\n"
        + A
        + ",embedded,X,Domestic Aggregated,{}",
        lambda path: read_network(path)[1],
    ),
    "customers": ("network,customer,side,installed_kva,{}\nP,a,import,1,{}", lambda path: read_networks(path)[1]),
    "scenarios": (
        "input,change,value,{}\nload_factor,scale,0.99,{}",
        lambda path: read_scenarios(path, tariffs_for_year(2022)).file,
    ),
}


def read(kind, heading, cell, folder):
    text, reader = LISTS[kind]
    (path := folder / "list.csv").write_text(text.format(heading, cell))
    return reader(path)


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Analyst's remarks", "Agreed on the phone"),
        ("Tariff comments", "To be confirmed"),
        ("Owner", "Pricing team"),
        ("Sent to", "Finance"),
        ("Last checked", "01/02/2023"),
        ("Invoice no", "1042"),
        ("", "See email"),
    ],
)
def test_remarks_are_passed_over_with_a_note(kind, heading, cell, tmp_path):
    (note,) = read(kind, heading, cell, tmp_path).warnings

    assert note.note
    assert "were taken for remarks, and not read" in note.cause
    assert heading in note.cause


@pytest.mark.parametrize(
    ("kind", "heading", "cell", "words"),
    [
        ("network", "End date", "15 November", 'Did you mean "to"?'),
        ("network", "MIC", "tbc", 'Did you mean "import_capacity_kva"?'),
        ("network", "Suplier", "X", 'Did you mean "supplier"?'),
        ("network", "Left on", "15-Nov-22", 'head it "Notes". The list lacks: '),
        ("network", "", "100", "this column has values but no heading"),
        ("network", "Approved capacity", "100", 'Did you mean "import_capacity_kva"?'),
        ("network", "Disconnection date (see notes)", "15/11/2022", 'head it "Notes"'),
        ("network", "Leaves", "November 2022", 'head it "Notes"'),
        ("scenarios", "Scenario ref", "S1", 'Did you mean "case"?'),
        ("scenarios", "Units", "%", 'head it "Notes"'),
        ("scenarios", "Status", "Off", 'head it "Notes"'),
        ("customers", "Connected at", "132kV", 'Did you mean "boundary_level"?'),
        ("customers", "Tariff name", "LV Site Specific", 'Did you mean "tariff"?'),
        ("scenarios", "Scenario", "High", 'Did you mean "case"?'),
        ("scenarios", "Description of who", "Domestic Aggregated", 'Did you mean "tariff"?'),
        ("scenarios", "Include?", "No", 'head it "Notes"'),
    ],
)
def test_a_column_that_may_be_ours_is_refused(kind, heading, cell, words, tmp_path):
    assert words in refusal(kind, heading, cell, tmp_path, function=read)


def test_a_scenario_file_may_have_two_columns_of_notes(tmp_path):
    assert all(problem.note for problem in read("scenarios", "note,Remarks", "One,Two", tmp_path).warnings)
