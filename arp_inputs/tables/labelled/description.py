"""What to look for in a workbook: a model's inputs, their axes, and the labels that each may have.

In TOML::

    model = "CDCM"
    fillers = ["network level"]             # words that a label may add without changing its meaning
    other_sheets = ["Unit costs"]           # sheets that repeat input labels and are never read

    [axes.level]
    HV = ["HV circuits", "High voltage"]    # our label = its synonyms

    [inputs.loss_factor]
    names = ["Loss adjustment factor", "LAF"]   # the first is used in messages; a final * allows any ending
    axes = ["level"]
    units = ["factor"]                          # see `units`; a stated kWh or £m is converted to these
"""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    names: Sequence[str]
    axes: Sequence[str] = ()
    units: Sequence[str] = ()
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


@dataclass(frozen=True, eq=False)
class Description:
    model: str
    axes: Mapping[str, Mapping[str, Sequence[str]]]
    inputs: Mapping[str, Input]
    fillers: Sequence[str] = ()
    other_sheets: Sequence[str] = ()


def load_description(path: Path) -> Description:
    content = tomllib.loads(path.read_text(encoding="utf-8"))
    inputs = {name: Input(name, **fields) for name, fields in content.pop("inputs").items()}
    return Description(inputs=inputs, **content)
