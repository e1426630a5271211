"""`les-tariffs bands`, from the site list to the files."""

from pathlib import Path

import openpyxl
import pytest

import les_tariffs
from arp_inputs.bands.band_boundaries import read_boundaries
from arp_inputs.files import large_text
from cdcm_les.bands.banding import PUBLISHED
from les_tariffs import examples
from outputs.bands import files as band_files
from tests.support import read_csv

HEADER = "site,group,value"
SITES = [HEADER, "001,HV,422", "002,HV,450", "003,LV MIC,232", "004,LV no MIC,12553.5", "005,Domestic,"]


def saved(folder, lines, name="sites.csv", encoding="utf-8"):
    (folder / name).write_bytes("\r\n".join(lines).encode(encoding))
    return folder / name


def written(folder, name="bands.csv"):
    return (folder / "results" / name).read_text(encoding="utf-8-sig").splitlines()


@pytest.mark.parametrize(("year", "bands"), [("2022/23", "1243"), ("2026-27", "1132")])
def test_published_boundaries(cli, tmp_path, year, bands):
    outcome = cli("bands", saved(tmp_path, SITES), "--year", year)
    assert (outcome.status, outcome.err) == (0, "")
    assert written(tmp_path) == [f"{line},{band}" for line, band in zip(SITES, ["band", *bands, ""], strict=True)]


def test_counts_and_totals(cli, tmp_path):
    cli("bands", saved(tmp_path, SITES), "--year", "2026/27")
    totals = written(tmp_path, "band-totals.csv")
    assert totals[1:3] == ["HV,1,,500,kVA,2,1.000000,872.000", "HV,2,500,1100,kVA,0,0.000000,0.000"]
    assert totals[-1] == "Domestic,,,,,1,,"
    rows = openpyxl.load_workbook(tmp_path / "results" / "band-totals.xlsx").active.values
    assert ("HV", 1, None, 500, "kVA", 2, 1, 872) in list(rows)


@pytest.mark.parametrize(
    ("flags", "expected"), [((), "HV,46,73,87"), (("--percentile", "nearest-rank"), "HV,40,70,90")]
)
def test_determining_leaves_out_sites_with_no_band(cli, tmp_path, flags, expected):
    lines = [
        f"{HEADER},final demand",
        *(f"s{n},HV,{n * 10},yes" for n in range(1, 11)),
        "x,HV,999,no",
        "y,Unmetered,5,",
    ]
    outcome = cli("bands", saved(tmp_path, lines), "--determine", *flags)
    assert written(tmp_path, "boundaries.csv") == ["group,p40,p70,p85", expected]
    assert written(tmp_path)[-2:] == ["x,HV,999,no,", "y,Unmetered,5,,"]
    assert "no boundaries, for EHV, LV MIC, LV no MIC" in outcome.out


def test_the_bundled_example(cli, tmp_path):
    outcome = cli("bands", "--determine")
    assert "bundled example" in outcome.out
    bands = [row["band"] for row in read_csv(tmp_path / "results" / "bands.csv") if row["group"] == "LV no MIC"]
    assert [bands.count(band) for band in "1234"] == [16, 12, 6, 6]


def test_other_columns_are_kept_and_text_stays_text(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(large_text, "BLOCK_BYTES", 40)
    monkeypatch.setattr(band_files, "_ROWS_AT_A_TIME", 2)
    lines = [
        "Sites in 2022",
        "",
        "Name;Site;GROUP;Value;Band",
        'Café, "A";007;hv;1.000,5;1',
        "=1+1;8;lv_mic;80;-4",
        ";9;EHV;0;",
    ]
    assert cli("bands", saved(tmp_path, lines, encoding="cp1252"), "--year", "2022/23").status == 0
    assert (tmp_path / "results" / "bands.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert written(tmp_path) == [
        "Name,site,group,value,previous_band,band",
        '"Café, ""A""",007,HV,1000.5,1,3',
        "'=1+1,8,LV MIC,80,-4,1",
        ",9,EHV,0,,1",
    ]


def test_a_workbook_from_python(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Sites")
    for row in (["Title"], HEADER.split(","), [1400000000010, "HV", 423], [], ["b", "Unmetered"]):
        sheet.append(row)
    book.save(tmp_path / "sites.xlsx")
    result = les_tariffs.bands(tmp_path / "sites.xlsx", year="2022/23")
    assert result.sites.iloc[0].tolist() == ["1400000000010", "HV", 423, 2]
    assert result.sites["band"].isna().tolist() == [False, True]
    assert result.boundaries.set_index("group").loc["HV"].tolist() == [422, 1000, 1800]
    assert result.totals["sites"].tolist() == [0, 1, 0, 0, 1]


def test_a_version_1_boundaries_file_extends_the_published_ones(tmp_path):
    def limits(year):
        result = les_tariffs.bands(year=year, boundaries=Path(__file__).with_name("boundaries-v1.csv"))
        return result.boundaries["p40"].tolist(), len(result.warnings)

    assert limits("2032/33") == ([3500, 600, 90, 3986], 0)
    assert limits("2030/31") == ([3500, 500, 90, 3986], 1)


def test_the_template_holds_the_published_boundaries():
    assert read_boundaries(examples.FOLDER / "bands" / "published-boundaries.csv", 2022)[0] == PUBLISHED


def test_determined_boundaries_can_be_applied_but_are_never_overwritten(cli, tmp_path):
    cli("bands", "--determine")
    assert cli("bands", "--boundaries", "results/boundaries.csv", "--out", "again").status == 0
    assert (tmp_path / "again" / "bands.csv").read_bytes() == (tmp_path / "results" / "bands.csv").read_bytes()
    assert "one of the inputs" in cli("bands", "--boundaries", "results/boundaries.csv").err


def test_every_problem_is_named_with_its_line(cli, tmp_path):
    lines = [HEADER, "a,HW,1", "b,HV,", "", "c,HV,-1", "d,HV,lots", ",HV,1", "e,HV,1,000"]
    outcome = cli("bands", saved(tmp_path, lines))
    assert outcome.status == 2
    places = sorted(line.split(":")[0].removeprefix("sites.csv, line ") for line in outcome.err.splitlines())
    assert places == ["2, column 2", "3, column 3", "5, column 3", "6, column 3", "7, column 1", "8"]
    assert not (tmp_path / "results").exists()


def test_a_repeated_site_stops_a_determination_and_is_otherwise_a_warning(cli, tmp_path):
    path, expected = saved(tmp_path, [*SITES, " 002,HV,9"]), 'sites.csv, line 7: the site "002" is also at line 3'
    assert expected in cli("bands", path, "--determine").err
    assert f"Warning: {expected}" in cli("bands", path).out


@pytest.mark.parametrize(
    ("sites", "flags", "expected"),
    [
        ([HEADER], (), "there are no sites"),
        ([HEADER, "a,HV,1", '",HV,2', '",HV,3'], (), "line 3: a value here runs on"),
        (["", " "], (), "the file is empty"),
        (["site,group", "a,HV"], (), "line 1: there is no column headed value"),
        (SITES, ("--year", "2026"), "Write it like 2026/27"),
        (SITES, ("--year", "2021/22"), "no residual bands"),
        (SITES, ("--percentile", "inclusive"), "Add --determine"),
        (SITES, ("--determine", "--percentile", "nearest"), "not a percentile rule"),
        (SITES, ("--determine", "--boundaries", "b.csv"), "Give one of them"),
    ],
)
def test_bad_usage(cli, tmp_path, sites, flags, expected):
    outcome = cli("bands", saved(tmp_path, sites), *flags)
    assert outcome.status == 2
    assert expected in outcome.err


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2031/32,HV,3,2,4,1", "whole numbers that do not fall"),
        ("2031/32,HV,1.5,2,4,1", "whole numbers that do not fall"),
        ("2031,HV,1,2,4,1", "Write it like 2031/32"),
        ("2031/32,EHV,1,2,4,1", "EHV has a second row"),
        ("2031/32,HV,1,2,4,2", "Upgrade les-tariffs"),
    ],
)
def test_bad_boundaries(cli, tmp_path, row, expected):
    path = saved(tmp_path, ["from_year,group,p40,p70,p85,version", "2031/32,EHV,1,2,3,", row], "b.csv")
    outcome = cli("bands", "--boundaries", path)
    assert outcome.err.startswith("b.csv, line 3")
    assert expected in outcome.err


def test_a_later_year_is_not_said_to_have_published_boundaries(cli, tmp_path):
    result = cli("bands", "--year", "2040/41", "--out", tmp_path)
    assert "for 2040/41 are the latest built in, from 2026/27" in result.out
