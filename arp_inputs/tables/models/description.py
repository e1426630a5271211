"""A model described as data: its inputs, what workbooks call them, and the numbered tables that hold them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from arp_inputs.files.labels import normalise
from arp_inputs.tables.file_kinds import Kind
from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.layout import Index, Shape
from arp_inputs.tables.table_finding import Form
from cdcm_les.base.specs import InputSpec

# A table's rows or columns, in the order of an input's entries. None is its only row or column.
Labels = Sequence[str] | None
IDENTITY = ("Company", "Year", "Version")


@dataclass(frozen=True)
class NumberedTable:
    """`inputs` are read from their rows and columns. A hook reads those that it `gives`."""

    title: str  # words that the title must have
    inputs: Mapping[str, tuple[Labels, Labels]] = field(default_factory=dict)
    gives: Sequence[str] = ()
    # Any other labels by which the table is told from a mention of it, such as the usual heading of its only column.
    columns: Sequence[str] = ()
    rows: Collection[str] = ()
    optional: bool = False

    @property
    def form(self) -> Form:
        rows, columns = ([x for labels in self.inputs.values() for x in labels[side] or ()] for side in (0, 1))
        return Form(self.title, [*self.columns, *columns], [*self.rows, *rows])


@dataclass(frozen=True, eq=False)
class ModelDescription:
    """`tariffs`, wherever it is passed, is the year's list of tariffs, or None if no input depends on one."""

    name: str  # "CDCM"
    kind: Kind  # for the line that refuses it in another model's place
    specs: Mapping[str, InputSpec]  # each input's label, unit, axes and range
    # The numbered layout.
    identity_table: int  # the company, year and version
    tables: Mapping[int, NumberedTable]
    main_table: int  # two of these that differ are two models
    # Reading by label. An input's axes and units are those of its spec, unless it gives others.
    inputs: Sequence[Input]
    synonyms: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)  # by axis, then by our label
    fillers: Sequence[str] = ()  # words that a label may add without changing its meaning
    other_sheets: Sequence[str] = ()  # that repeat the inputs' labels, and are never read
    other_rows: Sequence[str] = ()  # of another model's tables, among which a label of ours is that model's
    own_inputs: Collection[str] = ()  # left to the `read_labels` hook
    # Numbered tables that give no input: lists, and the workbook's own results.
    other_tables: Mapping[int, Form] = field(default_factory=dict)
    host_identity_table: int = 0  # serves instead, in a workbook that is shared with another model
    results_table: int = 0
    result_name: str = "figure"  # what messages call one of its cells
    blank_is_zero: Collection[str] = ()
    # For a workbook of several years: groups of inputs, of each of which a year that can be priced has one.
    forecasts: Sequence[Sequence[str]] = ()
    first_year: int = 0
    tariff_sets: Sequence[Any] = (None,)  # every value that `tariffs` can have
    unlisted: Collection[str] = ()  # inputs that a template's lists and a layout file's lines leave out
    list_names: Collection[str] = ()  # what a layout file may call the columns of the model's lists
    value_heading: str = ""  # of a template's one column of values, if it has none for each year
    # The name and unit that files give an axis label, where entries differ in unit.
    components: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def template_title(self) -> str:
        return f"les-tariffs {self.name} inputs"

    @cached_property
    def required(self) -> set[str]:
        return {name for name, spec in self.specs.items() if spec.default is None}

    @cached_property
    def forms(self) -> dict[int, Form]:
        forms = {number: table.form for number, table in self.tables.items()}
        identities = filter(None, (self.identity_table, self.host_identity_table))
        others = {n: replace(form, is_results=n == self.results_table) for n, form in self.other_tables.items()}
        return {**dict.fromkeys(identities, Form(IDENTITY[0], IDENTITY)), **forms, **others}

    def is_numbered_label(self, key: str) -> bool:
        """Whether normalised text is the title of one of the numbered tables, or one of their headings or rows."""
        return any(
            key in form.headings or form.own_row(key) or key.startswith(f"{number}{normalise(form.title)}")
            for number, form in self.forms.items()
        )

    @cached_property
    def labels(self) -> Description:
        """The model's one vocabulary, for every layout."""
        inputs, axes = {one.name: one for one in self.inputs}, dict(self.synonyms)
        for name in (name for name in inputs if name in self.specs):
            one, spec = inputs[name], self.specs[name]
            unit = spec.unit.removesuffix("/year").replace("proportion", "%")
            inputs[name] = replace(
                one, axes=one.axes or spec.keywords, units=[unit] if one.units is None else one.units
            )
            for axis, labels in spec.axes:
                if axis in inputs[name].axes and axis not in self.synonyms:
                    axes[axis] = {**axes.get(axis, {}), **dict.fromkeys(labels or (), ())}
        return Description(axes, inputs, self.fillers, self.other_sheets, self.other_rows)

    @cache  # noqa: B019 - a description lasts as long as the program
    def indices(self, name: str, tariffs: Any) -> tuple[Index, ...]:
        """The entries that mean something, in order."""
        return tuple(map(tuple, np.argwhere(self.specs[name].applies(tariffs)).tolist()))

    @cache  # noqa: B019
    def shape(self, name: str, tariffs: Any) -> Shape:
        axes = [[self.components.get(x, (x,))[0] for x in labels] for labels in self.specs[name].labels(tariffs)]
        return Shape(axes, frozenset(self.indices(name, tariffs)))

    def entry_labels(self, name: str, tariffs: Any, index: Index) -> tuple[str, ...]:
        return tuple(labels[at] for labels, at in zip(self.shape(name, tariffs).axes, index, strict=True))

    def unit(self, name: str, index: Index) -> str:
        unit = self.specs[name].unit
        by_component = "by component" in unit
        return unit.replace("by component", [*self.components.values()][index[-1]][1]) if by_component else unit

    def may_be_blank(self, name: str, tariffs: Any, index: Index) -> bool:
        """Where a blank means zero, other than in a template."""
        return name in self.blank_is_zero

    def input_of(self, name: str) -> str:
        """The input of which something that is read by label is a part."""
        return name
