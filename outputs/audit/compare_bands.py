"""What `compare` says of residual bands: the limits that moved, and the sites that changed band."""

from cdcm_les.audit.changes import Comparison
from cdcm_les.bands.banding import GROUPS
from cdcm_les.base.wording import counted, in_words

LIMIT_COLUMNS = ("group", "band", "unit", "old_upper_limit", "new_upper_limit")
LIMIT_HEADINGS = ("Group", "Band", "Unit", "Old upper limit", "New upper limit")


def limit_rows(comparison: Comparison) -> list[list[object]]:
    """A row under LIMIT_COLUMNS for each band's limit that moved."""
    return [[move.group, move.band, move.unit, move.old, move.new] for move in comparison.limit_moves]


def _band_name(band: int) -> str:
    return f"band {band}" if band else "no residual"


def band_change(old_band: int | None, new_band: int | None) -> str:
    """Such as "band 1 to band 4"; empty unless both bands are known, and differ."""
    if old_band is None or new_band is None or old_band == new_band:
        return ""
    return f"{_band_name(old_band)} to {_band_name(new_band)}"


def _national_limits_used(comparison: Comparison) -> list[str]:
    """Says which side's limits are not from its own file."""
    lacking = [
        label.lower()
        for label, side in comparison.sides.items()
        if any(move.group not in side.charges.band_limits for move in comparison.limit_moves)
    ]
    if not lacking:
        return []
    return [f"Where the {in_words(lacking)} charges state no limits, the national limits of their year are shown."]


def limits_in_words(comparison: Comparison) -> str:
    """How many bands' limits moved, and what that means; empty if none did."""
    moves = comparison.limit_moves
    if not moves:
        return ""
    groups = [group for group in GROUPS if any(move.group == group for move in moves)]
    moved = f"{counted(len(moves), 'limit')} of the residual bands moved, for {in_words(groups)} sites."
    meaning = "A site may have changed band, and so see a change that no one tariff shows."
    return " ".join([moved, meaning, *_national_limits_used(comparison)])


def sites_in_words(comparison: Comparison) -> str:
    """How many EHV sites changed band, or why that is not known; empty if there is nothing to say."""
    sides = comparison.sides.items()
    if not all(side.charges.sites for _, side in sides):
        return ""
    if silent := [label.lower() for label, side in sides if all(site.band is None for site in side.charges.sites)]:
        return f"Changes of band are not shown, since the {in_words(silent)} charges give no band for any EHV site."
    changed = comparison.moved.rebanded_sites
    return f"{counted(len(changed), 'EHV site')} changed residual band." if changed else ""
