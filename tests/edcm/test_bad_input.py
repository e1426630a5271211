import pytest

import les_tariffs
from tests.edcm.helpers import EXAMPLES, FCP, LRIC, STORED, charges, edited, refusal, results, write_csv
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv

FAULTS = [
    (FCP, {"935!J8": "Grop 5"}, "935!J8", '"Grop 5" is not a known location. Did you mean "Group 5"?'),
    (FCP, {"911!D10": "Nowhere"}, "911!D10", '"Nowhere" is not a known location'),
    (FCP, {"935!K8": 1010}, "935!K8", 'for "Works 2", "1010" is not a known customer category'),
    (FCP, {"935!K8": None}, "935!K8", "the customer category is blank"),
    (LRIC, {"913!D10": "Node 3"}, "913!D10", 'loop: "Node 3" to "Node 4" to "Node 5" to "Node 3"'),
    (FCP, {"911!D6": "Group 1"}, "911!D6", 'loop: "Group 1" to "Group 1"'),
    (FCP, {"935!B10": "works 2"}, "935!B10", "is repeated: it is also at 935!B8"),
    (FCP, {"911!B35": "Group 1"}, "911!B35", "is repeated: it is also at 911!B6"),
    (FCP, {"935!B10": None}, "935!B10", "the site has no name"),
    (FCP, {"935!C8": 0}, "935!C8", '"Works 2" has no import or export capacity'),
    (FCP, {"11!C21": None}, "11!C21", "the number of super-red hours is blank"),
    (FCP, {"11!C21": 0}, "11!C21", "the number of super-red hours is 0; it must be above 0"),
    (FCP, {"935!Z19": None}, "935!Z19", '"Works 13" is a customer for part of the year, but its super-red hours'),
    (FCP, {"935!Z19": 261}, "935!Z19", "more than the year's 260 super-red hours"),
    (FCP, {"935!Y8": 365}, "935!Y8", "is not a customer on any day"),
    (FCP, {"935!S8": 50}, "935!S8", "If it is a percentage, write 50%."),
    (FCP, {"935!T8": 3001}, "935!T8", "more capacity subject to DSM than import capacity"),
    (FCP, {"935!X8": 1.5}, "935!X8", "it must be a whole number"),
    (FCP, {"935!C7": "VOID"}, "935!X7", "is in a residual band but has no import capacity"),
    (FCP, {"935!AE8": None}, "935!AE8", "its final consumption is blank"),
    (FCP, {"935!M8": None}, "935!M8", "uses 132kV/EHV, but its network use factor there is blank"),
    (FCP, {"935!C8": "#REF!"}, "935!C8", "#REF!"),
    (FCP, {"935!H8": "=1+1"}, "935!H8", "formula"),
    (FCP, {"11!B52": 3}, "11!B52", "the minimum network use factor for 132kV is above the maximum"),
    (FCP, {"11!G36": 0}, "935!K13", "Give the override asset rate for 132kV/HV (table 1132)."),
    (FCP, {"11!C6": "2021/22"}, "11!C6", "before the EDCM had residual bands"),
    (FCP, {"935!T6": "Something else"}, "935!A6", "there is no column headed dsm_kva"),
]


@pytest.mark.parametrize(("workbook", "cells", "place", "words"), FAULTS)
def test_a_fault_is_named_with_its_cell(cli, tmp_path, workbook, cells, place, words):
    outcome = cli("edcm", edited(tmp_path, cells, workbook))
    assert outcome.status == 2
    assert any(f"edited.xlsx, {place}: " in line and words in line for line in outcome.err.splitlines()), outcome.err
    assert not (tmp_path / "results").exists()


def test_all_faults_come_at_once_and_set_off_no_others(tmp_path):
    cells = {"11!C21": None, "935!J8": "x", "935!K9": 7, "935!T10": 1e6, "935!C11": "lots", "911!D6": "Group 1"}
    assert len(refusal(edited(tmp_path, cells)).splitlines()) == len(cells)


def test_the_override_stands_in_for_missing_assets(tmp_path):
    result = les_tariffs.edcm(edited(tmp_path, {"11!G36": None, "11!B42": 200}))
    works_7 = result.build_up.set_index("site").notional_gbp_per_kva["Works 7"]
    assert works_7 == pytest.approx(2.03 * 200 * 1.024 * 0.95 / 1.10558)


def test_only_eight_linked_locations_count(tmp_path):
    chain = {f"913!D{row}": f"Node {row - 4}" for row in range(6, 16)}
    nine_on = [les_tariffs.edcm(edited(tmp_path, chain | {"913!E14": charge}, LRIC)) for charge in (0, 99)]
    assert any("only the first 8 locations" in warning for warning in nine_on[0].warnings)
    at_node_1 = [result.build_up.set_index("site").capacity_charge_1["Private network 31"] for result in nine_on]
    assert at_node_1[0] == at_node_1[1]


def site_rows():
    rows = read_csv(EXAMPLES / "sites.csv")
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def test_a_list_as_a_european_excel_saves_it(tmp_path):
    header, *rows = site_rows()
    rows = [[*row[:2], row[2].lstrip("0") or "0", *(cell.replace(".", ",") for cell in row[3:])] for row in rows]
    lines = [["EHV sites"], [], [heading.upper().replace("_", " ") for heading in header], *rows, [""] * len(header)]
    sites = write_csv(tmp_path / "sites.csv", lines, "utf-16", delimiter=";")
    assert charges(les_tariffs.edcm(FCP, sites=sites)) == results(FCP)


def test_an_unknown_heading_could_be_an_absent_column(tmp_path):
    header, *rows = site_rows()
    header[header.index("dsm_kva")] = "Interruptible"
    assert '"Interruptible" is not a known column' in refusal(sites=write_csv(tmp_path / "s.csv", [header, *rows]))


def test_a_csv_fault_names_its_line(tmp_path):
    rows = site_rows()
    assert "s.csv, line 62, column 1: the site" in refusal(sites=write_csv(tmp_path / "s.csv", [*rows, rows[1]]))


def test_lists_that_are_empty_or_too_long(tmp_path):
    header, first, *_ = site_rows()
    assert "the list of sites is empty" in refusal(sites=write_csv(tmp_path / "s.csv", [header]))
    rows = [["location", "parent", "charge_1", "kw", "kvar"], *[["x"]] * 20_001]
    assert "the limit is 20,000" in refusal(locations=write_csv(tmp_path / "l.csv", rows))
    newer = write_csv(tmp_path / "s.csv", [[*header, "format_version"], [*first, 2]])
    assert "Upgrade les-tariffs." in refusal(sites=newer)


def test_a_newer_template_is_refused(tmp_path):
    message = refusal(edited(tmp_path, {"General!D5": 2}, STORED / "edcm-inputs.xlsx"))
    assert "General!D5: this is template version 2" in message


def test_a_template_that_has_lost_a_heading(tmp_path):
    assert "no column headed Value" in refusal(edited(tmp_path, {"General!D4": None}, STORED / "edcm-inputs.xlsx"))


def test_a_cdcm_workbook_is_recognised():
    assert "this is a CDCM workbook" in refusal(EXAMPLE)


@pytest.mark.parametrize(
    "flags", [("--schedule", "x"), ("--data", "x"), ("--time-bands", "x"), ("--year", "2022/23"), ("--sites", "none")]
)
def test_flags_that_cannot_work(cli, flags):
    assert cli("edcm", *flags).status == 2


@pytest.mark.parametrize(
    ("workbook", "cells", "words"),
    [
        (FCP, {"11!C11": 32}, "11!C11: the direct cost is only £32 a year"),
        (FCP, {"11!C31": 2741}, "assets at 132kV come to"),
        (FCP, {"11!B31": 2838}, "11!B31: the CDCM system peak at GSP is far below"),
        (FCP, {"935!AE8": 14836}, '935!AE8: for "Works 2", final consumption is below'),
        (FCP, {"935!L8": 1}, '935!K8: for "Works 2", a network use factor is ignored'),
        (FCP, {"935!U8": 1000}, "because there is no export capacity"),
        (LRIC, {f"913!I{row}": 1000 for row in range(6, 36)}, "Write load as negative kW."),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, workbook, cells, words):
    assert words in "\n".join(les_tariffs.edcm(edited(tmp_path, cells, workbook)).warnings)


@needs_reference
def test_a_cdcm_from_before_residual_bands_is_refused():
    message = refusal(FCP, cdcm=REFERENCE / "cdcm" / "2021-22" / "WMID.xlsx")
    assert message.startswith("WMID.xlsx: the charging year is 2021/22, before the EDCM had residual bands.")
