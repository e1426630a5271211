"""The whole `bands --determine` command on 3 million sites, and on a quarter as many."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measuring import LES_TARIFFS, Figure, process_usage

SITES = 3_000_000
# Each group's share of the sites and its median value.
_GROUPS = {"LV no MIC": (0.9, 6_000), "LV MIC": (0.089, 100), "HV": (0.01, 600), "EHV": (0.001, 7_000)}


def write_sites(path: Path, count: int) -> Path:
    random, names = np.random.default_rng(1), list(_GROUPS)
    shares, medians = np.array(list(_GROUPS.values())).T
    groups = random.choice(len(names), count, p=shares)
    values = (medians[groups] * random.lognormal(0, 1, count)).round(1)
    rows = zip((1_400_000_000_000 + random.permutation(count)).tolist(), groups.tolist(), values.tolist(), strict=True)
    with path.open("w", encoding="ascii") as file:
        file.write("site,group,value\n")
        file.writelines(f"{site},{names[group]},{value}\n" for site, group, value in rows)
    return path


def measure() -> Iterable[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        lists = (write_sites(Path(folder) / "sites.csv", count) for count in (SITES // 4, SITES))
        quarter, whole = (
            process_usage([*LES_TARIFFS, "bands", path, "--determine", "--out", folder]) for path in lists
        )
    yield Figure("Band 3 million sites, whole command", whole.seconds, "s", at_most=10)
    yield Figure("Band 3 million sites: peak memory", whole.peak_mb, "MB")
    yield Figure("Four times the sites", whole.seconds / quarter.seconds, "× the time", at_most=5)
