"""What each release offered still stands, and what it wrote still opens. Additions pass."""

import contextlib
import functools
import json
import shutil
from pathlib import Path

import pytest

import les_tariffs
from tests.compatibility import recording
from tests.support import read_csv

RELEASES = {"d5093a9": Path(__file__).with_name("released"), "fdd0a00": Path(__file__).with_name("released-fdd0a00")}
INTERFACES = {release: json.loads((folder / "interface.json").read_text()) for release, folder in RELEASES.items()}


def each(kind):
    """Run a test for each function, result, command or output that each release had."""
    cases = [
        pytest.param(release, name, released, id=f"{release}-{name}")
        for release, interface in INTERFACES.items()
        for name, released in interface[kind].items()
    ]
    return pytest.mark.parametrize(("release", "name", "released"), cases)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The folder that today's code writes for a command line, given a release's files."""

    @functools.cache
    def run(release, name):
        out = tmp_path_factory.mktemp(name)
        with contextlib.chdir(RELEASES[release]):
            recording.run_command(name, out)
        return out

    return run


@pytest.fixture(scope="module")
def results():
    with contextlib.chdir(RELEASES["fdd0a00"]):
        return {maker: recording.members(result) for maker, result in recording.results().items()}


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


@each("functions")
def test_public_names_and_parameters(release, name, released):
    today = recording.functions()
    assert name in today
    assert released is None or takes_the_same_calls(released, today[name])


@each("results")
def test_members_of_results(release, name, released, results):
    for member, was in released.items():
        assert member in results[name]
        today = results[name][member]
        assert today.keys() == was.keys(), member
        assert takes_the_same_calls(was.get("parameters", []), today.get("parameters", [])), member
        assert in_order(was.get("columns", []), today.get("columns", [])), member
        assert was.get("type") in ("object", today.get("type")), member


@each("commands")
def test_arguments_and_flags(release, name, released):
    today = recording.commands()[name]
    assert today["arguments"][: len(released["arguments"])] == released["arguments"]
    assert {flag: today["flags"].get(flag) for flag in released["flags"]} == released["flags"]
    usages = [[*command["arguments"], *command["flags"].values()] for command in (released, today)]
    before, now = (sum("required=True" in usage for usage in listed) for listed in usages)
    assert now == before


@each("outputs")
def test_output_files_columns_and_keys(release, name, released, written):
    # A command line that opens no stored file gives the same for either release, so it is run only once.
    today = recording.contents(written(release if name in recording.OPENING else "fdd0a00", name))
    for file, outline in released.items():
        assert file in today
        if file.endswith(".json"):  # Some warnings are now notes, and an empty list cannot show its items' keys.
            today[file] = sorted({*today[file], *(key.replace("/notes[]", "/warnings[]") for key in today[file])})
        assert [entry for entry in today[file] if entry in outline] == outline, file


def figure(text):
    """Unrounded figures may differ in their last digits from one machine to another; a rounded one cannot."""
    with contextlib.suppress(ValueError):
        if len(text.partition(".")[2]) > 8:
            return pytest.approx(float(text), rel=1e-9, abs=1e-6)
    return text


STORED = [(release, path.name) for release, folder in RELEASES.items() for path in sorted(folder.glob("figures/*"))]


@pytest.mark.parametrize(("release", "name"), STORED)
def test_stored_files_give_the_figures_that_they_gave(release, name, written):
    files = sorted((RELEASES[release] / "figures" / name).iterdir())
    assert files
    for file in files:
        if file.name == "round.json":
            was, today = (json.loads(path.read_bytes()) for path in (file, written(release, name) / file.name))
            for key in ("passes", "ldno_discounts", "edcm_revenue_gbp"):
                assert today[key] == pytest.approx(was[key], rel=1e-9)
            continue
        rows = read_csv(written(release, name) / file.name)
        if (release, file.name) == ("d5093a9", "rebates.csv"):  # It left out related MPANs and aggregated generators.
            rows = [row for row in rows if "Related" not in row["tariff"] and "Generation" not in row["tariff"]]
        for released, today in zip(read_csv(file), rows, strict=True):
            for column, text in released.items():
                assert today[column] == text or float(today[column]) == figure(text), (file.name, column, released)


def test_a_released_record_still_tells_unchanged_results_from_edited_ones(tmp_path):
    folder = shutil.copytree(RELEASES["fdd0a00"] / "run-a", tmp_path / "results")
    (folder / "rebates.csv").write_text("edited")
    assert [kept.was.name for kept in les_tariffs.run().write(folder).kept] == ["rebates.csv"]
