"""The double-click's set-up recovers from whatever the last attempt left. Nothing is downloaded here."""

import ast
import json
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from les_tariffs import launcher


class Computer:
    """Stands in for the programs that the launcher starts. Each leaves a file, as the real one would."""

    def __init__(self, project):
        self.project, self.venv, self.lib = project, project / ".venv", project / ".venv" / "Lib"
        self.pythons = {sys.executable: [[3, 12], "win-amd64"]}
        self.online, self.stop_at, self.done = True, "", []

    def output_of(self, command, folder=None):
        program, last = command[0], command[-1]
        if program == "py":
            return "".join(f" -V:3.12          {path}\n" for path in self.pythons)
        if program in self.pythons:
            return json.dumps(self.pythons[program])
        if not (self.venv / "pyvenv.cfg").exists():
            return None
        described = json.dumps(self.pythons[(self.venv / "pyvenv.cfg").read_text()])
        if last == "--version":
            return "pip" if (self.lib / "pip").exists() else None
        if "pyarrow" in last:
            return "" if (self.lib / "numpy").exists() and (self.lib / "numpy").read_text() == described else None
        return described

    def call(self, command, cwd=None):
        step = command[2]
        self.done.append(step)
        if step == "venv":
            self.lib.mkdir(parents=True)
            (self.venv / "pyvenv.cfg").write_text(command[0])
        if step == self.stop_at:
            self.stop_at = ""
            raise KeyboardInterrupt
        if step == "venv":
            (self.lib / "pip").touch()
        if step == "pip" and self.online and not (self.lib / "numpy").exists():  # pip trusts what is there.
            (self.lib / "numpy").write_text(json.dumps(self.pythons[(self.venv / "pyvenv.cfg").read_text()]))
        return int(step == "pip" and not self.online)

    def double_click(self):
        self.done = []
        return launcher.main(self.project, []), self.done


@pytest.fixture
def computer(tmp_path, monkeypatch):
    (tmp_path / "pyproject.toml").write_text("[project]")
    computer = Computer(tmp_path)
    monkeypatch.setattr(launcher, "output_of", computer.output_of)
    monkeypatch.setattr(subprocess, "call", computer.call)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    return computer


FROM_NOTHING, ONLY_OPENED = (0, ["venv", "pip", "les_tariffs"]), (0, ["les_tariffs"])


def test_it_sets_up_once_and_speaks_first(computer, capsys):
    assert computer.double_click() == FROM_NOTHING
    assert capsys.readouterr().out.startswith("Starting les-tariffs")
    assert computer.double_click() == ONLY_OPENED


@pytest.mark.parametrize(("step", "then"), [("venv", FROM_NOTHING), ("pip", (0, ["pip", "les_tariffs"]))])
def test_an_interrupted_set_up_is_finished_next_time(step, then, computer):
    computer.stop_at = step
    assert computer.double_click()[0] == 1
    assert computer.double_click() == then
    assert computer.double_click() == ONLY_OPENED


def test_a_replaced_python_gets_a_new_set_up_and_the_users_file_stays(computer, capsys):
    computer.double_click()
    (computer.venv / "notes.txt").write_text("mine")
    computer.pythons[sys.executable] = [[3, 13], "win-amd64"]
    assert computer.double_click() == (0, ["pip", "venv", "pip", "les_tariffs"])
    assert "Python has changed" in capsys.readouterr().out
    assert (computer.venv / "notes.txt").read_text() == "mine"


def test_an_update_while_offline_keeps_a_sound_set_up(computer, capsys):
    computer.double_click()
    (computer.project / "pyproject.toml").write_text("[project]\nchanged = true")
    computer.online = False
    assert computer.double_click() == (1, ["pip"])
    assert "Check your connection" in capsys.readouterr().out
    computer.online = True
    assert computer.double_click() == (0, ["pip", "les_tariffs"])


@pytest.mark.parametrize(
    ("version", "platform", "said"),
    [([3, 12], "win32", "a 32-bit one"), ([3, 12], "win-arm64", "an ARM one"), ([3, 9], "win-amd64", "version 3.9")],
)
def test_a_python_that_will_not_do_is_named_unless_there_is_another(version, platform, said, computer, capsys):
    computer.pythons[sys.executable] = [version, platform]
    assert computer.double_click() == (1, [])
    printed = capsys.readouterr().out
    assert said in printed
    assert "Windows installer (64-bit)" in printed

    computer.pythons[r"C:\Program Files\Python312\python.exe"] = [[3, 12], "win-amd64"]
    assert computer.double_click() == FROM_NOTHING


def test_a_second_double_click_leaves_the_first_to_finish(computer, capsys, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, timeout: connect(path, timeout=0))
    with launcher.Setup(computer.project).alone():
        assert computer.double_click() == (1, [])
    assert "in another window" in capsys.readouterr().out


def test_the_real_checks_pass_this_python_and_fail_a_missing_one(tmp_path):
    setup = launcher.Setup(Path(launcher.__file__).parents[1])
    setup.python = sys.executable
    assert (launcher.fault_of(sys.executable), setup.works()) == ("", True)
    assert not launcher.Setup(tmp_path).works()
    assert not launcher.Setup(tmp_path).has_pip()


def test_an_old_python_can_read_the_launcher_and_it_needs_nothing_installed():
    tree = ast.parse(Path(launcher.__file__).read_text(), feature_version=(3, 8))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names
