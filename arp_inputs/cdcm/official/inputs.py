"""The CDCM inputs whose entries do not simply follow their labels."""

import math
from collections.abc import Iterator
from itertools import product

from arp_inputs.cdcm.labels import NO_DIVERSITY, VOLUME_NAMES
from arp_inputs.cdcm.official.revenue import read_revenue
from arp_inputs.cdcm.official.service_models import read_service_models
from arp_inputs.cdcm.official.tariff_rows import name_and_band, rows_for
from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.lines import Place
from arp_inputs.tables.merged_amounts import counted_twice
from arp_inputs.tables.models.gathered_inputs import DUST
from arp_inputs.tables.models.label_reader import LabelReader
from cdcm_les.base import axes
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.rules import SHARED_RELATED_TARIFF

_UNMETERED = "Unmetered Supplies"
_SHARES, _SERVICE, _UNMETERED_SERVICE = (
    "related_mpan_band_share", "service_assets_gbp", "unmetered_service_assets_gbp_per_mwh",
)  # fmt: skip
# Labels of values that workbooks show but the method works out or leaves out.
_NOT_INPUTS = {
    "customer_contribution": {"HV Sub"},
    "black_peaking_probability": {"Yellow", "Green"},
    "diversity_allowance": {"132kV/HV"},
    _SHARES: {"MPANs"},
}


class OwnInputReader(LabelReader):
    def read_own(self) -> None:
        read_revenue(self)
        for index in self.gathered.indices(name := "customer_contribution"):
            key = self.gathered.model.entry_labels(name, self.tariffs, index)
            self.take(name, index, key, within=key[:1])  # A wholly blank row is an error.
        self._diversity()
        self._by_tariff("coincidence_factor")
        self._by_tariff("load_factor")
        by_models = read_service_models(self.picker, self.gathered)
        if _SERVICE not in by_models:
            self._by_tariff(_SERVICE)
        if _UNMETERED_SERVICE not in by_models:
            self._unmetered_service()
        self._volumes()
        if self.tariffs.banded:
            self._related_shares()
        self._unknown_tariffs()
        self._unused()

    def _diversity(self) -> None:
        """A table may list only the four levels that have an allowance."""
        name = "diversity_allowance"
        short = bool(self.picker.filled_keys(name)) and not {key[0] for key in self.picker.entries(name)} & NO_DIVERSITY
        for n, level in enumerate(axes.DIVERSITY_LEVELS):
            if short and level in NO_DIVERSITY:
                first = self.picker.candidates(name, self.picker.filled_keys(name)[0])[0]
                self.gathered.put(name, (n,), 0.0, first.place.source)
            else:
                self.take(name, (n,), (level,))

    def _by_tariff(self, name: str) -> None:
        for index in self.gathered.indices(name):
            tariff = self.tariffs.tariffs[index[0]]
            voltages = dict.fromkeys((None, tariff.voltage, tariff.voltage[:2]))
            rows = rows_for(tariff, self.picker.filled_keys(name))
            self.take(name, index, *([(*row, x) for row in rows for x in voltages] if name == _SERVICE else rows))

    def _unmetered_service(self) -> None:
        """It has a row of its own or, failing that, the unmetered tariff's place among the other service assets."""
        among: list[Key] = [(_UNMETERED, None, None), (_UNMETERED, None, "LV")]
        cells = [found for found in self.picker.candidates(_SERVICE, *among) if found.place.number]
        if self.picker.filled_keys(_UNMETERED_SERVICE) or not cells or not self.gathered.lacks(_UNMETERED_SERVICE):
            value = self.take(
                _UNMETERED_SERVICE, (), *self.single(_UNMETERED_SERVICE, (None, None), (_UNMETERED, None))
            )
            if not value or all(found.place.number == value.number for found in cells):
                self.picker.asked[_SERVICE].update(among)
        elif value := self.picker.number(_SERVICE, *among):
            self.gathered.put(_UNMETERED_SERVICE, (), value.number, value.place.source, value.place)
            if cells[0].unit_stated:
                cause = "the unmetered service model asset cost is labelled £/MPAN, and was taken as £ per MWh a year"
                self.gathered.warnings.append(Problem("unit", cause, "Check its unit.", value.place.source))

    def _volumes(self) -> None:
        for r, t, c in self.gathered.indices("volumes"):
            route, (base, band), component = axes.ROUTES[r], name_and_band(self.tariffs.tariffs[t]), VOLUME_NAMES[c]
            key = (route, base, band, component)
            in_bands: list[Key] = [(route, base, band, component) for band in axes.RESIDUAL_BANDS]
            if band:
                self.picker.asked["volumes"].add((route, base, None, component))  # a subtotal of the bands
            if base != SHARED_RELATED_TARIFF or not self.tariffs.banded:
                self.take("volumes", (r, t, c), key)
            elif not any(found.filled for found in self.picker.candidates("volumes", *in_bands[1:])):
                self.take("volumes", (r, t, c), key, in_bands[0])
            elif ("volumes", (r, t, c)) not in self.gathered.given:
                self._related_in_bands((r, t, c), key, in_bands)

    def _related_in_bands(self, index: Index, whole: Key, in_bands: list[Key]) -> None:
        """Related-MPAN volumes given band by band are both the tariff's volumes and the shares."""
        (r, _, c), blank = index, 0.0 if index[2] == axes.FIXED else None
        parts = [value for key in in_bands if (value := self.picker.number("volumes", key, blank=blank))]
        if len(parts) < len(in_bands):
            return
        self.gathered.blame("volumes", counted_twice(("a band's volume forecast", part.place) for part in parts))
        total = math.fsum(part.number for part in parts)
        stated = self.picker.number("volumes", whole, required=False)
        if stated and not math.isclose(stated.number, total, rel_tol=1e-6, abs_tol=1e-6):
            what = INPUT_SPECS["volumes"].describe(self.tariffs, index)
            bands = f"its bands from {parts[0].place.source.place}"
            cause = f"{what} is {stated.number:.12g}, but {bands} add up to {total:.12g}"
            fix = 'Make them agree. If those are shares, head them "Related MPAN band shares".'
            self.gathered.blame("volumes", [Problem("conflicting-values", cause, fix, stated.place.source)])
        self.gathered.put("volumes", index, total, parts[0].place.source)
        for b, part in enumerate(parts):
            if part.number < -DUST:
                entry = ", ".join(map(str, in_bands[b]))
                cause = f"the volume forecast for {entry} is {part.number:.10g}; it must be 0 or more"
                self.gathered.blame(
                    "volumes", [Problem("out-of-range", cause, "Correct the value.", part.place.source)]
                )
            elif c < axes.FIXED:
                self.gathered.put(_SHARES, (r, b, c), part.number / total if total > 0 else 0.0, part.place.source)

    def _related_shares(self) -> None:
        """One set of shares may serve every route or rate. None is needed where there are no units to share."""
        filled = self.picker.filled_keys(_SHARES)
        by_route, by_rate = (any(key[axis] for key in filled) for axis in (0, 3))
        listed = {key[2] for key in self.picker.entries(_SHARES)}
        t = self.tariffs.names.index(SHARED_RELATED_TARIFF)
        family = self.tariffs.tariffs[t].family  # whose bands they are
        for r, b, c in self.gathered.indices(_SHARES):
            band, units_at = axes.RESIDUAL_BANDS[b], self.gathered.sources.get(("volumes", (r, t, c)))
            if not filled and (_SHARES, (r, b, c)) in self.gathered.sources:
                continue
            no_units = not filled and not self.gathered.array("volumes")[r, t, c]
            if units_at and (no_units or (filled and b == 0 and band not in listed)):
                self.gathered.put(_SHARES, (r, b, c), 0.0, units_at)
                continue
            routes = [axes.ROUTES[r], *([None] if r == 0 else [])] if by_route else [None]
            rate = VOLUME_NAMES[c] if by_rate else None
            self.take(_SHARES, (r, b, c), *product(routes, (None, SHARED_RELATED_TARIFF, family), [band], [rate]))

    def _under_unknown_labels(self) -> Iterator[tuple[str, Source, Place]]:
        """The label, its cell and the figure, for each figure among this year's volumes whose tariff is unknown."""
        years = {found.year for cells in self.picker.entries("volumes").values() for found in cells}
        for unread in self.picker.search.unread:
            if unread.among == "volumes" and unread.year in years and not self.gathered.uses(unread.values[0]):
                yield unread.text, unread.place.source, unread.values[0]

    def _of_other_tariffs(self) -> Iterator[tuple[str, Source, Place]]:
        """The same, for tariffs or bands that we know but that this year does not have."""
        priced = {name_and_band(tariff)[0] for tariff in self.tariffs.tariffs}
        for (_, base, band, _), cells in self.picker.entries("volumes").items():
            name = " ".join(filter(None, (base, band)))
            if base not in priced or (band and name not in self.tariffs.names and base != SHARED_RELATED_TARIFF):
                yield from ((name, x.place.source, x.place) for x in cells if x.place.number or base not in priced)

    def _unknown_tariffs(self) -> None:
        """A tariff that is not priced is an error if it has volumes, and is otherwise left out with a note."""
        if not self.gathered.lacks("volumes"):
            return
        listed = (*self._under_unknown_labels(), *self._of_other_tariffs())
        unknown: dict[str, Source] = {}
        empty: dict[str, Source] = {}
        for text, source, place in listed:
            (unknown if place.number else empty).setdefault(text, source)
        if left_out := [text for text in empty if text not in unknown]:
            cause = "these tariffs have no volumes and are not priced, so they were left out: " + "; ".join(left_out)
            self.gathered.warnings.append(Problem("tariffs-left-out", cause, "", empty[left_out[0]], note=True))
        for text, source in unknown.items():
            near = did_you_mean(text, self.tariffs.names)
            fix = near if near.startswith("Did") else "Remove its volumes, or correct its label."
            fix += " A layout file's [labels] can say what it means."
            cause = f'"{text[:80]}" has volumes, but is not a known tariff'
            self.gathered.blame("volumes", [Problem("unknown-tariff", cause, fix, source)])

    def _unused(self) -> None:
        """Values for entries that the method does not have, such as a capacity for a domestic tariff."""
        losses = dict(zip(axes.LOSS_LEVELS, self.gathered.array("loss_factor").tolist(), strict=True))
        implied: dict[tuple[str, Key], float] = {
            ("loss_factor", ("GSP",)): 1.0,
            ("loss_factor", ("132kV/HV",)): losses["EHV/HV"],
        }
        for name in [name for name in self.picker.asked if name in INPUT_SPECS and self.gathered.lacks(name)]:
            for key in (key for key in self.picker.filled_keys(name) if key not in self.picker.asked[name]):
                found = self.picker.candidates(name, key)[0]
                number = found.place.number or 0.0
                if (
                    abs(number) > DUST
                    and number != implied.get((name, key))
                    and not {*key} & _NOT_INPUTS.get(name, set())
                    and not str(key[0]).startswith("HV Sub ")  # reported as tariffs that are left out
                ):
                    what = f"the {INPUT_SPECS[name].label} for {', '.join(filter(None, key))}"
                    cause = f"{what} is {number:.10g}, but the method has no such input, so it is not used"
                    self.gathered.warnings.append(Problem("unused-value", cause, "Check the cell.", found.place.source))
