"""What commit d5093a9 offered still stands, and what it wrote still opens. Additions pass."""

import contextlib
import functools
import json
from pathlib import Path

import pytest

from tests.compatibility import recording
from tests.support import read_csv

RELEASED = Path(__file__).with_name("released")
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The folder that today's code writes for a command line, given the release's files."""

    @functools.cache
    def run(name):
        out = tmp_path_factory.mktemp(name)
        with contextlib.chdir(RELEASED):
            recording.run_command(name, out)
        return out

    return run


@pytest.fixture(scope="module")
def results():
    with contextlib.chdir(RELEASED):
        return recording.results()


def in_order(released, today):
    return [item for item in today if item in released] == released


def takes_the_same_calls(released, today):
    positional = [parameter for parameter in released if parameter.startswith("positional")]
    added = [parameter for parameter in today if parameter not in released]
    optional = all("=" in parameter or parameter.startswith("var_") for parameter in added)
    return in_order(released, today) and today[: len(positional)] == positional and optional


A, B, C = "positional_or_keyword a", "positional_or_keyword b=1", "keyword_only c=None"


@pytest.mark.parametrize(
    ("today", "passes"),
    [
        ([A, B, C], True),
        ([A, B, "keyword_only new=0", C], True),
        ([A, B, C, "keyword_only new"], False),
        ([A, "positional_or_keyword new=0", B, C], False),
        ([A, "positional_or_keyword b=2", C], False),
        ([A, "keyword_only b=1", C], False),
        ([B, A, C], False),
        ([A, B], False),
    ],
)
def test_only_optional_additions_pass(today, passes):
    assert takes_the_same_calls([A, B, C], today) is passes


@pytest.mark.parametrize(("name", "released"), INTERFACE["functions"].items(), ids=list(INTERFACE["functions"]))
def test_public_names_and_parameters(name, released):
    today = recording.functions()
    assert name in today
    assert released is None or takes_the_same_calls(released, today[name])


@pytest.mark.parametrize("maker", INTERFACE["results"])
def test_members_of_results(maker, results):
    members = recording.members(results[maker])
    for name, released in INTERFACE["results"][maker].items():
        assert name in members
        today = members[name]
        assert today.keys() == released.keys(), name
        assert takes_the_same_calls(released.get("parameters", []), today.get("parameters", [])), name
        assert in_order(released.get("columns", []), today.get("columns", [])), name
        assert released.get("type") in ("object", today.get("type")), name


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_arguments_and_flags(name):
    released, today = INTERFACE["commands"][name], recording.commands()[name]
    assert today["arguments"][: len(released["arguments"])] == released["arguments"]
    assert {flag: today["flags"].get(flag) for flag in released["flags"]} == released["flags"]
    usages = [[*command["arguments"], *command["flags"].values()] for command in (released, today)]
    before, now = (sum("required=True" in usage for usage in listed) for listed in usages)
    assert now == before


@pytest.mark.parametrize("name", INTERFACE["outputs"])
def test_output_files_columns_and_keys(name, written):
    today = recording.contents(written(name))
    for file, released in INTERFACE["outputs"][name].items():
        assert file in today
        if file.endswith(".json"):  # Some warnings are now notes, and an empty list cannot show its items' keys.
            today[file] = sorted({*today[file], *(key.replace("/notes[]", "/warnings[]") for key in today[file])})
        assert [entry for entry in today[file] if entry in released] == released, file


def figure(text):
    """Unrounded figures may differ in their last digits from one machine to another; a rounded one cannot."""
    with contextlib.suppress(ValueError):
        if len(text.partition(".")[2]) > 8:
            return pytest.approx(float(text), rel=1e-9, abs=1e-6)
    return text


@pytest.mark.parametrize("name", recording.OPENING)
def test_stored_files_give_the_figures_that_they_gave(name, written):
    files = sorted((RELEASED / "figures" / name).iterdir())
    assert files
    for file in files:
        rows = read_csv(written(name) / file.name)
        if file.name == "rebates.csv":  # The release wrongly left out related MPANs and aggregated generators.
            rows = [row for row in rows if "Related" not in row["tariff"] and "Generation" not in row["tariff"]]
        for released, today in zip(read_csv(file), rows, strict=True):
            for column, text in released.items():
                assert today[column] == text or float(today[column]) == figure(text), (file.name, column, released)
