"""What to look for in a workbook: a model's inputs, their axes, and the labels that each may have."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from arp_inputs.tables.labelled.units import Unit, unit_named


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    names: Sequence[str]  # the first is used in messages; a final * allows any ending
    axes: Sequence[str] = ()
    units: Sequence[str] | None = None  # see `units`; a stated kWh or £m is converted to these
    # Each entry's key, where that is not its labels. For a single value, the level under which it may stand.
    keys: Sequence[tuple[str, ...]] = ()
    required: bool = False  # it is never assumed, though it has a default
    # Axes that a workbook may leave out. Such an axis is None in the entry's key.
    optional: Sequence[str] = ()
    # What an axis is where no label gives it, provided that nothing unknown heads the table.
    defaults: Mapping[str, str] = field(default_factory=dict)
    # The unit that goes with an axis label, where the entries differ in unit.
    unit_of: Mapping[str, str] = field(default_factory=dict)
    # Words that pick this input out from others of the same name, such as "unmetered".
    qualifiers: Sequence[str] = ()
    # Under a name that it shares, this input is meant only where its first unit is stated.
    needs_unit: bool = False
    # Its axis labels are enough to identify it.
    unnamed: bool = False
    # An axis on which an unknown label with values is reported.
    closed_axis: str = ""
    # Inputs that can be worked out from this one, and so are not looked for on calculation sheets.
    gives: Sequence[str] = ()

    @property
    def label(self) -> str:
        return self.names[0].rstrip("*")

    def units_of(self, key: Sequence[str | None]) -> list[Unit]:
        """The units that an entry may be in, its usual one first."""
        texts = [self.unit_of[label] for label in key if label and label in self.unit_of] or self.units or ()
        return [unit_named(text) for text in texts]


@dataclass(frozen=True, eq=False)
class Description:
    axes: Mapping[str, Mapping[str, Sequence[str]]]
    inputs: Mapping[str, Input]
    fillers: Sequence[str] = ()
    other_sheets: Sequence[str] = ()
    other_rows: Sequence[str] = ()

    def is_table(self, names: Collection[str]) -> bool:
        """Whether a label with these names heads entries of its own. "Target revenue" may head other inputs."""
        return any(set(self.inputs[name].axes) - set(self.inputs[name].optional) for name in names)
