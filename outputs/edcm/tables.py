"""The EDCM's results as tables, each of which serves a sheet, a CSV and a DataFrame alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cdcm_les.base.arrays import Array, Mask
from edcm_les.categories import CAPACITY_LEVEL, CATEGORIES, LEVELS
from edcm_les.charges import CAPACITY, CHARGE_LABELS, CHARGE_UNITS, CHARGES, DECIMAL_PLACES, EXPORT, IMPORT
from edcm_les.model import Calculation
from edcm_les.outcome import Outcome
from edcm_les.steps.imports import CAPACITY_PARTS
from outputs.style.plain_text import csv_bytes, fixed

# The first year whose published Annex 2 has a column for the residual band. It is a matter of layout, not of method.
_BAND_COLUMN_FROM = 2023


@dataclass(frozen=True)
class Field:
    """A column: text if it has no decimal places, else numbers with NaN for "does not apply"."""

    name: str
    heading: str
    values: Sequence[Any] | Array
    places: int | None = None


@dataclass(frozen=True)
class FieldTable:
    """A table held as columns of equal length."""

    fields: Sequence[Field]

    @property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        values = (field.values for field in self.fields)
        columns = (column.tolist() if isinstance(column, np.ndarray) else column for column in values)
        return zip(*columns, strict=True)

    def text_rows(self) -> Iterator[list[str]]:
        for row in self.rows():
            yield [
                value if field.places is None else fixed(value, field.places)
                for field, value in zip(self.fields, row, strict=True)
            ]

    def to_csv(self) -> bytes:
        return csv_bytes(self.names, self.text_rows())


def charge_fields(charges: Array, which: slice = slice(None), more_places: int = 0) -> list[Field]:
    """A column for each charge in `which`, from a [row, charge] array, to its usual places and `more_places`."""
    return [
        Field(CHARGES[c], f"{CHARGE_LABELS[c]} ({CHARGE_UNITS[c]})", charges[:, c], DECIMAL_PLACES[c] + more_places)
        for c in range(len(CHARGES))[which]
    ]


def _bands(outcome: Outcome) -> Field:
    bands = [np.nan if tariff.band is None else tariff.band for tariff in outcome.tariffs]
    return Field("residual_band", "Residual charging band", bands, 0)


def charges_table(outcome: Outcome) -> FieldTable:
    """edcm.csv. As in the industry's results, a charge that a site does not have is zero."""
    tariffs = outcome.tariffs
    return FieldTable(
        [
            Field("site", "Site", [tariff.name for tariff in tariffs]),
            *charge_fields(np.nan_to_num([tariff.charges for tariff in tariffs])),
            _bands(outcome),
            Field("year", "Charging year", [outcome.year] * len(tariffs)),
        ]
    )


def annex_table(outcome: Outcome) -> FieldTable:
    """The sites' charges, in the columns of a published Annex 2 of that year."""
    tariffs, fields = outcome.tariffs, []
    for side in ("import", "export"):
        for key, heading in (("id", "unique identifier"), ("llfc", "LLFC"), ("mpans", "MPANs/MSIDs")):
            texts = [tariff.identifiers.get(f"{side}_{key}", "") for tariff in tariffs]
            fields.append(Field(f"{side}_{key}", f"{side.capitalize()} {heading}", texts))
    fields.append(Field("site", "Name", [tariff.name for tariff in tariffs]))
    if int(outcome.year[:4]) >= _BAND_COLUMN_FROM:
        fields.append(_bands(outcome))
    return FieldTable([*fields, *charge_fields(np.array([tariff.charges for tariff in tariffs]))])


def _site(calculation: Calculation) -> Field:
    return Field("site", "Site", calculation.inputs.sites.names)


def _only(fields: list[Field], applies: Mask) -> list[Field]:
    """The same columns, with NaN in the rows where `applies` is false."""
    return [Field(field.name, field.heading, np.where(applies, field.values, np.nan), field.places) for field in fields]


def _yearly_gbp(calculation: Calculation, side: slice) -> Array:
    """[site] Revenue at the rounded charges of one `side`: IMPORT or EXPORT."""
    return np.asarray(calculation.revenue_gbp(calculation.rounded)[:, side].sum(axis=1))


def import_build_up(calculation: Calculation) -> FieldTable:
    """A row for each site, with each unrounded import charge after the parts that make it up."""
    sites, usage, assets, imports = calculation.inputs.sites, calculation.usage, calculation.assets, calculation.imports
    charge_one, parts = calculation.charge_one, imports.capacity_parts
    super_red, fixed_charge, capacity, exceeded = charge_fields(calculation.unrounded, IMPORT, more_places=2)
    numbers = [
        Field("part_year", "Share of the year", usage.part_year, 3),
        Field("average_import_kva", "Average import capacity (kVA)", usage.import_kva, 0),
        Field("peak_kw_per_kva", "Peak-time load (kW/kVA)", usage.peak_kw_per_kva, 3),
        Field("firm", "Share not under demand-side management", usage.firm, 3),
        Field("notional_gbp_per_kva", "Notional assets (£/kVA)", assets.notional_gbp_per_kva, 2),
        Field("collared_gbp_per_kva", "Notional assets, capped and collared (£/kVA)", assets.collared_gbp_per_kva, 2),
        Field("import_sole_use_gbp", "Sole use assets (£)", assets.import_sole_use_gbp, 0),
        Field("super_red_charge_1", "Super-red: charge 1 (p/kWh)", usage.firm * charge_one.super_red_p_per_kwh, 5),
        super_red,
        Field("fixed_sole_use", "Fixed: sole use assets (p/day)", imports.sole_use_p_per_day, 4),
        Field("fixed_residual", "Fixed: residual (p/day)", calculation.residual.p_per_day, 4),
        fixed_charge,
        *(
            Field("capacity_" + part.replace(" ", "_"), f"Capacity: {part} (p/kVA/day)", parts[:, index], 4)
            for index, part in enumerate(CAPACITY_PARTS)
        ),
        Field(
            "capacity_adjustment",
            "Capacity: effect of the floor and averaging (p/kVA/day)",
            np.round(imports.charges[:, CAPACITY] - parts.sum(axis=1), 12) + 0.0,
            4,
        ),
        capacity,
        exceeded,
        Field("import_revenue_gbp", "Revenue at rounded charges (£/year)", _yearly_gbp(calculation, IMPORT), 0),
    ]
    category = Field("category", "Category", [CATEGORIES[category] for category in sites.category])
    band = Field("residual_band", "Residual band", sites.band, 0)
    return FieldTable([_site(calculation), category, band, *_only(numbers, sites.has_import)])


def export_build_up(calculation: Calculation) -> FieldTable:
    """A row for each site, with each unrounded export charge after the parts that make it up."""
    sites, exports = calculation.inputs.sites, calculation.exports
    super_red, fixed_charge, capacity, exceeded = charge_fields(calculation.unrounded, EXPORT, more_places=2)
    generic = np.full(len(sites.names), exports.generic_p_per_kva_day)
    credit = calculation.charge_one.credit_gbp_per_kva_year
    numbers = [
        Field("average_export_kva", "Average chargeable capacity (kVA)", calculation.usage.export_kva, 0),
        Field("average_exempt_kva", "Average exempt capacity (kVA)", calculation.usage.exempt_kva, 0),
        Field("credit_gbp_per_kva", "Charge 1 saved (£/kVA/year)", credit, 4),
        Field("credit_proportion", "Share eligible for credits", sites.credit_proportion, 3),
        super_red,
        Field("export_sole_use_gbp", "Sole use assets (£)", calculation.assets.export_sole_use_gbp, 0),
        fixed_charge,
        Field("capacity_generic", "Capacity: generic (p/kVA/day)", generic, 4),
        Field("capacity_gsp_credit", "Capacity: GSP credit (p/kVA/day)", exports.gsp_credit_p_per_kva_day + 0.0, 4),
        capacity,
        exceeded,
        Field("export_revenue_gbp", "Revenue at rounded charges (£/year)", _yearly_gbp(calculation, EXPORT), 0),
    ]
    return FieldTable([_site(calculation), *_only(numbers, sites.has_export)])


def capacity_levels(calculation: Calculation) -> list[str]:
    return [LEVELS[level] for level in CAPACITY_LEVEL[calculation.inputs.sites.category].tolist()]


def changes_table(before: Calculation, after: Calculation) -> FieldTable:
    """What DCP 229 does to each site's bill and rounded charges."""
    old, new = (calculation.revenue_gbp(calculation.rounded).sum(axis=1) for calculation in (before, after))
    moved = np.where(after.applies, np.round(after.rounded - before.rounded, 3) + 0.0, np.nan)
    return FieldTable(
        [
            _site(after),
            Field("generic", "On the generic charge", ["yes" if generic else "no" for generic in after.generic]),
            Field("level", "Capacity level", capacity_levels(after)),
            Field("before_gbp", "Without DCP 229 (£/year)", old, 2),
            Field("after_gbp", "With DCP 229 (£/year)", new, 2),
            Field("change_gbp", "Change (£/year)", new - old, 2),
            *(
                Field(
                    f"{field.name}_change",
                    f"Change in {field.heading[0].lower()}{field.heading[1:]}",
                    field.values,
                    field.places,
                )
                for field in charge_fields(moved)
            ),
        ]
    )
