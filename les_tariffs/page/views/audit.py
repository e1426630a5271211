"""Reconciling, checking a schedule, and comparing."""

from collections.abc import Iterable
from typing import Any

from cdcm_les.boundaries import BOUNDARIES
from les_tariffs.base import Frame
from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import waterfall
from les_tariffs.page.views.tables import charge, figure, is_absent, money, movement, percent, records, table
from outputs.audit.compare import PART_COLUMNS
from outputs.audit.compare_bands import band_change


def _has_les(tables: Iterable[str]) -> bool:
    return any(boundary.table in tables for boundary in BOUNDARIES)


def reconcile_view(task: Task, result: Any) -> dict[str, Any]:
    differences, several = result.differences, hasattr(result, "areas")
    effect = {"effect_gbp_per_year": ("Effect a year", money(0, "+"))}
    counts = {"cells": ("Cells", figure), "differences": ("Differences", figure)}
    which = {"area": "Area", "year": "Year"} if several else {}
    summary = result.summary
    on_trust = (
        {"on_trust_gbp_per_year": ("Taken on trust, a year", money(0))} if summary["on_trust_gbp_per_year"] else {}
    )
    return {
        "summary": summary,
        "has_les": _has_les(set(result.cells["table"])),
        "verdict": result.verdict,
        "differing": len(differences),
        "unpaired": result.unpaired if several else [],
        "areas": several
        and table(
            result.areas,
            {"area": "Area", "year": "Year", "against": "Against"},
            counts | effect | on_trust,
            {"causes": "Causes"},
        ),
        "differences": table(
            differences,
            which | {"tariff": "Tariff", "table": "Table", "component": "Charge"},
            {"calculated": ("Calculated", charge), "published": ("Published", charge)} | effect,
            {"status": "Finding", "cause": "Likely cause", "source": "Published in"},
        ),
    }


def check_view(task: Task, result: Any) -> dict[str, Any]:
    return {
        "summary": result.summary,
        "findings": table(result.findings, {"kind": "Kind", "message": "Finding"}),
        "cells": table(result.finding_cells, {"finding": "Finding", "message": "Cell"}),
        "discounts": table(
            result.discounts,
            {"boundary": "LDNO boundary", "users": "Users"},
            {"low": ("At least", percent(3)), "high": ("At most", percent(3))},
        ),
    }


def _band_changes(charges: Frame) -> list[str]:
    """Each row's change of residual band, in words."""
    bands = zip(charges["old_band"], charges["new_band"], strict=True)
    return ["" if is_absent(old) or is_absent(new) else band_change(int(old), int(new)) for old, new in bands]


def compare_view(task: Task, result: Any) -> dict[str, Any]:
    tariffs, bills = result.tariffs, result.bills
    names = list(tariffs["table"].unique())
    tab = task.get("show") if task.get("show") in names else names[0]
    bills = bills[bills["table"] == tab]
    choices = list(bills["tariff"]) if result.split_by_cause else []
    bill = next(iter(records(bills[bills["tariff"] == task.get("bill")]) or records(bills)), {})
    causes = [
        (name.replace("_", " ").capitalize().replace("Ldno", "LDNO").replace("Les ", "LES "), amount)
        for name, amount in bill.items()
        if name in PART_COLUMNS and amount
    ]
    moved = {"old": ("Old", figure), "new": ("New", figure)}
    charges = tariffs[tariffs["table"] == tab]
    charges = charges.assign(band_change=_band_changes(charges))
    limits = {"old_upper_limit": ("Old upper limit", figure), "new_upper_limit": ("New upper limit", figure)}
    return {
        "tabs": {name: name for name in names},
        "has_les": _has_les(names),
        "tab": tab,
        "choices": choices,
        "bill": bill,
        "chart": waterfall(
            "Why the typical bill moved, in £ a year",
            causes,
            money(2, "+"),
            start=("Old", bill["old"]),
            end=("New", bill["new"]),
            shown_total=money(2),
        )
        if choices
        else "",
        "charges": table(
            charges,
            {"tariff": "Tariff", "component": "Charge"},
            {"old": ("Old", charge), "new": ("New", charge), "change": ("Change", movement)},
            {"band_change": "Change of band"} if charges["band_change"].any() else {},
        ),
        "limits": table(result.band_limits, {"group": "Group", "band": "Band"}, limits, {"unit": "Unit"}),
        "inputs": table(result.inputs, {"input": "Input"}, moved, {"old_source": "Old cell", "new_source": "New cell"}),
        "one_sided": table(result.one_sided, {"only_in": "Only in", "table": "Table", "tariff": "Tariff"}),
    }
