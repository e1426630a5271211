"""Describe a version of les-tariffs as its users meet it, in terms that any version can answer.

`released/` was made by running this file against commit d5093a9, and `released-fdd0a00/` against that commit.
Neither is ever made again. For a new release, add command lines for what it brought, and record a new folder:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/compatibility/recording.py NEW_FOLDER
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import typer

import les_tariffs
from les_tariffs import cli

CDCM, EDCM = "examples/example-networks.xlsx", "examples/edcm/example-fcp.xlsx"
PCDM = "examples/pcdm/example-pcdm.xlsx"
YEARS = "examples/workbooks/two-years.xlsx"
BANDS = "--time-bands examples/schedule/time-bands.csv"
DATA = "--data examples/billing/fully-settled-data.csv"
KWH = "--kwh examples/billing/fully-settled-kwh.csv"
SETTLED = f"examples/billing/fully-settled.toml {DATA} {KWH}"
DATES = "--implementation-date 2022-04-01 --request-date 2023-04-17"

# Commands whose results a user keeps, each in the folder of its name.
KEPT = {
    "template": "template",
    "inspect": "inspect",
    "edcm-template": "edcm --template",
    "edcm-inspect": "edcm --inspect",
    "run-b": "run --les-share 0.005",
    "run-a": "run --solution A --les-share 0.005",
    "run-years": f"run {YEARS} --year all",
    "edcm": "edcm",
    "schedule": "schedule",
    "bands-determine": "bands examples/bands/sites.csv --determine",
    "pcdm-template": f"template {PCDM}",
    "pcdm-inspect": f"inspect {PCDM}",
    "years-template": f"template {YEARS}",
}
# Files that only a user writes.
TYPED = {
    "examples/billing/data-layout.toml": (
        'version = 1\ntime_zone = "clock"\n\n[columns]\nmpan = "A"\nchannel = "B"\ndate = "C"\nreadings = "D:BA"\n'
    ),
}
LEFT_OUT = (
    "inspection.*",
    "band-totals.*",
    "bands.csv",
    "run-years/*/*.xlsx",
)  # reports for people
# Commands that open those results, or the release's example files, and the files that hold their figures.
OPENING = {
    "cdcm-template": ("run template/template.xlsx --les-share 0.005", "tariffs.csv"),
    "cdcm-layout": (f"run {CDCM} --layout inspect/layout.toml --les-share 0.005", "tariffs.csv"),
    "example-layout": (f"run {CDCM} --layout examples/workbooks/layout.toml", "tariffs.csv"),
    "les-volumes": (f"run {CDCM} --les-volumes examples/les/les-volumes.csv", "tariffs.csv"),
    "les-averages": (
        f"run {CDCM} --solution A --les-share 0.005 --les-averages examples/les/les-averages.csv",
        "rebates.csv",
    ),
    "edcm-from-template": ("edcm edcm-template/edcm-inputs.xlsx", "edcm.csv"),
    "edcm-layout": (f"edcm {EDCM} --layout edcm-inspect/edcm-layout.toml", "edcm.csv"),
    "bill-b": (f"bill {SETTLED} {BANDS} --tariffs run-b", "*.csv"),
    "bill-a": (f"bill {SETTLED} {BANDS} --tariffs run-a", "*.csv"),
    "bill-year": (f"bill {SETTLED} {BANDS} --tariffs run-years/2022-23", "*.csv"),
    "network-sheet": (f"bill examples/billing/fully-settled.xlsx {DATA} {KWH} {BANDS} --tariffs run-b", "*.csv"),
    "bill-schedule": (
        "bill examples/billing/difference.toml --data examples/billing/difference-data.csv --tariffs schedule",
        "*.csv",
    ),
    "bill-edcm": (
        f"bill examples/billing/ehv.toml --data examples/billing/ehv-data.csv {BANDS} --tariffs edcm",
        "*.csv",
    ),
    "claim": (f"rebate-claim examples/billing/fully-settled.toml {DATA} {BANDS} --tariffs run-a {DATES}", "*.csv"),
    "scenarios": (f"sweep {CDCM} examples/sweep/template.csv", "sweep-[ct]*.csv"),
    "draws": (
        f"sweep {CDCM} examples/sweep/uncertain-volumes-and-revenue.csv --draws 20 --seed 1 --keep-draws",
        "sweep-[ct]*.csv",
    ),
    "boundaries": (
        "bands examples/bands/sites.csv --year 2031/32 --boundaries examples/bands/published-boundaries.csv",
        "*.csv",
    ),
    "own-boundaries": (
        "bands examples/bands/sites.csv --year 2031/32 --boundaries bands-determine/boundaries.csv",
        "*.csv",
    ),
    "pcdm-from-template": ("pcdm pcdm-template/template.xlsx", "pcdm.csv"),
    "pcdm-layout": (f"pcdm {PCDM} --layout pcdm-inspect/layout.toml", "pcdm.csv"),
    "years-from-template": ("run years-template/template.xlsx --year all --les-share 0.005", "tariffs.csv"),
    "ldno-volumes": (
        f"publish {CDCM} --pcdm {PCDM} --edcm {EDCM} --previous examples/publish/previous-schedule.xlsx "
        "--ldno-volumes examples/publish/ldno-volumes.csv",
        "round.json",
    ),
    "data-layout": (
        "bill examples/billing/difference.toml --data examples/billing/difference-data.csv --tariffs schedule "
        "--data-layout examples/billing/data-layout.toml",
        "*.csv",
    ),
    "bill-workbook": (f"bill {SETTLED} {BANDS} --tariffs run-b/tariffs.xlsx", "*.csv"),
    "bill-years-workbook": (f"bill {SETTLED} {BANDS} --tariffs run-years/tariffs.xlsx", "*.csv"),
}
OTHERS = {
    "workings": "run --workings",
    "reconcile": "reconcile",
    "explain": "explain --boundary HV",
    "compare": "compare",
    "impact": "impact",
    "sweep": "sweep --ehv-tables",
    "embedded": f"edcm --embedded examples/edcm/embedded-with-hv.csv --cdcm {CDCM}",
    "bill-shared": "bill --example shared",
    "examples-copy": "examples",
    "pcdm": "pcdm",
    "publish": "publish",
    "schedule-check": "schedule --check",
    "compare-results": "compare run-b run-a",
}
COMMAND_LINES = KEPT | {name: line for name, (line, _) in OPENING.items()} | OTHERS


def run_command(name, out):
    """Run one of COMMAND_LINES in the current folder."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            cli.main([*shlex.split(COMMAND_LINES[name]), "--out", str(out)])
        except SystemExit as stop:
            status = stop.code
    assert status == 0, f"{name}: {printed.getvalue()}"


def parameters(function):
    """Each as "kind name=default"."""
    return [
        f"{p.kind.name.lower()} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def functions():
    """Each public name, with its parameters if it is a function."""
    public = {name: getattr(les_tariffs, name) for name in les_tariffs.__all__}
    return {name: parameters(value) if inspect.isfunction(value) else None for name, value in public.items()}


def results():
    """An object of each class that users are given, by the name that gives it: most have no public name."""
    makers = "load run inspect template schedule reconcile explain compare impact sweep edcm bill rebate_claim bands"
    makers += " pcdm publish"
    made = {name: getattr(les_tariffs, name)() for name in makers.split()}
    made["pointing"] = made["inspect"].pointing
    return made | {"run_years": les_tariffs.run_years(YEARS), "InputError": les_tariffs.InputError([])}


def members(result):
    """A method's parameters, a DataFrame's columns, or the type of any other public member."""
    fields = [field.name for field in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else []
    described = {}
    for name in sorted({*dir(result), *fields} - set(dir(Exception))):
        if name.startswith("_"):
            continue
        value = getattr(result, name)
        if inspect.ismethod(value):
            described[name] = {"parameters": parameters(value)}
        elif type(value).__name__ == "DataFrame":
            described[name] = {"columns": list(map(str, value.columns))}
        else:
            plain = (kind for kind in (bool, int, float, str, list, tuple, dict) if isinstance(value, kind))
            described[name] = {"type": next(plain, object).__name__}
    return described


def commands():
    """Each command's arguments, in order, and its flags."""

    def usage(p):
        default = None if p.default is None else str(p.default)
        switch = getattr(p, "is_flag", False)
        return f"default={default} required={p.required} switch={switch} many={p.multiple or p.nargs < 0}"

    group = typer.main.get_command(cli.app if hasattr(cli, "app") else cli.build_app())  # then, and now
    return {
        name: {
            "arguments": [f"{p.name} {usage(p)}" for p in command.params if p.param_type_name == "argument"],
            "flags": {flag: usage(p) for p in command.params if p.param_type_name == "option" for flag in p.opts},
        }
        for name, command in {"les-tariffs": group, **group.commands}.items()
    }


def json_keys(value, path=""):
    """Every key as a path, such as "/files[]/name"."""
    if isinstance(value, dict):
        return {found for key in value for found in (f"{path}/{key}", *json_keys(value[key], f"{path}/{key}"))}
    if isinstance(value, list):
        return {found for item in value for found in json_keys(item, f"{path}[]")}
    return set()


def contents(folder):
    """Each file's name, with a CSV's columns or a JSON file's keys."""

    def outline(path):
        if path.suffix == ".csv":
            return next(csv.reader(path.read_text("utf-8-sig").splitlines()))
        return sorted(json_keys(json.loads(path.read_bytes()))) if path.suffix == ".json" else []

    return {path.relative_to(folder).as_posix(): outline(path) for path in sorted(folder.rglob("*")) if path.is_file()}


def record(target):
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        les_tariffs.copy_examples("examples")
        for name, text in TYPED.items():
            Path(name).write_text(text)
        for name in COMMAND_LINES:
            run_command(name, name)
        interface = {
            "functions": functions(),
            "results": {name: members(result) for name, result in results().items()},
            "commands": commands(),
            "outputs": {name: contents(Path(name)) for name in COMMAND_LINES},
        }
        given = {Path(word) for line in COMMAND_LINES.values() for word in line.split() if word.startswith("examples/")}
        copies = {path: path for path in given}
        kept = (path for name in KEPT for path in Path(name).rglob("*.*"))
        copies |= {path: path for path in kept if not any(map(path.match, LEFT_OUT))}
        copies |= {path: "figures" / path for name, (_, files) in OPENING.items() for path in Path(name).glob(files)}
        for source, copy in copies.items():
            (target / copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target / copy)
    (target / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
