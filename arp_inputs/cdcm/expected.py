"""The numbers that a CDCM workbook may hold, in each of the forms that the label reader takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from arp_inputs.cdcm.labels import VOLUME_NAMES
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.unknown_words.expected import NAME, SERIES, Atom, Expected, entries_of
from cdcm_les.base import axes
from cdcm_les.dataset import StatedTariff
from cdcm_les.tariffs import Tariff, TariffSet, route_name

OWN_TARIFFS = Atom(NAME, "Tariff table")
_SERVICE, _SHARES = "service_assets_gbp", "related_mpan_band_share"
_UNMETERED = Atom("tariff", "Unmetered Supplies")
# In powers of ten, for inputs that differ between networks more or less than most.
_SPREADS = {
    "days": 0.003, "power_factor": 0.015, "annuity_years": 0.05, "rate_of_return": 0.12, "gsp_peak_mw": 0.05,
    "indirect_cost_proportion": 0.04, "direct_transformation_share": 0.6, "coincidence_factor": 0.06,
    "load_factor": 0.08, "band_hours": 0.12, "unmetered_band_hours": 0.12, "loss_factor": 0.15, "kvar_per_kva": 0.15,
    "ldno_discount": 0.15, "peaking_probability": 0.16, "black_peaking_probability": 0.12, "diversity_allowance": 0.25,
    "customer_contribution": 0.2, "target_revenue_gbp": 0.2, "solr_gbp": 0.9, "bad_debt_gbp": 0.5, _SERVICE: 0.25,
    "indirect_cost_gbp": 0.2, "direct_cost_gbp": 0.22, "network_rates_gbp": 0.22, "transmission_exit_gbp": 0.25,
    "gross_assets_gbp": 0.3, "volumes": 0.35, _SHARES: 0.15,
}  # fmt: skip
_SMALL_VOLUME_SPREAD = 0.7  # LDNOs, generators and related MPANs


def _tariff_atoms(tariff: Tariff) -> list[Atom]:
    return [Atom("tariff", tariff.name_without_band), *([Atom("residual_band", tariff.band)] if tariff.band else [])]


def _component_atoms(component: int) -> list[Atom]:
    """A workbook may call Rate 1 by its word for the red time band."""
    bands = [Atom("band", band) for band in axes.TIME_BANDS[component : component + 1]]
    return [Atom("component", VOLUME_NAMES[component]), *bands]


def _with_aliases(entry: Expected) -> Expected:
    says = entry.says
    if not {"component", "band"} <= says.keys():
        return entry
    return replace(entry, aliases={Atom("band", says["band"]): Atom("component", says["component"])})


def _in_readers_words(entry: Expected, tariffs: TariffSet) -> Expected:
    """The entry with the atoms that the label reader looks for, where those are not the labels of its axes."""
    name, index = entry.atoms[0], entry.index or ()
    if entry.name == "volumes":
        route, tariff = axes.ROUTES[index[0]], tariffs.tariffs[index[1]]
        is_small = index[0] > 0 or tariff.kind in ("generation", "related") or tariff.voltage == "LV Sub"
        return replace(
            entry,
            atoms=(name, Atom("route", route), *_tariff_atoms(tariff), *_component_atoms(index[2])),
            implied=(NAME, "band", *(["route"] if index[0] == 0 else [])),
            spread=_SMALL_VOLUME_SPREAD if is_small else entry.spread,
        )
    if entry.name == _SHARES:
        route, band = axes.ROUTES[index[0]], axes.RESIDUAL_BANDS[index[1]]
        atoms = (name, Atom("route", route), Atom("residual_band", band), *_component_atoms(index[2]))
        return replace(entry, atoms=atoms, implied=("band", *(["route"] if index[0] == 0 else [])), required=False)
    if "tariff" in entry.says:
        return replace(entry, atoms=(name, *_tariff_atoms(tariffs.tariffs[index[0]])))
    if entry.name == "ldno_discount":
        route, voltage = entry.atoms[1].text.split(": ")
        return replace(entry, atoms=(name, Atom("route", route), Atom("voltage", voltage)))
    if entry.name == "customer_contribution":
        return replace(entry, atoms=(name, Atom("voltage", f"{entry.atoms[1].text} user"), entry.atoms[2]))
    if entry.name == "unmetered_band_hours":
        return replace(entry, atoms=(Atom(NAME, "Annual hours"), _UNMETERED, entry.atoms[1]))
    if entry.name == "black_peaking_probability":
        return replace(entry, atoms=(Atom(NAME, "Peaking probability"), entry.atoms[1], Atom("band", "Black")))
    return entry


def _other_form(entry: Expected, *atoms: Atom, without: tuple[str, ...] = (), **changes: Any) -> Expected:
    kept = (atom for atom in entry.atoms if atom.facet not in without)
    return replace(entry, atoms=(*kept, *atoms), required=False, index=None, **changes)


def _without_bands(entries: list[Expected], is_banded: bool) -> Iterator[Expected]:
    """One row may serve all of a tariff's bands, and before there were bands it held all of their volumes."""
    groups: dict[tuple[Atom, ...], list[Expected]] = defaultdict(list)
    for entry in (entry for entry in entries if {"tariff", "residual_band"} <= entry.says.keys()):
        groups[tuple(atom for atom in entry.atoms if atom.facet != "residual_band")].append(entry)
    for bands in groups.values():
        combined = sum if bands[0].name == "volumes" else fmean
        if bands[0].name not in ("volumes", "charge") or not is_banded:
            yield _other_form(bands[0], without=("residual_band",), typical=combined([band.typical for band in bands]))


def _related_in_bands(entries: list[Expected], example: Gathered) -> Iterator[Expected]:
    """The related-MPAN tariff may be listed band by band, or else one set of shares may serve every rate."""
    related = next(x.name for x in example.tariffs.tariffs if x.kind == "related" and not x.domestic)
    shares = example.array(_SHARES)[0, :, 0]
    for entry in entries:
        if entry.says.get("tariff") == related:
            for band, share in zip(axes.RESIDUAL_BANDS, shares, strict=True):
                typical = entry.typical * share if entry.name == "volumes" else entry.typical
                yield _other_form(entry, Atom("residual_band", band), typical=typical)
        elif entry.name == _SHARES and entry.index and entry.index[0] == entry.index[2] == 0:
            yield _other_form(entry, without=("route", "component", "band"), aliases={})


def _service_models(entries: list[Expected], example: Gathered) -> Iterator[Expected]:
    """Costs by service model, and a matrix of the share of each that a tariff uses."""
    described = example.model.labels.inputs
    cost, matrix = Atom(NAME, described["service_model_gbp"].label), Atom(NAME, "Service model matrix")
    voltages = {tariff.name_without_band: tariff.voltage[:2] for tariff in example.tariffs.tariffs}
    rows = [entry.atoms[1:] for entry in entries if entry.name == _SERVICE]
    for voltage, dearest_gbp in (("LV", 1800.0), ("HV", 12_000.0)):
        model = Atom(SERIES, f"{voltage} service model")
        yield Expected("service_model_gbp", (cost, model), dearest_gbp, "£", required=False)
        for row in (row for row in rows if voltages[row[0].text] == voltage):
            yield Expected("service_model_share", (matrix, *row, model), 1.0, "proportion", 0.5, required=False)


def own_charges(stated: Mapping[str, StatedTariff], tariffs: TariffSet) -> Iterator[Expected]:
    """Each charge in a workbook's own tariff table, with its route, tariff and component as its index."""
    for r, t in np.argwhere(tariffs.on_route).tolist():
        route, tariff = axes.ROUTES[r], tariffs.tariffs[t]
        row = stated.get(route_name(route, tariff.name))
        for c in np.flatnonzero(tariff.components).tolist() if row else ():
            charge = float(np.nan_to_num(stated[route_name(route, tariff.name)].charges[c]))
            entry = Expected(
                "charge", (OWN_TARIFFS, Atom("route", route), *_tariff_atoms(tariff), *_component_atoms(c)), charge,
                axes.COMPONENT_UNITS[c], 0.25, low=-np.inf, implied=(NAME, "band", *(["route"] if r == 0 else [])),
                required=False, index=(r, t, c),
            )  # fmt: skip
            yield _with_aliases(entry)


def readers_entries(gathered: Gathered) -> list[Expected]:
    """Each entry of the inputs that are read by label, with its value as the typical one."""
    names = [name for name in gathered.model.specs if name in gathered.model.labels.inputs]
    return [_with_aliases(_in_readers_words(x, gathered.tariffs)) for x in entries_of(gathered, names, _SPREADS)]


def expected_numbers(example: Gathered, own_tariffs: Mapping[str, StatedTariff], is_banded: bool) -> list[Expected]:
    """`example` is a whole year with residual bands, whose values and tariffs are taken as typical.

    `is_banded` is whether the year to be read has bands too.
    """
    entries = readers_entries(example)
    per_mwh = next(entry for entry in entries if entry.name.startswith("unmetered_service"))
    service = next(entry for entry in entries if entry.name == _SERVICE)
    entries.append(_other_form(service, _UNMETERED, without=("tariff",), typical=per_mwh.typical))
    # The method has no HV Sub users, but workbooks still list their contributions.
    at_hv = [entry for entry in entries if entry.name == "customer_contribution" and entry.says["voltage"] == "HV user"]
    entries += [_other_form(entry, Atom("voltage", "HV Sub user"), without=("voltage",)) for entry in at_hv[:-1]]
    entries += own_charges(own_tariffs, example.tariffs)
    entries += [*_without_bands(entries, is_banded), *_related_in_bands(entries, example)]
    entries += list(_service_models(entries, example))
    return [entry for entry in entries if is_banded or "residual_band" not in entry.says]
