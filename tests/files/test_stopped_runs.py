"""Two writers at once, and a writer stopped at every step: nothing is lost, and no half-written folder is read."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import les_tariffs
from arp_inputs.results.record import read_record, unchanged
from cdcm_les.base.folder_record import WORK_FOLDER, Origin
from outputs.style import folder_lock
from outputs.style.all_or_none import recover_around
from outputs.style.results_folder import write_results
from tests.support import EXAMPLE

ROOT = Path(__file__).parents[2]
NEW = {"tariffs.csv": b"new tariffs", "summary.json": b"new summary", "2027-28/tariffs.csv": b"new year"}


def write(folder, files, command="run"):
    return write_results(folder, files, Origin(command), read_record, [])


def contents(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if path.name != folder_lock.LOCK_FILE}


@pytest.fixture
def folder(tmp_path):
    """It needs every kind of change: a file to replace, one to remove, one to rename and one to keep."""
    folder = tmp_path / "results"
    write(folder, {"tariffs.csv": b"old tariffs", "rebates.csv": b"old rebates", "2022-23/tariffs.csv": b"old year"})
    write(folder, {"summary.json": b"another command's"}, "reconcile")
    (folder / "tariffs.csv").write_bytes(b"edited by the user")
    return folder


@contextlib.contextmanager
def at_every_step(action):
    """Call `action` before and after each change to the file system."""
    busy = False

    def act():
        nonlocal busy
        if not busy:
            busy = True
            try:
                action()
            finally:
                busy = False

    def watched(change):
        def step(*arguments, **keywords):
            act()
            outcome = change(*arguments, **keywords)
            act()
            return outcome

        return step

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in [(os, "replace"), (os, "unlink"), (os, "rmdir"), (os, "mkdir"), (Path, "write_bytes")]:
            patch.setattr(owner, name, watched(getattr(owner, name)))
        yield


def states_if_killed(folder, work):
    """A copy of the folder as it would be left by a kill at each step of `work`, each different from the last."""
    copies, seen = [], []

    def copy():
        state = contents(folder), (folder / WORK_FOLDER).exists()
        if state not in seen:
            seen.append(state)
            target = folder.with_name(f"{folder.name}-{len(seen)}")
            copies.append(shutil.copytree(folder, target, ignore=shutil.ignore_patterns(folder_lock.LOCK_FILE)))

    with at_every_step(copy):
        work()
    return copies


def test_after_a_kill_at_any_step_the_next_command_finishes_or_undoes_it_and_says_which(folder):
    before = contents(folder)
    killed = states_if_killed(folder, lambda: write(folder, NEW))
    after = contents(folder)
    assert len(killed) > 15
    for copy in killed:
        was_whole = contents(copy) in (before, after)
        said = " ".join(map(str, recover_around(copy)))
        assert contents(copy) in (before, after)
        assert was_whole or ("put back as it was" if contents(copy) == before else "results are whole") in said
        assert not (copy / WORK_FOLDER).exists()


def test_a_recovery_that_is_killed_too_is_taken_up_again(folder):
    before = contents(folder)
    killed = states_if_killed(folder, lambda: write(folder, NEW))
    furthest = [copy for copy in killed if (copy / WORK_FOLDER / "journal.json").exists()][-1]
    for copy in states_if_killed(furthest, lambda: recover_around(furthest)):
        recover_around(copy)
        assert contents(copy) == before


@pytest.mark.parametrize("name", ["tariffs.csv", "rebates.csv", "summary.json"])
def test_a_file_saved_after_the_kill_is_not_lost(name, folder):
    for copy in states_if_killed(folder, lambda: write(folder, NEW)):
        saved_over = contents(copy).get(name)
        (copy / name).write_bytes(b"saved afterwards")
        write(copy, NEW)
        now = contents(copy)
        assert NEW.items() <= now.items()
        assert {b"saved afterwards", b"edited by the user", b"another command's"} - {saved_over} <= {*now.values()}


def test_ctrl_c_at_any_step_leaves_the_old_files_or_the_new(folder):
    before = contents(folder)
    for stop_at in itertools.count():
        copy, steps = shutil.copytree(folder, folder.with_name(str(stop_at))), itertools.count()

        def interrupt(steps=steps, stop_at=stop_at):
            if next(steps) == stop_at:
                raise KeyboardInterrupt

        with contextlib.suppress(KeyboardInterrupt), at_every_step(interrupt):
            write(copy, NEW)
        shown = {name: content for name, content in contents(copy).items() if not name.startswith(WORK_FOLDER)}
        assert shown == before or (NEW.items() <= shown.items() and "rebates.csv" not in shown)
        assert b"edited by the user" in shown.values()
        if next(steps) <= stop_at:
            break
    assert stop_at > 30


def test_a_command_that_reads_the_folder_recovers_it_and_says_so(cli, tmp_path):
    folder = tmp_path / "results"
    old = les_tariffs.run(EXAMPLE, "A", les_share=0.005)
    old.write(folder)
    killed = states_if_killed(folder, lambda: les_tariffs.run(EXAMPLE, "A", les_share=0.02).write(folder))
    copy = next(copy for copy in killed if not (copy / "rebates.csv").exists())

    outcome = cli("reconcile", EXAMPLE, copy, "--les-share", "0.005", "--out", "audit")

    assert outcome.status == 0
    assert f"Warning: {copy}: an earlier run was stopped while writing here" in outcome.out


def test_what_is_read_during_a_write_is_refused(folder):
    with pytest.raises(les_tariffs.InputError, match="wrote here while this was being read"), unchanged(folder):
        write(folder, NEW)
    with pytest.raises(les_tariffs.InputError, match="while this was being read"), unchanged(folder / "2027-28"):
        write(folder, NEW | {"tariffs.csv": b"newer"})


def test_a_journal_that_points_outside_the_folder_is_not_followed(folder):
    (folder.parent / "mine.txt").write_text("mine")
    (folder / WORK_FOLDER).mkdir()
    (folder / WORK_FOLDER / "journal.json").write_text(json.dumps([[f"{WORK_FOLDER}/0", "../mine.txt"]]))
    with pytest.raises(les_tariffs.InputError, match="its list of changes is damaged"):
        recover_around(folder)
    assert (folder.parent / "mine.txt").read_text() == "mine"


WRITER = """
import sys
from pathlib import Path
from arp_inputs.results.record import read_record
from cdcm_les.base.folder_record import Origin
from outputs.style.all_or_none import sole_use
from outputs.style.results_folder import write_results

folder, name = Path(sys.argv[1]), sys.argv[2]
print("ready", flush=True)
sys.stdin.readline()
for turn in range(25):
    write_results(folder, dict.fromkeys(["tariffs.csv", "rebates.csv"], f"{name} {turn}".encode()), Origin("run"),
                  read_record, [])
    with sole_use(folder):
        tariffs, rebates = ((folder / file).read_text() for file in ("tariffs.csv", "rebates.csv"))
        assert tariffs.splitlines()[0] == rebates
        (folder / "tariffs.csv").write_text(f"{tariffs}\\nedit {name} {turn}")
"""
HOLDER = """
import sys
from pathlib import Path
from outputs.style.folder_lock import locked

with locked(Path(sys.argv[1])):
    print("ready", flush=True)
    sys.stdin.readline()
"""


@contextlib.contextmanager
def started(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        yield process


def test_writers_started_together_take_turns_and_keep_every_edit(tmp_path):
    with started(WRITER, tmp_path, "a") as one, started(WRITER, tmp_path, "b") as other:
        one.stdin.close()
        other.stdin.close()
    assert (one.returncode, other.returncode) == (0, 0)
    lines = {line for content in contents(tmp_path).values() for line in content.decode().splitlines()}
    assert {f"edit {name} {turn}" for name in "ab" for turn in range(25)} <= lines


def test_a_held_folder_is_refused_in_the_end_and_a_kill_frees_it(folder, monkeypatch):
    before = contents(folder)
    with started(HOLDER, folder) as holder:
        with monkeypatch.context() as patch:
            patch.setattr(folder_lock, "WAIT_SECONDS", 0.1)
            with pytest.raises(les_tariffs.InputError, match="another les-tariffs is still writing"):
                write(folder, NEW)
        assert contents(folder) == before
        holder.kill()
    write(folder, NEW)
    assert NEW.items() <= contents(folder).items()
    assert not (folder / folder_lock.LOCK_FILE).exists()


def test_a_name_may_change_its_case(tmp_path):
    write(tmp_path, {"suppliers/Acme-bands.csv": b"old"})
    respelt = tmp_path / "suppliers" / "ACME-bands.csv"
    if not respelt.exists():  # Where case matters, a second link makes the two names one file, as on Windows.
        respelt.hardlink_to(tmp_path / "suppliers" / "Acme-bands.csv")

    assert write(tmp_path, {"suppliers/ACME-bands.csv": b"new"}).kept == []
    assert {path.name: path.read_bytes() for path in respelt.parent.iterdir()} == {"ACME-bands.csv": b"new"}
