"""`reconcile` on many files at once, and with a PCDM."""

import json
import os
import shutil

import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from les_tariffs.examples import EXAMPLE_SCHEDULE, FOLDER
from les_tariffs.workflows.audit.processes import map_in_processes
from tests.schedule.schedules import ANNEX_1, ANNEX_4, DOMESTIC, edited, replacing, setting, together
from tests.support import AREAS, DATA, EXAMPLE, EXAMPLES, REFERENCE, needs_reference, read_csv

PCDM = FOLDER / "pcdm" / "example-pcdm.xlsx"


@pytest.fixture
def folders(tmp_path):
    """Two areas, whose files' names do not show which goes with which. London's schedule has a wrong charge."""
    for folder in ("models", "published"):
        (tmp_path / folder).mkdir()
    for name, other, company, change in (
        ("one", "two", "London Power Networks", setting(ANNEX_1, DOMESTIC, 4, 15.0)),
        ("two", "one", "SP Manweb", together()),
    ):
        renamed = replacing("Example Networks", company)
        edited(tmp_path, renamed, EXAMPLE).rename(tmp_path / "models" / f"{name}.xlsx")
        edited(tmp_path, together(renamed, change)).rename(tmp_path / "published" / f"{other}.xlsx")
    return tmp_path / "models", tmp_path / "published"


def test_files_are_paired_by_what_is_in_them(folders, cli, tmp_path):
    shutil.copy(EXAMPLES[1], folders[0] / "later.xlsx")
    (folders[0] / "~$one.xlsx").write_text("lock")
    outcome = cli("reconcile", "models", "published/*.xlsx")

    assert outcome.status == 1
    areas = read_csv(tmp_path / "results/reconciliation-areas.csv")
    assert [[row[x] for x in ("area", "workbook", "against", "differences")] for row in areas] == [
        ["LPN", "one.xlsx", "two.xlsx", "1"], ["SPM", "two.xlsx", "one.xlsx", "0"]
    ]  # fmt: skip
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert (summary["cells"], summary["differences"], summary["faults"]) == (2 * 539, 1, [])
    (unpaired,) = summary["unpaired"]
    assert "later.xlsx" in unpaired
    assert unpaired in outcome.out


def test_one_bad_file_does_not_cost_the_rest(folders, cli, tmp_path):
    (folders[1] / "two.xlsx").write_bytes(b"PK\x03\x04 damaged")
    outcome = cli("reconcile", *folders)

    assert outcome.status == 2
    assert "two.xlsx: not reconciled" in outcome.out
    assert [row["area"] for row in read_csv(tmp_path / "results/reconciliation-areas.csv")] == ["SPM"]


def test_one_folder_may_hold_both_kinds_or_only_workbooks(folders):
    assert les_tariffs.reconcile(folders[0]).areas.differences.tolist() == [0, 0]
    for path in folders[1].iterdir():
        shutil.copy(path, folders[0] / f"schedule {path.name}")
    result = les_tariffs.reconcile(folders[0])
    assert result.differences[["area", "published"]].to_numpy().tolist() == [["LPN", 15.0]]
    assert result.results["SPM"].reconciled


def test_nothing_to_pair_is_bad_usage(folders, cli, tmp_path):
    outcome = cli("reconcile", EXAMPLE, folders[1])
    assert outcome.status == 2
    assert "there is no CDCM workbook for SPM, 2022/23" in outcome.err
    assert not (tmp_path / "results").exists()


def test_rows_at_ehv_boundaries_need_a_pcdm(cli, tmp_path):
    def with_ehv_rows(sheets):
        rows = [
            row for row in sheets[ANNEX_4] if not str(row[0]).startswith(("LDNO HVplus", "LDNO E", "LDNO 1", "LDNO 0"))
        ]
        added = [
            [x["tariff"], *(float(x[c]) if x[c] else "" for c in COMPONENTS)] for x in read_csv(DATA / "pcdm.ldno.csv")
        ]
        added[0][1] = round(added[0][1] + 0.001, 3)
        sheets[ANNEX_4] = rows + added

    path = edited(tmp_path, with_ehv_rows, EXAMPLE_SCHEDULE)
    without = cli("reconcile", EXAMPLE, path)
    assert without.status == 0
    assert "145 LDNO tariffs at EHV boundaries too, give the PCDM with --pcdm" in without.out

    result = les_tariffs.reconcile(les_tariffs.load(EXAMPLE), path, pcdm=PCDM)
    assert (result.summary["cells"], result.summary["tariffs_not_compared"]) == (7 * (32 + 190), 0)
    assert result.differences.difference.tolist() == [0.001]


@needs_reference
def test_a_workbooks_own_pcdm_is_used():
    workbook = REFERENCE / "whole/cdcm-SEPD-2022-23-with-pcdm.xlsx"
    assert les_tariffs.reconcile(workbook, REFERENCE / "published/2022-23/SEPD.xlsx").summary["cells"] == 7 * (32 + 190)


@needs_reference
def test_all_of_annexes_1_and_4_in_every_area():
    cdcm, published, pcdm = (REFERENCE / kind / "2022-23" for kind in ("cdcm", "published", "pcdm"))
    result = les_tariffs.reconcile(cdcm, published, pcdm=pcdm, published_adders=True)
    assert (result.areas.area.tolist(), result.unpaired, result.faults) == (AREAS, [], [])
    # SPD leaves whole rows blank where the discount is 100%.
    assert (result.reconciled, len(result.cells), result.warnings) == (True, 14 * 7 * (32 + 190), [])


def test_several_processes_find_what_one_does(folders):
    (folders[1] / "damaged.xlsx").write_bytes(b"PK\x03\x04 damaged")
    shutil.copy(EXAMPLES[1], folders[0] / "later.xlsx")
    alone, shared = (les_tariffs.reconcile(*folders, processes=processes) for processes in (1, 2))
    assert (len(shared.faults), len(shared.unpaired), len(shared.differences)) == (1, 1, 1)
    assert shared.verdict == alone.verdict
    assert shared.cells.equals(alone.cells)


def doubled_but_only_here(number_and_process):
    number, process = number_and_process
    if os.getpid() != process:
        os._exit(1)
    return 2 * number


def test_work_that_another_process_dies_on_is_done_in_this_one():
    items = [(number, os.getpid()) for number in range(6)]
    assert list(map_in_processes(doubled_but_only_here, items, 2)) == [0, 2, 4, 6, 8, 10]
