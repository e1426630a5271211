"""The EDCM's inputs and options, beside the cells that they were read from, and the table of customer categories."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cdcm_les.bands.banding import published_boundaries
from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.specs import InputSpec
from edcm_les.categories import BY_CAPACITY, BY_CONSUMPTION, CAPACITY_LEVEL, CATEGORIES, GSP, LEVELS, USE_LEVELS
from edcm_les.dataset import Dataset, Locate
from edcm_les.headings import LINK_COLUMN, LOCATION_HEADINGS, SITE_HEADINGS
from edcm_les.inputs import GENERAL_SPECS, LOCATION_SPECS, NOWHERE, SITE_SPECS, Locations
from edcm_les.run import Run
from edcm_les.steps.assets import POWER_FACTOR
from outputs.cdcm.source_cells import in_brief
from outputs.edcm.workings.layout import by_site
from outputs.workings.formulas import ZERO, Term, term, typed, typed_text
from outputs.workings.inputs import SingleValue, add_flags, add_single_values, title_of
from outputs.workings.tables import FormulaBook, FormulaTable, Sheet

_COMMAND = "the command"


def _general_origin(dataset: Dataset, names: Iterable[str], level: int = 0) -> str:
    """An input that must be given, and that has no cell, came from the CDCM."""
    cells = {name: dataset.general_sources.get((name, level)) for name in names}
    parts = [in_brief(filter(None, cells.values()), dataset.files)]
    parts += ["the CDCM" if GENERAL_SPECS[name].default is None else "not given" for name in cells if not cells[name]]
    return "; ".join(dict.fromkeys(filter(None, parts)))


def _single_values(dataset: Dataset) -> Iterator[SingleValue]:
    for name, spec in GENERAL_SPECS.items():
        if not spec.levels:
            value = getattr(dataset.inputs.general, name)
            yield SingleValue(name, title_of(spec), value, _general_origin(dataset, [name]))
    if (deduction := dataset.cdcm_deduction_gbp) is not None:
        yield SingleValue("cdcm_deduction_gbp", "EDCM revenue that the CDCM deducts (£/year)", deduction, "the CDCM")


def _add_column(table: FormulaTable, name: str, spec: InputSpec, holder: object) -> None:
    """One input of `holder`, with an entry for each row."""
    values = getattr(holder, name).tolist()
    table.column(name, title_of(spec, "\n"), "", lambda row: typed(values[row]), 0 if spec.whole else None)


def _add_levels(sheet: Sheet, dataset: Dataset) -> None:
    """Inputs that run along the same levels share a table."""
    by_levels = defaultdict(list)
    for name, spec in GENERAL_SPECS.items():
        if spec.levels:
            by_levels[spec.levels].append(name)
    for levels, names in by_levels.items():
        table = sheet.table(f"By level, from {levels[0]} to {levels[-1]}", "Level", levels)
        table.origins = [_general_origin(dataset, names, level) for level in table.rows]
        for name in names:
            _add_column(table, name, GENERAL_SPECS[name], dataset.inputs.general)


def _add_options(sheet: Sheet, run: Run) -> None:
    options, reading = run.dataset.inputs.options, run.calculation.generic_charge_1
    switches = [SingleValue("floor_residual", "Hold a negative residual at zero", options.floor_residual, _COMMAND)]
    if reading:
        switches += [
            SingleValue("dcp_229", "Apply DCP 229's generic import charge", 1, _COMMAND),
            SingleValue("average_charge_1", "Include average charge 1 in it", reading == "average", _COMMAND),
        ]
    add_single_values(sheet, "Options", switches, "1 means yes and 0 means no.", places=0)

    pools = {band: group[0] for group in options.groups for band in group}
    table = sheet.table("Pooled residual bands", "Band", {band: RESIDUAL_BANDS[band] for band in sorted(pools)})
    table.origins = [_COMMAND] * len(pools)
    table.column(
        "pool", "Pool", "any number. Bands with the same number have one charge.", lambda b: typed(pools[b]), 0
    )


def _add_band_limits(sheet: Sheet, dataset: Dataset) -> None:
    limits = published_boundaries(int(dataset.year[:4]))["EHV"]
    table = sheet.table("Residual bands of private networks", "Band", RESIDUAL_BANDS[1 : len(limits) + 1])
    table.origins = [f"the limits published for {dataset.year}"] * len(limits)
    words = "the most agreed import capacity that is in the band."
    table.column("band_limit", "Upper limit\nkVA", words, lambda band: typed(limits[band]))


def _row_origin(dataset: Dataset, locate: Locate, row: int, column: str) -> str:
    """The cell that holds the row's name."""
    return in_brief([locate(row, column)], dataset.files)


def _location_cell(locations: Locations, index: int) -> Term:
    return typed_text("" if index == NOWHERE else locations.names[index])


def _add_locations(w: FormulaBook, dataset: Dataset) -> None:
    locations = dataset.inputs.locations
    if not locations.names:
        return
    headings, link = LOCATION_HEADINGS[locations.method], LINK_COLUMN[locations.method]
    sheet = w.sheet("Locations", f"Inputs for each location, from the {locations.method} study", label_columns=2)
    table = sheet.table("Locations", "Location", locations.names)
    table.origins = [_row_origin(dataset, dataset.location_source, row, "location") for row in table.rows]
    table.formulas.append("Flows are at maximum demand, and load is negative kW.")
    table.column("link", headings[link], "", lambda row: _location_cell(locations, locations.link[row]))
    for name in headings:
        if name in LOCATION_SPECS:
            _add_column(table, name, LOCATION_SPECS[name], locations)
    w.quantities["location_names"][()] = table.labels()


def _add_sites(w: FormulaBook, run: Run) -> None:
    dataset, sites = run.dataset, run.dataset.inputs.sites
    table = by_site(w.sheet("Sites", "Inputs for each site", label_columns=2), "Sites")
    table.origins = [_row_origin(dataset, dataset.site_source, row, "site") for row in table.rows]
    table.formulas.append("An empty capacity means that the site has none, and so has no such charges.")
    if dataset.changes:
        table.formulas.append("The cover lists any values that were changed after reading.")
    locations = dataset.inputs.locations
    table.column("location", SITE_HEADINGS["location"], "", lambda s: _location_cell(locations, sites.location[s]))
    table.column("category", SITE_HEADINGS["category"], "", lambda s: typed_text(CATEGORIES[sites.category[s]]))

    def add_by_level(name: str, spec: InputSpec) -> None:
        headings = [f"{title_of(spec)}: {level}" for level in spec.levels]
        table.columns(name, headings, "", lambda s, level: typed(getattr(sites, name)[s, level]))

    for name, spec in SITE_SPECS.items():
        if spec.levels:
            add_by_level(name, spec)
        else:
            _add_column(table, name, spec, sites)
    if run.calculation.generic_charge_1:
        words = "1 or 0 to overrule the capacities, or empty to go by them."
        table.column("dominated", "Generation dominated", words, lambda s: typed(sites.generation_dominated[s]), 0)


def add_inputs(w: FormulaBook, run: Run, has_networks: bool) -> None:
    sheet = w.sheet("Inputs", "General inputs and options", label_columns=2)
    add_single_values(sheet, "Single values", list(_single_values(run.dataset)))
    _add_levels(sheet, run.dataset)
    _add_options(sheet, run)
    if has_networks:
        _add_band_limits(sheet, run.dataset)
    _add_locations(w, run.dataset)
    _add_sites(w, run)


def add_categories(w: FormulaBook) -> None:
    sheet = w.sheet("Categories", "What each customer category uses")
    table = sheet.table("The level that supplies a site", "Category", CATEGORIES)
    w.quantities["category_names"][()] = table.labels()
    words = "its position among " + ", ".join(LEVELS) + ", counting from 1."
    table.column("category_level", "Level number", words, lambda c: term(CAPACITY_LEVEL[c] + 1), 0)
    table.column(
        "category_loss_factor",
        "Loss factor",
        "that level's loss adjustment factor, or 1 at a GSP.",
        lambda c: 1 if CAPACITY_LEVEL[c] == GSP else w["loss_factor"][int(CAPACITY_LEVEL[c])],
    )

    def kw_per_kva(category: int, level: int) -> Term:
        diversity = w["diversity"][LEVELS.index(USE_LEVELS[level])]
        return POWER_FACTOR / (1 + diversity) if BY_CAPACITY[category, level] else ZERO

    words = f"{POWER_FACTOR} ÷ (1 + the diversity allowance), at the level that supplies the site."
    table = sheet.table("Load for which that level is sized (kW/kVA)", "Category", CATEGORIES)
    table.columns("for_capacity", USE_LEVELS, words, kw_per_kva)
    table = sheet.table("The levels above, which are sized for the site's peak load", "Category", CATEGORIES)
    words = "The method fixes these. 1 means that the category uses the level."
    add_flags(table, "for_peak_load", USE_LEVELS, words, lambda category, level: bool(BY_CONSUMPTION[category, level]))
