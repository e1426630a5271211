"""One charging year's inputs together with where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile
from cdcm_les.inputs import Inputs

T = TypeVar("T")
# An input's name and an index along its own axes, such as ("load_factor", (0,)) or ("days", ()).
Entry = tuple[str, tuple[int, ...]]


@dataclass(frozen=True)
class StatedTariff:
    """A row of somebody else's tariff table."""

    charges: Array  # [component] NaN where the cell is empty
    source: Source
    sources: tuple[Source | None, ...] = ()  # [component] each charge's own cell, where that is known


@dataclass(frozen=True)
class StatedBill:
    """A typical bill that a workbook states, in £ per MPAN a year."""

    bill_gbp: float
    source: Source


@dataclass(frozen=True)
class RevenueItem:
    """One of the licence's items from which the target revenue was added up."""

    label: str
    value: float  # as read, in the item's own unit
    amount_gbp: float | None  # what it adds to the target, after any price index; None for the index itself
    source: Source


@dataclass(frozen=True)
class ModelDataset(Generic[T]):
    inputs: T
    company: str
    year: str  # such as "2022/23"
    data_version: str
    layout: str
    files: tuple[InputFile, ...]  # the workbook first
    sources: Mapping[Entry, Source]
    warnings: tuple[Problem, ...] = ()  # from reading the files; `checks` adds those about values
    own_tariffs: Mapping[str, StatedTariff] = field(default_factory=dict)  # the workbook's, by our tariff names
    changes: tuple[str, ...] = ()  # edits since the files were read, in words
    les_share: float | None = None  # as the user gave it, if the LES volumes are one share of the forecast
    own_bills: Mapping[str, StatedBill] = field(default_factory=dict)  # the workbook's, by our tariff names
    revenue_items: tuple[RevenueItem, ...] = ()

    @property
    def target_items(self) -> tuple[RevenueItem, ...]:
        """The items behind the target revenue, unless that has been changed since they were added up."""
        total_gbp = sum(item.amount_gbp or 0.0 for item in self.revenue_items)
        target_gbp = getattr(self.inputs, "target_revenue_gbp", 0.0)
        return self.revenue_items if abs(total_gbp - float(target_gbp)) < 0.01 else ()

    @property
    def start_year(self) -> int:
        return int(self.year[:4])


Dataset = ModelDataset[Inputs]
