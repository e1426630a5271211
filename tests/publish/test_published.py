"""Our schedules against the distributors' own, and as an outside reader sees them."""

import json
import os
import subprocess

import numpy as np
import pytest

import les_tariffs
from arp_inputs.schedule import read_schedule
from les_schedule.checks.whole import check_schedule
from tests.publish.rounds import EXAMPLE_EDCM, LATER_CDCM, cells, example, published, real, written
from tests.schedule.schedules import row_of, schedule_of
from tests.support import AREAS, REFERENCE, needs_reference

pytestmark = needs_reference
OWN = ("SEPD", "SWEST", "WMID")
CHELLOW = os.environ.get("LES_CHELLOW_PYTHON")
# Chellow tells the area from the file's name, which makes no difference to what it reads.
FIND_RATES = """
import json, sys
from chellow.e.dno_rate_parser import find_rates
found = [find_rates("sepd.xlsx", open(path, "rb")) for path in sys.argv[1:]]
print(json.dumps([{**rates["_H"], "levels": levels} for rates, levels in found], default=float))
"""


@pytest.fixture(scope="module")
def schedules(tmp_path_factory):
    results = {area: real(area) for area in AREAS}
    return {area: (result, written(result, tmp_path_factory.mktemp(area))) for area, result in results.items()}


@pytest.mark.parametrize("area", AREAS)
def test_annexes_1_and_4_are_the_published_ones(schedules, area):
    read_back = read_schedule(schedules[area][1], extracts=True)
    assert not check_schedule(read_back).contradictions
    ours, theirs = (
        {**schedule.tariffs.require(), **schedule.ldno_tariffs.require()}
        for schedule in (read_back, schedule_of(f"2022-23/{area}"))
    )
    assert len(ours) == 32 + 190
    for name, row in theirs.items():
        assert np.nan_to_num(ours[name].charges).tolist() == np.nan_to_num(row.charges).tolist(), name
    assert all(ours[name].open_ids.listed == row.open_ids.listed for name, row in theirs.items())


@pytest.mark.parametrize("area", OWN)
def test_a_round_with_no_edcm_has_only_that_warning_and_reads_as_provisional(schedules, area):
    result, path = schedules[area]
    assert [problem.check for problem in result.warning_details if not problem.note] == ["no-edcm"]
    (provisional,) = les_tariffs.schedule(path).warnings
    assert "provisional, not final" in provisional
    reconciled = les_tariffs.reconcile(REFERENCE / "cdcm" / "2022-23" / f"{area}.xlsx", path, published_adders=True)
    assert reconciled.warnings == [provisional]


def test_residual_charges_and_preserved_tariffs_are_sepd_s(schedules):
    ours, theirs = cells(schedules["SEPD"][1]), cells(published("SEPD"))
    charges = [[row[5] for row in sheets["Residual Charging Bands"][4:17]] for sheets in (ours, theirs)]
    assert charges[0] == pytest.approx(charges[1], abs=0.005)
    for name, rows in (("Annex 3 Preserved charges", slice(4, 12)), ("Annex 5 LLFs", slice(3, None))):
        assert [row[:6] for row in ours[name][rows]] == [row[:6] for row in theirs[name][rows]]


def test_sheets_and_headings_are_where_the_template_has_them(tmp_path):
    template = published("SWEST", "2027-28")
    ours, theirs = cells(written(example(LATER_CDCM, previous=template), tmp_path)), cells(template)
    assert list(ours) == list(theirs)
    headers = {1: (4, 5, 6, 7, 11), 2: (4, 5, 6, 10), 3: (4,), 4: (4,), 6: (4, 5, 13), 8: (5, 18), 10: (3,), 12: (4,)}
    for sheet, rows in headers.items():
        name = list(ours)[sheet]
        for row in rows:
            words = [[str(cell).split() for cell in sheets[name][row - 1]] for sheets in (ours, theirs)]
            assert words[0] == words[1][: len(words[0])], (name, row)
    for name in ("SSC unit rate lookup", "TNUoS Mapping"):
        assert [row[:2] for row in ours[name][2:]] == [row[:2] for row in theirs[name][2:]]
    assert row_of(ours["Annex 7 Pass-Through Costs"][4:5], "Domestic")


@pytest.mark.skipif(not CHELLOW, reason="set LES_CHELLOW_PYTHON to a Python that has chellow installed")
def test_chellow_reads_ours_as_it_reads_the_distributors(schedules, tmp_path):
    sites = les_tariffs.examples.FOLDER / "edcm" / "sites.csv"
    with_ehv = written(real("WMID", edcm=EXAMPLE_EDCM, sites=sites), tmp_path)
    paths = [*(path for area in OWN for path in (schedules[area][1], published(area))), with_ehv]
    done = subprocess.run([CHELLOW, "-c", FIND_RATES, *paths], capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0, done.stderr
    *pairs, ehv = json.loads(done.stdout)
    for ours, theirs in zip(pairs[::2], pairs[1::2], strict=True):
        theirs["tariffs"] = {key: x for key, x in theirs["tariffs"].items() if "EHV" not in x["description"]}
        assert len(ours["tariffs"]) == 32
        assert ours == theirs
    assert sum("EHV" in x["description"] for x in ehv["tariffs"].values()) >= 60
    # Generator 3's export, from the example EDCM's own results, in pounds.
    rates = [
        ehv["tariffs"]["603"][key] for key in ("super-red-gbp-per-kwh", "gbp-per-mpan-per-day", "gbp-per-kva-per-day")
    ]
    assert rates == [-0.01596, 9.7509, 0.0008]
