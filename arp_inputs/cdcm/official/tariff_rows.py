"""The keys under which tariffs are found by label."""

from collections.abc import Sequence

from arp_inputs.tables.labelled.matching import Key
from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.rules import SHARED_RELATED_TARIFF
from cdcm_les.tariffs import Tariff


def name_and_band(tariff: Tariff) -> tuple[str, str | None]:
    """A tariff's labels on the "tariff" and "residual_band" axes."""
    return tariff.name_without_band, tariff.band


def rows_for(tariff: Tariff, filled: Sequence[Key]) -> list[Key]:
    """A tariff's rows in a table. One may stand for all of its bands, but only if none has its own."""
    base, band = name_and_band(tariff)
    if base == SHARED_RELATED_TARIFF:
        return [(base, band) for band in (None, *RESIDUAL_BANDS)]
    return [(base, None if {key[1] for key in filled if key[0] == base} == {None} else band)]
