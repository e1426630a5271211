"""The flow that is billed: one meter's readings, or several meters added up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import Problem
from les_billing.meters.meter_data import ACTIVE, CHANNELS, REACTIVE, MeterData
from les_schedule.base.uk_clock import in_words

ESTIMATED_POWER_FACTOR = 0.95
KVARH_PER_KWH = math.tan(math.acos(ESTIMATED_POWER_FACTOR))
# Sums are rounded, or 0.1 + 0.2 - 0.3 would count as a half hour with active import.
_PLACES = 8


@dataclass(frozen=True, eq=False)
class Flow:
    """kWh and kVArh in each half hour of the meter data's grid, with no NaN."""

    ai: Array
    ae: Array
    ri: Array
    re: Array
    warnings: tuple[Problem, ...] = ()  # gaps that were allowed, and reactive power that was estimated
    by_side: tuple[Array, Array] | None = None  # the kVArh against import and export, where they have different MPANs


def metered(data: MeterData, mpan: str, *, allow_gaps: bool = False) -> Flow:
    """One MPAN's flow. Import and export in the same half hour both stand."""
    return _flow(data, [mpan], allow_gaps, net=False)


def at_one_point(data: MeterData, *, allow_gaps: bool = False) -> Flow:
    """Every MPAN as one, with no netting. Import and export each have the reactive readings of their own MPANs."""
    data.check_active(data.mpans, allow_gaps=allow_gaps)
    flow = _flow(data, data.mpans, allow_gaps, net=False)
    sides = [[mpan for mpan in data.mpans if channel in data.channels(mpan)] for channel in ACTIVE]
    imports, exports = (_flow(data.only(mpans), mpans, allow_gaps, net=False) for mpans in sides)
    by_side = np.maximum(imports.ri, imports.re), np.maximum(exports.ri, exports.re)
    return replace(flow, warnings=(*flow.warnings, *reactive_twice(data)), by_side=by_side)


def add_up(data: MeterData, mpans: Sequence[str], *, allow_gaps: bool = False) -> Flow:
    """Several MPANs as one: active import is netted against export in each half hour, reactive summed by channel."""
    return _flow(data, mpans, allow_gaps, net=True)


def reactive_twice(data: MeterData) -> Iterator[Problem]:
    """Notes of the reactive readings that were counted only once."""
    for mpan, other in dict.fromkeys((mpan, other) for (mpan, _), other in _repeated_reactive(data).items()):
        cause = f"MPANs {other} and {mpan} have the same reactive readings, so they were taken as one meter's"
        yield Problem("reactive-twice", cause, "They were counted once.", note=True)


def _repeated_reactive(data: MeterData) -> dict[tuple[str, str], str]:
    """By export MPAN and reactive channel, the import MPAN that has the same readings.

    One meter has an MPAN for each direction, and data collectors may send its reactive readings under both.
    """
    repeated = {}
    imports = [mpan for mpan in data.mpans if (mpan, "AI") in data.series]
    exports = [mpan for mpan in data.mpans if (mpan, "AE") in data.series and (mpan, "AI") not in data.series]
    if not exports:
        return {}
    for channel in REACTIVE:
        by_readings = {hash(_present(data, mpan, channel).tobytes()): mpan for mpan in imports}
        for mpan in exports:
            readings = _present(data, mpan, channel)
            if readings.any() and (other := by_readings.get(hash(readings.tobytes()))):
                repeated[mpan, channel] = other
    return repeated


def _flow(data: MeterData, mpans: Sequence[str], allow_gaps: bool, net: bool) -> Flow:
    warnings = data.check_active(mpans, allow_gaps=allow_gaps)
    totals = {channel: np.zeros(data.length) for channel in CHANNELS}
    # The kWh of import, and of export, for which reactive power has to be estimated.
    import_to_estimate, export_to_estimate = np.zeros((2, data.length))
    repeated = _repeated_reactive(data)
    for mpan in mpans:
        own = {channel: _present(data, mpan, channel) for channel in CHANNELS}
        for channel in CHANNELS:
            if (mpan, channel) not in repeated:
                totals[channel] += own[channel]
        no_ri, no_re = _reactive_gaps(data, mpan)
        if no_ri.any() or no_re.any():
            imported, exported = own["AI"], own["AE"]
            import_to_estimate += np.where(no_ri, imported - exported if net else imported, 0)
            export_to_estimate += np.where(no_re, exported - imported if net else exported, 0)
            warnings += _estimate_warning(data, mpan, (no_ri & (imported > 0)) | (no_re & (exported > 0)))
    ai, ae = totals["AI"], totals["AE"]
    if net:
        ai, ae = np.maximum(ai - ae, 0), np.maximum(ae - ai, 0)
    # At a lagging power factor, demand imports reactive power and generation exports it. Meters that lack
    # readings are netted first, so the estimate is the one that a single meter in their place would get.
    ri = totals["RI"].round(_PLACES) + KVARH_PER_KWH * np.maximum(import_to_estimate.round(_PLACES), 0)
    re = totals["RE"].round(_PLACES) + KVARH_PER_KWH * np.maximum(export_to_estimate.round(_PLACES), 0)
    return Flow(ai.round(_PLACES), ae.round(_PLACES), ri, re, tuple(warnings))


def _present(data: MeterData, mpan: str, channel: str) -> Array:
    """The readings, with zero for a gap."""
    values = data.values(mpan, channel)
    missing = np.isnan(values)
    return np.where(missing, 0.0, values) if missing.any() else values


def _reactive_gaps(data: MeterData, mpan: str) -> tuple[Mask, Mask]:
    """Where RI and RE are missing. A meter that records only one of them is taken to have none of the other."""
    recorded = [channel for channel in REACTIVE if (mpan, channel) in data.series] or REACTIVE
    no_ri, no_re = (np.isnan(data.values(mpan, channel)) & (channel in recorded) for channel in REACTIVE)
    return no_ri, no_re


def _estimate_warning(data: MeterData, mpan: str, estimated: Mask) -> list[Problem]:
    if not estimated.any():
        return []
    count, first = int(estimated.sum()), in_words(data.start + int(estimated.argmax()))
    when = f"the half hour from {first}" if count == 1 else f"{count:,} half hours, the first from {first}"
    fix = f"Reactive power was estimated at a power factor of {ESTIMATED_POWER_FACTOR} lagging."
    return [Problem("reactive-estimated", f"MPAN {mpan} has no reactive reading for {when}", fix)]
