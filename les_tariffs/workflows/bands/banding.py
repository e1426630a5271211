"""Put sites into residual charging bands."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path

from arp_inputs.bands.band_boundaries import read_boundaries
from arp_inputs.bands.site_lists import read_sites
from arp_inputs.bands.supplier_lists import supplier_mpans
from arp_inputs.files.labels import charging_year
from cdcm_les.bands.banding import (
    GROUPS,
    PERCENTILE_RULES,
    PUBLISHED,
    Limits,
    allocate,
    determine_all,
    published_boundaries,
)
from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.years import year_label
from les_billing.period import charging_year_of
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.public_calls import public
from outputs.bands.files import BOUNDARY_COLUMNS, TOTAL_COLUMNS, Banding, band_files, print_bands
from outputs.style.results_folder import Content

EXAMPLE_SITES = examples.FOLDER / "bands" / "sites.csv"


@dataclass(frozen=True, repr=False)
class Bands(Results):
    """Sites in their bands. Values and boundaries are in kVA, or in annual kWh for LV no MIC."""

    _banding: Banding
    _values: Array

    _command = "bands"
    _main_tables = ("totals", "boundaries", "sites")

    def __repr__(self) -> str:
        return f"<Bands: {sum(total.sites for total in self._banding.totals):,} sites>"

    @property
    def sites(self) -> Frame:
        """As in bands.csv: the input's columns, as text apart from `value`, and `band`."""
        import pandas as pd

        bands = self._banding.bands
        columns = {name: column.to_pandas() for name, column in self._banding.columns.items()}
        return pd.DataFrame(
            columns | {"value": self._values, "band": pd.arrays.IntegerArray(bands.astype(int), bands == 0)}
        )

    @property
    def boundaries(self) -> Frame:
        """As in boundaries.csv: the upper limits of bands 1 to 3."""
        return frame(BOUNDARY_COLUMNS, self._banding.boundary_rows)

    @property
    def totals(self) -> Frame:
        """As in band-totals.csv."""
        return frame(TOTAL_COLUMNS, map(astuple, self._banding.totals)).astype({"band": "Int64"})

    @property
    def _provenance(self) -> Provenance:
        return self._banding.provenance

    def _files(self) -> Mapping[str, Content]:
        return band_files(self._banding)

    def _print(self) -> None:
        print_bands(self._banding)


@public
def bands(
    sites: PathName | None = None,
    *,
    determine: bool = False,
    year: str | None = None,
    percentile: str | None = None,
    boundaries: PathName | None = None,
    by_supplier: bool = False,
) -> Bands:
    """Band a list of sites, or the bundled example. Raises InputError with every problem found.

    The boundaries are those published for `year` (by default, today's charging year), with any that a `boundaries`
    file adds. With `determine` they come from the sites, by the `percentile` rule "inclusive" or "nearest-rank".
    With `by_supplier`, `write` adds a list of MPANs and bands for each supplier.
    """
    _check_usage(determine, percentile, boundaries)
    start_year = _start_year(year)
    limits, basis, files, warnings = ({}, "", [], []) if determine else _published(start_year, boundaries)
    listed = read_sites(EXAMPLE_SITES if sites is None else Path(sites))
    if determine:
        if listed.repeats_exactly:
            raise_if_any(listed.repeats)  # They would move the percentiles.
        rule = percentile or "inclusive"
        limits = determine_all(listed.sites, rule)
        basis = (
            f"The boundaries are the 40th, 70th and 85th percentiles of these sites, {PERCENTILE_RULES[rule]} and "
            "rounded up. They stand for Great Britain only if the list has all its final demand sites."
        )
        if absent := [group for group in GROUPS if group not in limits]:
            cause = f"there are no sites, and so no boundaries, for {', '.join(absent)}"
            warnings.append(Problem("empty-group", cause, "", Source(listed.file.path.name)))
        if year:
            warnings.append(Problem("unused-year", f"the year {year} was not used, as boundaries were determined"))
    elif year is None:
        cause = f"the year is today's charging year, {year_label(start_year)}"
        warnings.append(Problem("todays-year", cause, "Choose another with --year.", note=True))
    allocated, totals = allocate(listed.sites, limits)
    provenance = Provenance([listed.file, *files], warnings + listed.repeats)
    mpans = supplier_mpans(listed) if by_supplier else None
    no_residual = listed.sites.not_final_demand
    banding = Banding(listed.columns, allocated, no_residual, limits, totals, basis, provenance, mpans)
    return Bands(banding, listed.sites.values)


def _check_usage(determine: bool, percentile: str | None, boundaries: PathName | None) -> None:
    if percentile is not None and percentile not in PERCENTILE_RULES:
        cause = f'"{percentile}" is not a percentile rule'
        raise InputError(Problem("usage", cause, did_you_mean(percentile, PERCENTILE_RULES)))
    if percentile and not determine:
        raise InputError(Problem("usage", "a percentile rule is only for determining boundaries", "Add --determine."))
    if determine and boundaries is not None:
        raise InputError(Problem("usage", "both --determine and --boundaries were given", "Give one of them."))


def _start_year(year: str | None) -> int:
    start_year = charging_year_of(date.today()) if year is None else charging_year(year)
    if start_year is None:
        raise InputError(Problem("bad-year", f'"{year}" is not a charging year', "Write it like 2026/27."))
    return start_year


def _published(
    start_year: int, boundaries: PathName | None
) -> tuple[dict[str, Limits], str, list[InputFile], list[Problem]]:
    """The limits, where they came from in words, the files read, and warnings."""
    basis = f"The boundaries are those published for {year_label(start_year)}"
    if start_year > max(PUBLISHED):
        basis = (
            f"The boundaries for {year_label(start_year)} are the latest built in, from {year_label(max(PUBLISHED))}"
        )
    if boundaries is None:
        return published_boundaries(start_year), f"{basis}.", [], []
    added, file = read_boundaries(Path(boundaries), start_year)
    limits, built_in = published_boundaries(start_year, added), published_boundaries(start_year)
    if changed := [group for group in GROUPS if limits[group] != built_in[group]]:
        basis = f"The boundaries for {year_label(start_year)} are from {file.path.name} for {', '.join(changed)}"
        return limits, basis + ("." if len(changed) == len(GROUPS) else ", and otherwise as published."), [file], []
    cause = f"the file changes no boundary in {year_label(start_year)}"
    return limits, f"{basis}.", [file], [Problem("unused-boundaries", cause, "Check --year.", Source(file.path.name))]
