"""What is named is what is used, and results say how they were made."""

import json
import pickle
import pkgutil
import shutil
import subprocess
import sys
import threading
import zipfile
from datetime import date
from decimal import Decimal
from inspect import isfunction, signature
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.wildcards import expand
from arp_inputs.tables.large_lists import open_tables
from arp_inputs.tables.problem_tally import Findings
from cdcm_les.base.invocation import recording_command
from les_tariffs import InputError
from les_tariffs.cli import main
from tests.support import EXAMPLE, EXAMPLES

FUNCTIONS = [name for name in les_tariffs.__all__ if isfunction(getattr(les_tariffs, name, None))]


@pytest.fixture(scope="module")
def model():
    return les_tariffs.load()


def summary(folder="results"):
    return json.loads(Path(folder, "summary.json").read_text())


def test_wildcards_pass_over_system_files_and_ignore_case(tmp_path):
    folder = tmp_path / "hh [1]"
    folder.mkdir()
    for name in ("a.csv", "B.CSV", "c[1].csv", "c1.csv", "~$a.csv", ".a.csv", "desktop.ini", "Thumbs.db"):
        (folder / name).touch()

    def names(pattern):
        return [path.name for path in expand(folder / pattern, [])]

    assert names("*.csv") == names("*") == names("") == ["a.csv", "B.CSV", "c1.csv", "c[1].csv"]
    assert names("?[1].*") == names("c[1].csv") == ["c[1].csv"]


def test_a_single_file_may_be_a_wildcard_that_matches_one(cli, tmp_path):
    shutil.copy(EXAMPLES[0], "model[1].xlsx")
    shutil.copy(EXAMPLES[1], "model1.xlsx")
    shutil.copy(EXAMPLES[1], "~$model1.xlsx")

    assert [les_tariffs.load(name).year for name in ("model[1].xlsx", "*[1].xlsx", "*L1.xlsx")] == [
        "2022/23", "2022/23", "2027/28",
    ]  # fmt: skip
    assert "this matches model1.xlsx, model[1].xlsx, but only one is wanted" in cli("run", "m*.xlsx").err
    assert "x*.xlsx: no file matches this" in cli("run", "x*.xlsx").err


def test_typer_is_never_left_to_fetch_and_expand_the_arguments(monkeypatch):
    given = []
    monkeypatch.setattr(sys, "argv", ["les-tariffs", "run", "*.xlsx"])
    monkeypatch.setattr("typer.Typer.__call__", lambda app, arguments, **_: given.append(arguments))
    main()
    assert given == [["run", "*.xlsx"]]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_of_every_function_refuses_a_wrong_type(name):
    function = getattr(les_tariffs, name)
    named = [p.name for p in signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
    with pytest.raises(InputError) as error:
        function(**dict.fromkeys(named, object()))
    assert [problem.cause.split()[2] for problem in error.value.problems] == named
    with pytest.raises(InputError, match='no argument "nonsense"'):
        function(nonsense="1")
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.run(negative_charge="floor"), 'Did you mean "negative_charges"'),
        (lambda model: model.run(les_share=True), "les_share is True. Give a number"),
        (lambda model: model.run("B", 0.005), "too many positional arguments"),
        (lambda model: model.set("load_factor", 0.5, tariff=None), "tariff is None"),
        (lambda model: model.run().write(None), "folder is None. Give a path"),
        (lambda model: model.run().write(workings="no"), "Give True or False"),
    ],
)
def test_methods_refuse_wrong_arguments(call, message, model):
    with pytest.raises(InputError, match=message):
        call(model)


@pytest.mark.parametrize("share", [np.float64(0.005), np.array(0.005), Decimal("0.005"), "0.005", "0.5%"])
def test_a_share_may_be_any_kind_of_number(share, model):
    assert model.run(les_share=share).tariffs.equals(model.run(les_share=0.005).tariffs)


def test_the_share_flag_takes_a_percentage_and_the_command_is_recorded(cli):
    cli("run", "--les-share", "0.005", "--out", "plain")
    cli("run", "--les-share", "0.5%", "--out", "per cent")

    assert summary("per cent")["les_mwh"] == summary("plain")["les_mwh"]
    recorded = {"Date": date.today().isoformat(), "Command": 'les-tariffs run --les-share 0.5% --out "per cent"'}
    assert {key: summary("per cent")[key.lower()] for key in recorded} == recorded
    assert recorded.items() <= dict(openpyxl.load_workbook("per cent/tariffs.xlsx")["Cover"].values).items()
    assert "Write it like 0.005 or 0.5%" in cli("run", "--les-share", "half").err


def test_python_records_the_calls_that_made_a_result(model, tmp_path):
    result = model.scale("volumes", 1.02, component="units").run("A", les_share=0.01)
    result.write(tmp_path)
    calls = "les_tariffs.load().scale('volumes', 1.02, component='units').run('A', les_share=0.01)"
    assert summary(tmp_path)["command"] == result.summary["command"] == calls


def test_each_thread_records_its_own_command(model):
    result, both_inside, recorded = model.run(), threading.Barrier(2), {}

    def record(command):
        with recording_command(command):
            both_inside.wait(10)
            recorded[command] = result.summary["command"]
            both_inside.wait(10)

    threads = [threading.Thread(target=record, args=[command]) for command in "ab"]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert recorded == {"a": "a", "b": "b"}


def test_inspect_and_template_take_a_changed_model(model, tmp_path):
    changed = model.set("rate_of_return", 0.04)
    rows = les_tariffs.inspect(changed).inputs
    assert rows[rows.status == "changed"][["input", "value"]].to_numpy().tolist() == [["rate_of_return", 0.04]]
    assert len(rows) == len(les_tariffs.inspect().inputs)

    [template] = les_tariffs.template(changed).write(tmp_path)
    assert les_tariffs.run(template).tariffs.equals(changed.run().tariffs)


def test_templates_and_layout_files_do_not_pile_up(cli, tmp_path):
    for command in ("template", "inspect") * 2:
        cli(command, EXAMPLE)
    names = {path.name for path in (tmp_path / "results").glob("[!.]*")}
    assert names == {"template.xlsx", "layout.toml", "inspection.xlsx", "inspection.csv"}
    assert str(date.today().year) not in zipfile.ZipFile("results/template.xlsx").read("docProps/core.xml").decode()


READINGS = [f"0.{n}" for n in range(101, 131)]


@pytest.mark.parametrize(
    ("separator", "values", "said"),
    [
        (";", ["0.001", "1.200"], 'line 3, column 2: "1.200" was read as 1.2, but'),
        (";", ["0.5", "1,200"], '"1,200" was read as 1200, but'),
        (";", ["0.5", *["7"] * 60_000, "1.200"], 'line 60003, column 2: "1.200"'),
        (";", [*READINGS, "1.200"], ""),
        (";", ["0,5", "1.200"], ""),
        (";", ["0.001", "1200"], ""),
        (",", ["0.001", "1.200"], ""),
    ],
    ids=["point", "comma", "far down", "readings", "continental", "plain", "commas"],
)
def test_a_number_that_could_be_either_is_named_in_small_and_large_lists(separator, values, said, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("".join(f"name{separator}{value}\n" for value in ("value", *values)))
    [table] = open_tables(path)
    list(table.blocks(0, Findings()))

    for file in (Book(path).file, table.file):
        assert [said in str(warning) for warning in file.warnings] == [True] * bool(said)


def test_a_doubtful_number_reaches_the_terminal(cli):
    Path("les.csv").write_text(
        "tariff;boundary;mpans;rate_1_mwh;rate_2_mwh;rate_3_mwh\nDomestic Aggregated;LV;1.200;0.001;1;1\n"
    )
    assert 'Warning: les.csv, line 2, column 3: "1.200" was read as 1.2' in cli("run", "--les-volumes", "les.csv").out


def test_the_command_line_starts_without_numpy():
    code = "import sys, les_tariffs.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=False).returncode == 0


def test_no_module_takes_the_name_of_a_public_function():
    # Importing such a module would replace the function.
    modules = {module.name for module in pkgutil.iter_modules(les_tariffs.__path__)}
    assert "page" in modules
    assert not modules & set(les_tariffs.__all__)
