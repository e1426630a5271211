"""Fill one year's inputs from the cells that the label finder identified."""

from collections.abc import Sequence

from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.picking import Picker, Value
from arp_inputs.tables.models.gathered_inputs import Gathered


class LabelReader:
    def __init__(self, picker: Picker, gathered: Gathered) -> None:
        self.picker, self.gathered, self.tariffs = picker, gathered, gathered.tariffs

    def _blank(self, name: str, index: Index, within: Key) -> float | None:
        """Zero where a blank means "none", but not for a wholly blank table, or one value that other years have."""
        if not self.gathered.may_be_blank(name, index):
            return None
        if index:
            return 0.0 if any(key[: len(within)] == within for key in self.picker.filled_keys(name)) else None
        return None if any(found.place.number for found in self.picker.search.all_of(name)) else 0.0

    def take(self, name: str, index: Index, *keys: Key, required: bool = True, within: Key = ()) -> Value | None:
        """Read the entry that any of `keys` names. A blank needs some value among the keys that start `within`."""
        keys = keys or ((),)
        if (name, index) in self.gathered.given:
            self.picker.asked[name].update(keys)
            return None
        if (value := self.picker.plain_number(name, *keys)) is None:
            what, blank = self.gathered.describe(name, index), self._blank(name, index, within)
            value = self.picker.number(name, *keys, blank=blank, required=required, what=what)
        if value:
            self.gathered.put(name, index, value.number, value.place.source, value.place)
        return value

    def single(self, name: str, *usual: Key) -> Sequence[Key]:
        """A lone value is the input whatever header it happens to stand under."""
        filled = self.picker.filled_keys(name)
        return filled if len(filled) == 1 else usual

    def read_described(self) -> None:
        model = self.gathered.model
        for one in (one for one in model.inputs if one.name in model.specs and one.name not in model.own_inputs):
            name, required = one.name, one.required or model.specs[one.name].default is None
            for n, index in enumerate(self.gathered.indices(name)):
                keys: Sequence[Key] = [one.keys[n] if one.keys else model.entry_labels(name, self.tariffs, index)]
                if one.keys and not index:
                    keys = self.single(name, (None,), *keys)
                self.take(name, index, *keys, required=required)
