"""What a repair proposes. A workbook's own tariffs, from another implementation, say whether it is right."""

import itertools
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.tables.unknown_words.pairing import best_pairs
from cdcm_les.base.axes import ASSET_LEVELS, LOSS_LEVELS
from les_tariffs import examples
from tests.cdcm.reading.arranging import FORMS, Style, arrange, arrange_pack, as_year, save, source
from tests.edcm.helpers import FCP, charges, results
from tests.support import DATA, EXAMPLE, edited_copy
from tests.teaching.made_up import accepted, in_made_up_words, pairs_of, verdicts

PACKS = DATA / "packs"
PLAIN = Style("tables", calculations=False)


def changed(name, **changes):
    """A change to one block of an arrangement. Each keyword gives a field's new value from its old one."""
    return lambda blocks: [
        replace(x, **{field: change(getattr(x, field)) for field, change in changes.items()}) if x.name == name else x
        for x in blocks
    ]


def reworded_cells(path, reword, source):
    book = openpyxl.load_workbook(source, data_only=True)
    for cell in (cell for sheet in book for row in sheet for cell in row if isinstance(cell.value, str)):
        cell.value = reword(cell.value)
    book.save(path)
    return path


def test_a_pack_in_made_up_words_is_taught_and_every_wrong_pair_is_marked(tmp_path):
    path = shutil.copy(PACKS / "a-sheet-a-year.xlsx", tmp_path / "pack.xlsx")
    inspection, right = les_tariffs.inspect(path), tomllib.loads((PACKS / "words.toml").read_text("utf-8"))["labels"]
    pairs = [x for step in ("levels", "tariffs", "singles") for x in pairs_of(inspection, step).values()]

    assert [pair for pair in pairs if pair.ours != right[pair.theirs] and not pair.doubt] == []
    assert verdicts(accepted(inspection, path)) == ["passed"] * 5
    assert verdicts(les_tariffs.inspect(PACKS / "next-year.xlsx", layout=path.with_suffix(".toml"))) == ["passed"] * 5


@pytest.mark.parametrize(("seed", "form"), list(enumerate(FORMS, 1)))
def test_made_up_words_in_any_arrangement_order_and_units(seed, form, tmp_path):
    """The other example is not the one whose values are taken as typical."""
    style = Style(form, seed=seed, other_units=seed % 2, by_route=seed > 3, calculations=False)
    in_made_up_words(source(DATA / "cdcm-2027-28.xlsx"), style, path := tmp_path / "a.xlsx")
    assert verdicts(accepted(les_tariffs.inspect(path), path)) == ["passed"]


def test_loss_factors_in_reverse_are_paired_by_their_sizes_and_not_their_order(tmp_path):
    words = dict(zip(LOSS_LEVELS, ("Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Oak"), strict=True))
    reverse = changed(
        "loss_factor",
        title=lambda _: "Uplift",
        cells=lambda cells: {(words[level],): cell for (level,), cell in reversed(cells.items())},
    )
    sheets = arrange(source(EXAMPLE), PLAIN, reverse)
    del sheets["Tariff summary"]
    inspection = les_tariffs.inspect(save(sheets, tmp_path / "a.xlsx"))

    assert {pair.ours: theirs for theirs, pair in pairs_of(inspection, "levels").items()} == words
    assert inspection.pointing.proposals("loss_factor") == [], "a range would be taken in our order"


def test_the_workbooks_own_tariffs_overrule_the_usual_sizes(tmp_path):
    """Here the exit charges are usual for direct costs, and the other way round."""
    example = les_tariffs.load(EXAMPLE)
    value = example.inputs.groupby("input")["value"].first()
    unusual = example.set("transmission_exit_gbp", value["direct_cost_gbp"])
    unusual = unusual.set("direct_cost_gbp", value["transmission_exit_gbp"])
    table = unusual.run().tariffs.query("table == 'ATW'").set_index("tariff").select_dtypes("number")
    own = {x: replace(source(EXAMPLE).own_tariffs[x], charges=row.to_numpy()[:7]) for x, row in table.iterrows()}
    titles = {"transmission_exit_gbp": "Alpha", "direct_cost_gbp": "Beta"}
    sheets = arrange(
        replace(unusual._dataset, own_tariffs=own),
        PLAIN,
        lambda blocks: [replace(x, title=titles.get(x.name, x.title)) for x in blocks],
    )
    alpha = pairs_of(les_tariffs.inspect(save(sheets, tmp_path / "a.xlsx")))["Alpha"]
    assert (alpha.ours, alpha.doubt) == ("Transmission exit charges", "")
    assert "own tariffs" in alpha.reason

    del sheets["Tariff summary"]
    alpha = pairs_of(les_tariffs.inspect(save(sheets, tmp_path / "b.xlsx")))["Alpha"]
    assert (alpha.ours, alpha.doubt) == ("Direct cost", "It could be swapped with “Beta”.")


def test_a_wrong_pair_that_was_accepted_is_proposed_again(tmp_path):
    def rename(text):
        return {"Rate of return": "Alpha", "Indirect cost proportion": "Beta"}.get(text, text)

    path = reworded_cells(tmp_path / "a.xlsx", rename, EXAMPLE)
    wrong = accepted(les_tariffs.inspect(path), path, Alpha="Indirect cost proportion", Beta="Rate of return")
    assert verdicts(wrong) == ["failed"]
    assert pairs_of(wrong)["Alpha"].ours == "Rate of return"
    assert verdicts(accepted(wrong, path)) == ["passed"]


def test_two_tariffs_accepted_in_reverse_are_asked_about_again(tmp_path):
    """An export tariff has no load factor, so the reversal leaves inputs missing, with no unknown word to blame."""
    words = {"Unmetered Supplies": "Alpha", "LV Generation Aggregated": "Beta"}

    def rename(blocks):
        return [
            replace(x, cells={tuple(words.get(y, y) for y in key): z for key, z in x.cells.items()}) for x in blocks
        ]

    path = save(arrange(source(EXAMPLE), PLAIN, rename), tmp_path / "a.xlsx")
    wrong = accepted(les_tariffs.inspect(path), path, Alpha="LV Generation Aggregated", Beta="Unmetered Supplies")
    assert wrong.problems
    assert {pair.ours: theirs for theirs, pair in pairs_of(wrong, "tariffs").items() if pair.ours} == words


def test_a_unit_is_proposed_for_the_columns_that_are_in_it_and_not_for_mpans(tmp_path):
    def in_gwh(cells):
        return {key: (x / 1000, "value") if unit == "MWh" else (x, unit) for key, (x, unit) in cells.items()}

    sheets = arrange(source(EXAMPLE), PLAIN, changed("volumes", cells=in_gwh))
    inspection = les_tariffs.inspect(path := save(sheets, tmp_path / "a.xlsx"))

    units = {about: pair.ours for about, pair in pairs_of(inspection, "units").items()}
    assert units == {f"Volume forecast: Rate {n} units": "GWh" for n in (1, 2, 3)}
    assert verdicts(accepted(inspection, path)) == ["passed"]


@pytest.mark.parametrize(
    ("headings", "are_proposed"),
    [
        ([2023, 2024, 2025, 2026, 2027], True),
        (["FY22/23 actual", "FY23/24 plan", "FY24/25 plan", "FY25/26 plan", "FY26/27 plan"], True),
        (["Now", "Next", "Then", "Later", "Last"], False),
    ],
)
def test_five_columns_of_years_are_asked_about_first(headings, are_proposed, tmp_path):
    years = dict(zip(("2022/23", "2023/24", "2024/25", "2025/26", "2026/27"), headings, strict=True))
    sheets = arrange_pack([as_year(source(EXAMPLE), year) for year in years], Style(calculations=False))
    pack = {name: {at: years.get(x, x) for at, x in cells.items()} for name, cells in sheets.items() if "ARP" in name}
    pack["Fixed inputs"] = sheets["Fixed inputs"]
    inspection = les_tariffs.inspect(path := save(pack, tmp_path / "a.xlsx"))
    [step] = inspection._lesson.steps

    assert {pair.theirs: pair.ours for pair in step.pairs} == {
        str(heading): year if are_proposed else "" for year, heading in years.items()
    }
    taught = accepted(inspection, path, **{str(heading): year for year, heading in years.items()})
    assert (taught.years, taught.problems) == (list(years), [])


def test_service_models_and_their_matrices(tmp_path):
    def rename(text):
        if "Matrix of applicability" in text or "service model asset cost" in text:
            return "Shares of each" if "Matrix" in text else "Price of each"
        return text.replace("LV service model", "Small hook-up").replace("HV service model", "Large hook-up")

    inspection = les_tariffs.inspect(path := reworded_cells(tmp_path / "a.xlsx", rename, EXAMPLE))
    assert pairs_of(inspection)["Large hook-up 2"].ours == "HV service model 2"
    assert verdicts(accepted(inspection, path)) == ["passed"]


def test_the_edcms_lists_and_general_inputs(tmp_path):
    words = {
        "Maximum import capacity (kVA)": "Agreed supply", "Sole use asset MEAV (£)": "Dedicated plant",
        "Parent location (if any)": "Fed from", "Direct cost (£/year)": "Hands-on spend",
    }  # fmt: skip
    inspection = les_tariffs.inspect(path := reworded_cells(tmp_path / "a.xlsx", lambda x: words.get(x, x), FCP))
    assert {theirs for theirs, pair in pairs_of(inspection).items() if pair.ours} == set(words.values())
    assert not accepted(inspection, path).problems
    assert charges(les_tariffs.edcm(path, layout=path.with_suffix(".toml"))) == results(FCP)


def test_a_label_that_we_know_in_another_sense(tmp_path):
    sheets = arrange(source(EXAMPLE), PLAIN, changed("kvar_per_kva", title=lambda _: "Reactive ratio"))
    inspection = les_tariffs.inspect(path := save(sheets, tmp_path / "a.xlsx"))
    assert pairs_of(inspection)["Reactive ratio"].ours == "Average kVAr by kVA"
    assert verdicts(accepted(inspection, path)) == ["passed"]


def test_references_remarks_and_totals_are_not_taken_for_names(tmp_path):
    sheets = arrange(source(EXAMPLE), PLAIN, lambda blocks: [x for x in blocks if x.name != "gross_assets_gbp"])
    costs = dict(zip(ASSET_LEVELS, source(EXAMPLE).inputs.gross_assets_gbp.tolist(), strict=True))
    mine = {(0, 1): "Rebuild cost", (1, 0): "Ref", (1, 1): "Level", (1, 2): "Owner", (1, 3): "£"}
    for row, (level, cost) in enumerate([*costs.items(), ("Total", sum(costs.values()))], 2):
        mine |= {(row, 0): f"A{row}", (row, 1): level, (row, 2): ("Finance", "Planning")[row % 2], (row, 3): cost}
    inspection = les_tariffs.inspect(save(sheets | {"More inputs": mine}, tmp_path / "a.xlsx"))
    assert {x: pair.ours for x, pair in pairs_of(inspection).items() if pair.ours} == {
        "Rebuild cost": "Gross asset cost"
    }


def test_the_pcdm(tmp_path):
    original = examples.FOLDER / "pcdm" / "example-pcdm.xlsx"
    words = {"Faults": "Mending things", "Aggregate return": "What investors get"}
    inspection = les_tariffs.inspect(path := reworded_cells(tmp_path / "a.xlsx", lambda x: words.get(x, x), original))
    assert {pair.ours: theirs for theirs, pair in pairs_of(inspection).items() if pair.ours} == words
    assert verdicts(accepted(inspection, path)) == ["passed"]


def test_inspect_writes_words_and_a_doubtful_one_waits_for_its_user(cli, tmp_path):
    def rename(sheet):
        for cell in (cell for row in sheet for cell in row if cell.value in ("Unmetered Supplies", "Power factor")):
            cell.value = "Lamps" if cell.value == "Unmetered Supplies" else "Phase"
        del sheet.parent["Tariffs"]

    path, layout = edited_copy(tmp_path / "a.xlsx", rename), tmp_path / "results" / "layout.toml"
    said, text = cli("inspect", path).out, layout.read_text(encoding="utf-8")
    assert tomllib.loads(text)["labels"] == {"Lamps": "Unmetered Supplies"}, text
    assert "2 proposals for its words and units. Read them, settle the 1 marked CHECK" in " ".join(said.split()), text
    assert "!" not in str(tomllib.loads(text)), "an address would go stale"
    assert "Power factor" in cli("run", path, "--layout", layout).err

    layout.write_text(text.replace("\n# CHECK ", "\n"), encoding="utf-8")
    assert les_tariffs.run(path, layout=layout).tariffs.equals(les_tariffs.run(EXAMPLE).tariffs)


@pytest.mark.parametrize("seed", range(20))
def test_best_pairs_equals_trying_every_pairing(seed):
    scores = np.random.default_rng(seed).normal(size=(4, 3 + seed % 3))
    padded = np.hstack([scores, np.zeros((4, 4))])
    best = max(padded[range(4), columns].sum() for columns in itertools.permutations(range(padded.shape[1]), 4))
    pairs = best_pairs(scores, 0)
    assert len(set(pairs[pairs >= 0])) == sum(pairs >= 0)
    assert padded[range(4), pairs].sum() == pytest.approx(best)
