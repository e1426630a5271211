"""No command loses a file, and no old file passes for new."""

import itertools
import json
import os
import shutil
from pathlib import Path

import pytest

import les_tariffs
from arp_inputs.results.record import files_of
from les_tariffs import examples
from outputs.style import journal
from tests.support import EXAMPLE

RELEASED = Path(__file__).parents[1] / "compatibility" / "released"
TWO_YEARS = examples.FOLDER / "workbooks" / "two-years.xlsx"
RECORD = ".les-tariffs.json"


@pytest.fixture(scope="module")
def results():
    return {
        "run": les_tariffs.run(EXAMPLE, "A"),
        "schedule": les_tariffs.schedule(),
        "reconcile": les_tariffs.reconcile(),
    }


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def found(folder, command):
    return {name: path.read_bytes() for name, path in files_of(folder, command).items()}


@pytest.mark.parametrize("order", list(itertools.permutations(["run", "schedule", "reconcile"])), ids="-".join)
def test_commands_share_a_folder_and_nothing_piles_up(order, results, tmp_path):
    written = {}
    for command in order * 2:
        written[command] = {path.name: path.read_bytes() for path in results[command].write(tmp_path)}
        assert {name: found(tmp_path, name) for name in written} == written
    assert len(contents(tmp_path)) == sum(map(len, written.values())) + 1

    (tmp_path / RECORD).unlink()
    assert {name: found(tmp_path, name) for name in written} == written


def test_an_annotated_result_is_kept_and_the_terminal_says_where(cli, tmp_path):
    cli("run", EXAMPLE, "--solution", "A")
    for name in ("tariffs.xlsx", "rebates.csv"):
        (tmp_path / "results" / name).write_text(f"my {name}")

    said = cli("run", EXAMPLE).out

    [kept] = (tmp_path / "results" / "kept").iterdir()
    assert contents(kept) == {"tariffs.xlsx": b"my tariffs.xlsx", "rebates.csv": b"my rebates.csv"}
    assert f"(changed since it was written) in {kept.relative_to(tmp_path)}" in said
    assert not (tmp_path / "results" / "rebates.csv").exists()
    assert "Kept" not in cli("run", EXAMPLE).out


def test_a_users_own_file_is_moved_only_if_its_name_is_needed(results, tmp_path):
    (tmp_path / "workings.xlsx").write_text("mine")
    assert results["run"].write(tmp_path).kept == []
    assert (tmp_path / "workings.xlsx").read_text() == "mine"

    [kept] = results["run"].write(tmp_path, workings=True).kept
    assert (kept.was, kept.now.read_text()) == (tmp_path / "workings.xlsx", "mine")


def test_the_example_does_not_replace_real_results(results, tmp_path):
    real = {path.name: path.read_bytes() for path in results["run"].write(tmp_path)}
    example = les_tariffs.run(les_share=0.01)

    assert {kept.was.name: kept.now.read_bytes() for kept in example.write(tmp_path).kept} == real
    assert example.write(tmp_path).kept == results["run"].write(tmp_path).kept == []


def test_year_folders_go_with_the_run_that_wrote_them(results, tmp_path):
    results["run"].write(tmp_path)
    les_tariffs.run_years(shutil.copy(TWO_YEARS, tmp_path)).write(tmp_path)
    assert not (tmp_path / "rebates.csv").exists()
    assert set(files_of(tmp_path / "2027-28", "run")) == {"tariffs.xlsx", "tariffs.csv", "summary.json"}
    (tmp_path / "2022-23" / "notes.txt").write_text("mine")

    assert results["run"].write(tmp_path).kept == []
    assert not (tmp_path / "2027-28").exists()
    assert list(contents(tmp_path / "2022-23")) == ["notes.txt"]


@pytest.mark.parametrize("name", ["run-a", "run-years", "schedule", "edcm"])
def test_a_released_folder_is_read_and_none_of_it_is_lost(name, results, tmp_path):
    folder, command = shutil.copytree(RELEASED / name, tmp_path / name), name.partition("-")[0]
    before = contents(folder)
    assert found(folder, command) == before

    results["reconcile"].write(folder)
    assert found(folder, command) == before

    results["run"].write(folder)
    assert {*before.values()} <= {*contents(folder).values()}
    assert not list(folder.glob("20*"))


def test_a_template_outlives_the_results_beside_it(tmp_path):
    result = les_tariffs.edcm()
    written = [*result.write(tmp_path), *result.write_template(tmp_path)]
    result.write(tmp_path)
    assert all(path.exists() for path in written)


@pytest.mark.parametrize("held", ["tariffs.xlsx", "tariffs.csv", "summary.json", "rebates.csv", RECORD])
def test_a_file_that_cannot_be_renamed_leaves_the_folder_as_it_was(held, results, tmp_path, monkeypatch):
    results["run"].write(tmp_path)
    before, really_replace = contents(tmp_path), os.replace

    def replace_as_on_windows(source, target):
        if tmp_path / held in (source, target):
            raise PermissionError(13, "The process cannot access the file")
        really_replace(source, target)

    monkeypatch.setattr(os, "replace", replace_as_on_windows)
    monkeypatch.setattr(journal, "_RETRY_SECONDS", ())
    with pytest.raises(les_tariffs.InputError, match=f"{held}: the file cannot be replaced"):
        les_tariffs.run().write(tmp_path)

    assert contents(tmp_path) == before
    assert not (tmp_path / "kept").exists()


def test_a_record_that_is_damaged_or_points_outside_is_not_trusted(results, tmp_path):
    folder = tmp_path / "results"
    results["run"].write(folder)
    record = json.loads((folder / RECORD).read_text())
    shutil.copy(folder / "rebates.csv", tmp_path)
    record["files"]["../rebates.csv"] = record["files"]["rebates.csv"]
    for text in (json.dumps(record), "{", "[]"):
        (folder / RECORD).write_text(text)
        results["run"].write(folder)
        assert (tmp_path / "rebates.csv").exists()


def test_a_newer_record_is_refused(results, tmp_path):
    (tmp_path / RECORD).write_text('{"version": 2}')
    with pytest.raises(les_tariffs.InputError, match="a newer les-tariffs"):
        results["run"].write(tmp_path)
