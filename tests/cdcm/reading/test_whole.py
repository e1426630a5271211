"""Whole workbooks as f20/power-models writes them, and the files that are given in a model's place."""

import re
import shutil
import subprocess
from functools import cache

import pytest

import les_tariffs
from arp_inputs.edcm.workbook import read_edcm
from les_tariffs.examples import FOLDER
from les_tariffs.model import read_dataset
from tests.cdcm.reading.arranging import save
from tests.edcm.helpers import FCP, LRIC, charges
from tests.pcdm.helpers import SEPD_PCDM, stated_discounts
from tests.support import EXAMPLES, REFERENCE, needs_reference

WHOLE, CUT_DOWN = REFERENCE / "whole", REFERENCE / "cdcm"
NAMESAKES = {
    "cdcm-SEPD-2021-22": CUT_DOWN / "2021-22" / "SEPD.xlsx",
    "cdcm-SEPD-2022-23": CUT_DOWN / "2022-23" / "SEPD.xlsx",
    "cdcm-SEPD-2022-23-compact": CUT_DOWN / "2022-23" / "SEPD.xlsx",
    "cdcm-SEPD-2022-23-extra-sheets": CUT_DOWN / "2022-23" / "SEPD.xlsx",
    "cdcm-example-2027-28": EXAMPLES[1],
}
ALSO_AS_XLS = [
    *NAMESAKES, "cdcm-SEPD-2021-22-other-rules", "cdcm-SEPD-2021-22-hv-sub", "cdcm-SEPD-2022-23-with-pcdm",
    "cdcm-two-models", "edcm-example-fcp", "edcm-example-lric", "pcdm-SEPD-2022-23",
]  # fmt: skip


@pytest.fixture(scope="module", params=["xlsx", "xls"])
def whole(request, tmp_path_factory):
    """Gives the path of a whole workbook, as it is or as LibreOffice saves it in the old format."""
    folder = WHOLE
    if request.param == "xls":
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice (soffice) is not on the PATH")
        folder = tmp_path_factory.mktemp("xls")
        command = [shutil.which("soffice"), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", "xls", "--outdir", folder, *(WHOLE / f"{name}.xlsx" for name in ALSO_AS_XLS)]
        subprocess.run(command, check=True, capture_output=True, timeout=1200)
    return lambda name: folder / f"{name}.{request.param}"


def priced(path, **options):
    return les_tariffs.run(path, les_share=0.005, **options)


namesake_priced, namesake_charged = cache(priced), cache(les_tariffs.edcm)


def refusal(price, path):
    with pytest.raises(les_tariffs.InputError) as error:
        price(path)
    [problem] = error.value.problems
    return str(problem)


@needs_reference
@pytest.mark.parametrize("name", NAMESAKES)
def test_a_whole_cdcm_workbook_gives_the_tariffs_of_its_namesake(whole, name):
    result, expected = priced(whole(name)), namesake_priced(NAMESAKES[name])
    assert result.tariffs.equals(expected.tariffs)
    assert result.warnings == expected.warnings
    assert result._run.dataset.own_tariffs.keys() == expected._run.dataset.own_tariffs.keys()
    assert not result._run.self_check.differences


@needs_reference
@pytest.mark.parametrize(("name", "namesake"), [("edcm-example-fcp", FCP), ("edcm-example-lric", LRIC)])
def test_a_whole_edcm_workbook_gives_the_charges_of_its_namesake(whole, name, namesake):
    result = les_tariffs.edcm(whole(name))
    assert (charges(result), result.warnings) == (charges(namesake_charged(namesake)), [])
    assert len(result._outcome.run.dataset.own_charges) == 60


@needs_reference
def test_other_rules_fail_the_self_check(whole):
    assert len(priced(whole("cdcm-SEPD-2021-22-other-rules"))._run.self_check.differences) == 21


@needs_reference
def test_hv_sub_tariffs_are_left_out(whole):
    result = priced(whole("cdcm-SEPD-2021-22-hv-sub"))
    assert result.tariffs.equals(namesake_priced(NAMESAKES["cdcm-SEPD-2021-22"]).tariffs)
    # Its own tariff table is all #VALUE!.
    assert [warning.check for warning in result._run.dataset.warnings] == ["tariffs-left-out", "own-tariffs"]


@needs_reference
@pytest.mark.parametrize("name", ["blank-matrix", "described-item", "used-by"])
def test_a_workbook_as_a_distributor_filled_it_in_gives_its_own_tariffs(name):
    run = priced(WHOLE / f"cdcm-{name}.xlsx")._run
    assert (run.self_check.status, run.dataset.warnings) == ("passed", ())


@needs_reference
def test_an_error_in_an_override_that_is_not_needed_is_only_a_note():
    result = les_tariffs.edcm(WHOLE / "edcm-1132-error.xlsx")
    assert (result.summary["self_check"]["cells"], result.summary["self_check"]["differences"]) == (24 * 8, 0)
    assert not any("override" in warning for warning in result.warnings)


@needs_reference
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cdcm-table-1076", "has table 1076"),
        ("cdcm-no-tcr", "follows other rules"),
        ("edcm-not-master", "table 1190 says that this is not the master model"),
        ("edcm-table-1113", "has table 1113"),
    ],
)
def test_a_model_built_another_way_gets_one_line_with_the_cause(name, words):
    assert words in refusal(priced if name.startswith("cdcm") else les_tariffs.edcm, WHOLE / f"{name}.xlsx")


@needs_reference
def test_either_of_two_models_can_be_chosen_as_the_message_says(whole, tmp_path):
    lines = re.findall(r"sheets = \[.*?\]", refusal(priced, whole("cdcm-two-models")))
    for line, vintage in zip(lines, ("2022-23-original", "2022-23"), strict=True):
        (tmp_path / "model.toml").write_text(line)
        result = priced(whole("cdcm-two-models"), layout=tmp_path / "model.toml")
        assert result.tariffs.equals(namesake_priced(CUT_DOWN / vintage / "SEPD.xlsx").tariffs)
        assert len(result._run.dataset.own_tariffs) == 77
        assert not result._run.self_check.differences


@needs_reference
def test_a_cdcm_with_no_discounts_takes_them_from_its_pcdm(whole):
    run = priced(whole("cdcm-SEPD-2022-23-with-pcdm"))._run
    assert (run.self_check.status, run.self_check.cells) == ("passed", 77 * 7)
    assert [(warning.check, warning.note) for warning in run.dataset.warnings] == [("discounts-from-pcdm", True)]
    assert run.dataset.inputs.ldno_discount == pytest.approx(stated_discounts(SEPD_PCDM)[:4], abs=1e-12)


@needs_reference
@pytest.mark.parametrize("name", ["pcdm-SEPD-2022-23", "cdcm-SEPD-2022-23-with-pcdm"])
def test_whole_pcdm_workbooks(name, whole):
    result = les_tariffs.pcdm(whole(name))
    assert result.discounts.discount.tolist() == pytest.approx(stated_discounts(SEPD_PCDM), abs=1e-12)
    assert (result.summary["self_check"]["cells"], result.warnings) == (24, [])


@needs_reference
def test_a_pcdm_in_the_place_of_another_model_gets_one_line(whole):
    for price in (priced, les_tariffs.edcm):
        assert "this is a price control disaggregation model" in refusal(price, whole("pcdm-SEPD-2022-23"))


@needs_reference
def test_a_whole_model_given_to_the_other_command_is_named(whole):
    assert "this is an EDCM workbook" in refusal(priced, whole("edcm-example-fcp"))
    assert "this is a CDCM workbook" in refusal(les_tariffs.edcm, whole("cdcm-SEPD-2022-23"))


@pytest.mark.parametrize("price", [read_dataset, read_edcm])
@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("sweep/template.csv", "a scenario file"),
        ("sweep/les-take-up.csv", "a scenario file"),
        ("les/les-volumes.csv", "--les-volumes"),
        ("les/les-averages.csv", "--les-averages"),
        ("edcm/sites.csv", "--sites"),
        ("edcm/locations.csv", "--locations"),
        ("edcm/embedded.csv", "--embedded"),
        ("bands/sites.csv", "les-tariffs bands"),
        ("bands/published-boundaries.csv", "band boundaries"),
        ("meter-data/long.csv", "meter data"),
        ("schedule/time-bands.csv", "--time-bands"),
        ("schedule/example-schedule-2022-23.xlsx", "schedule of charges"),
        ("workbooks/layout.toml", "--layout"),
    ],
)
def test_one_of_our_other_files_is_named(price, file, words):
    assert words in refusal(price, FOLDER / file)


def test_a_spreadsheet_that_shares_a_few_labels_gets_one_line(tmp_path):
    cells = {(0, 0): "Rate of return", (0, 1): 0.05, (1, 0): "Days in year", (1, 1): 365, (2, 0): "Rent", (2, 1): 9}
    path = save({"Inputs": cells}, tmp_path / "budget.xlsx")
    assert "does not look like a CDCM workbook" in refusal(read_dataset, path)
    assert "does not look like an EDCM workbook" in refusal(read_edcm, path)


def test_a_cdcm_template_given_to_edcm_is_named():
    assert "this is a CDCM workbook" in refusal(read_edcm, FOLDER / "workbooks" / "two-years.xlsx")
