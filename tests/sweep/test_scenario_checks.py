"""Scenario files as people save them, and everything that must stop a sweep or raise a warning."""

import openpyxl
import pytest

import les_tariffs
from les_tariffs import InputError
from tests.support import EXAMPLE

HEADER = "case,input,tariff,change,vary,value,low,high,steps,sd"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (",load_factr,,set,,0.5", 'line 2, column 2: "load_factr" is not a known input. Did you mean "load_factor"?'),
        (
            ",load_factor,Domestic Agregated,set,,0.5",
            'line 2, column 3: load_factor has no tariff "Domestic Agregated"',
        ),
        (",days,Domestic Aggregated,set,,365", "days is not given by tariff"),
        (",load_factor,generation,set,,0.5", "does not apply to generation"),
        (",volumes,Domestic Aggregated,set,,1000000", "each of 12 different volumes to the same amount"),
        (",load_factor,,,,0.5", "the change is blank"),
        (",,,set,,0.5", "the input is blank"),
        (",load_factor,,set,,", '"value" is blank'),
        (",load_factor,,set,,high", "not a number"),
        (",load_factor,,set,,0.5,0.4,0.6", 'does not use the "low" column'),
        (",load_factor,,set,beta,0.5", '"beta" is not a known vary'),
        (",load_factor,,set,grid,0.5", "two or more values"),
        (",load_factor,,set,grid,0.5;50%", "all different"),
        (",load_factor,,set,grid,0.5;x", "the list has"),
        (",load_factor,,set,grid,,0.4,0.6,2.5", '"steps" is 2.5'),
        (",load_factor,,set,uniform,,0.6,0.4", "Make low less than high"),
        (",load_factor,,set,uniform,0.5,0.4,0.6", 'does not use the "value" column'),
        (",load_factor,,set,triangular,0.7,0.4,0.6", "outside 0.4 to 0.6"),
        (",load_factor,,set,normal,0.5,,,,0", "standard deviation is 0"),
        (",solution,,set,,C", "Use one of: B, A, draft"),
        (",solution,,scale,,A", "a choice, not a number"),
        (",draws,,,,0", "draws is 0"),
        (",seed,,,,1.5", "seed is 1.5"),
        ("High,draws,,,,10", 'does not use the "case" column'),
        (",draws,,,,10\n,draws,,,,20", "given twice"),
        (",days,,set,grid,365;366\n,days,,set,grid,365;366", "already varies at line 2"),
        (",direct_cost_gbp,,scale,grid,,1,2,200\n,solr_gbp,,scale,grid,,1,2,200", "40,000 cases; the limit is 20,000"),
        (",draws,,,,2e7\nA,solution,,,,A\n,solr_gbp,,scale,uniform,,1,2", "40,000,000 draws in all"),
    ],
)
def test_a_bad_row_is_named(sweep, row, words):
    with pytest.raises(InputError, match=r"^scenarios\.csv") as error:
        sweep(HEADER, row)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["input,customer,change,value", "load_factor,Domestic,set,0.5"], '"customer" is not a known column'),
        (["input,change,value,format_version", "days,set,365,2"], "Upgrade les-tariffs"),
        (["input,change,value"], "0 rows under the header"),
        (["name,input,change,vary,value", "X,days,set,grid,365;366", "X,solr_gbp,set,grid,1;2;3"], "same number"),
    ],
)
def test_a_bad_file_is_refused(sweep, lines, words):
    with pytest.raises(InputError, match=words):
        sweep(*lines)


def test_every_bad_row_is_reported_at_once(sweep):
    with pytest.raises(InputError) as error:
        sweep(HEADER, ",nothing,,set,,1", ",days,,set,,x", ",solution,,,,Z")
    assert [problem.source.place.split(",")[0] for problem in error.value.problems] == ["line 2", "line 3", "line 4"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            "Big,load_factor,Domestic Aggregated,scale,,3",
            'line 2: in case "Big", the load factor for Domestic Aggregated',
        ),
        (",load_factor,Domestic Aggregated,set,grid,0.5;0", '= 0", the load factor for Domestic Aggregated is 0, but'),
        (",les_share,,set,grid,,0,2,5", 'in case "les_share = 1.5", LES volumes for Domestic Aggregated add up to'),
        (",volumes,,scale,,-1", "it must be 0 or more"),
        (",volumes,demand,set,,0", "no demand tariff has any units"),
        (",band_hours,,set,,0", "its costs cannot be charged"),
        (",related_mpan_band_share,,scale,grid,1;0.5", "band shares of rate"),
        (",days,,set,uniform,,365,366", "Write 365 or 366"),
        (",gross_assets_gbp,,scale,,1e305", "it must be 0 or more"),
        (",power_factor,,set,normal,0.95,,,,0.015", "line 2: in draw "),
    ],
)
def test_an_impossible_case_or_draw_stops_the_sweep(sweep, row, words):
    with pytest.raises(InputError) as error:
        sweep(HEADER, row, les_share=0.01)
    assert words in str(error.value)


def test_limits_keep_a_normal_distribution_possible(sweep):
    drawn = sweep(HEADER, ",power_factor,,set,normal,0.95,,1,,0.05", draws=500, keep_draws=True).draws["power_factor"]
    assert 0.99 < drawn.max() < 1


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Leap,days,,set,,366", 'in case "Leap", the red, amber and green hours add up to'),
        (",target_revenue_gbp,,scale,grid,1;0.05", 'starting with case "target_revenue_gbp = 0.05", revenue misses'),
        ("Low,target_revenue_gbp,,scale,,0.5", "LES demand charges are negative"),
        ("High\n,direct_cost_gbp,,scale,,2", 'case "High" has no changes of its own'),
        (",direct_cost_gbp,,scale,,2%", "To add 2%, write 1.02"),
        (",rate_of_return,,set,uniform,,0.03,0.16", "in draw "),
        (",les_share,,scale,grid,1;2", '"les_share" gives the same results as the base case'),
        (",days,,set,grid,365;366\n,days,,set,,365", '"days" gives the same results as the base case'),
    ],
)
def test_a_doubtful_case_or_draw_raises_a_warning(sweep, row, words):
    assert any(words in warning for warning in sweep(HEADER, row, draws=600, les_share=0).warnings)


def test_ordinary_cases_raise_no_warnings_of_their_own(sweep):
    rows = ("B,solution,,,,B", "A,solution,,,,A", ",les_share,,set,,1%", ",direct_cost_gbp,,scale,uniform,,0.9,1.1")
    assert [warning for warning in sweep(HEADER, *rows, draws=50).warnings if "pooled" not in warning] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--draws", "0"], "whole number"),
        (["--tariff", "Domestic Agregated"], "Did you mean"),
        (["--keep-draws"], "0 draws"),
    ],
)
def test_bad_flags(cli, arguments, words):
    outcome = cli("sweep", *arguments)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_a_file_as_people_save_it_gives_the_same_results(sweep, tmp_path):
    clean = sweep(
        "case,input,tariff,change,vary,value,format_version",
        "Café,load_factor,Domestic Aggregated,scale,grid,0.9|1.1,1.0",
    )
    text = (
        "Our scenarios;;;;;\r\n\r\nCase;Input;Tariff;Change;Vary;Value\r\n;;;;;\r\n"
        'Café;Load factor; domestic  aggregated;SCALE;Grid;"0,9; 1,1"\r\n'
    )
    (tmp_path / "saved.csv").write_bytes(text.encode("cp1252"))
    book = openpyxl.Workbook()
    book.active.append(["Notes about the input"])
    sheet = book.create_sheet("Scenarios")
    sheet.append(["case", "input", "tariff", "change", "vary", "low", "high", "steps"])
    sheet.append(["Café", "load_factor", "Domestic Aggregated", "scale", "grid", 0.9, 1.1, 2])
    book.save(tmp_path / "saved.xlsx")

    for name in ("saved.csv", "saved.xlsx"):
        assert les_tariffs.sweep(EXAMPLE, tmp_path / name).tariffs.equals(clean.tariffs)
