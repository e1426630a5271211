"""A file of MPANs and bands for each supplier (DCP 358 ¶3.5)."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from cdcm_les.bands.banding import SupplierMpans

FOLDER = "suppliers"
_LONGEST_NAME = 60


def supplier_lists(
    mpans: SupplierMpans, columns: Mapping[str, Any]
) -> Iterator[tuple[str, dict[str, Any], NDArray[np.int64]]]:
    """Each file's name, its columns but for the band, and the sites' rows. MPANs are in order."""
    order = np.lexsort((mpans.cores, mpans.suppliers))
    starts = np.searchsorted(mpans.suppliers[order], np.arange(len(mpans.names) + 1))
    sites, groups = (columns[name].combine_chunks() for name in ("site", "group"))
    taken: set[str] = set()
    for index, name in enumerate(mpans.names):
        own = order[starts[index] : starts[index + 1]]
        listed = {
            "supplier": pa.repeat(name, len(own)),
            "mpan": pa.array(mpans.cores[own]).cast(pa.string()),
            "site": sites.take(mpans.sites[own]),
            "group": groups.take(mpans.sites[own]),
        }
        chunked = {heading: pa.chunked_array([column]) for heading, column in listed.items()}
        yield f"{FOLDER}/{_file_name(name, taken)}", chunked, mpans.sites[own]


def _file_name(supplier: str, taken: set[str]) -> str:
    """One that any system allows, and that differs from the others in more than its case."""
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", supplier))[:_LONGEST_NAME] or "supplier"
    stems = (stem if number == 1 else f"{stem}-{number}" for number in range(1, len(taken) + 2))
    free = next(one for one in stems if one.lower() not in taken)
    taken.add(free.lower())
    return f"{free}-bands.csv"
