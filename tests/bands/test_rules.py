"""Percentiles and bands, against figures worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cdcm_les.bands.banding import band_of, bands_of, determine_boundaries, published_boundaries
from les_tariffs import InputError


def test_a_value_on_a_boundary_is_in_the_lower_band():
    assert [band_of(kva, (80, 150, 231)) for kva in (0, 80, 80.01, 150, 151, 231, 232)] == [1, 1, 2, 2, 3, 3, 4]


@pytest.mark.parametrize(
    ("values", "rule", "expected"),
    [
        # Ranks 3.6, 6.3 and 7.65 from zero give 46, 73 and 86.5.
        (range(100, 0, -10), "inclusive", (46, 73, 87)),
        (range(100, 0, -10), "nearest-rank", (40, 70, 90)),
        ([7.2], "inclusive", (8, 8, 8)),
        # 0.1 + 0.7 × 7 is exactly 5.
        ([0.1, 7.1], "inclusive", (3, 5, 7)),
    ],
)
def test_percentiles_are_rounded_up(values, rule, expected):
    assert determine_boundaries(list(values), rule) == expected


@pytest.mark.parametrize("count", range(2, 120))
def test_floating_point_noise_never_adds_a_unit(count):
    assert determine_boundaries(np.arange(count) * 100) == tuple(p * (count - 1) for p in (40, 70, 85))


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=60))
def test_boundaries_agree_with_numpy_and_hold_their_share_of_sites(values):
    above = np.array(determine_boundaries(values)) - np.percentile(values, [40, 70, 85])
    assert ((above > -1e-6) & (above < 1 + 1e-6)).all()
    bands = bands_of(values, determine_boundaries(values, "nearest-rank"))
    assert all(100 * (bands <= band).sum() >= share * len(values) for band, share in ((1, 40), (2, 70), (3, 85)))


def test_published_boundaries_change_in_april_2026():
    assert (
        published_boundaries(2022)
        == published_boundaries(2025)
        == {
            "EHV": (5000, 12000, 21500),
            "HV": (422, 1000, 1800),
            "LV MIC": (80, 150, 231),
            "LV no MIC": (3571, 12553, 25279),
        }
    )
    assert published_boundaries(2026) == {
        "EHV": (3500, 11000, 20000),
        "HV": (500, 1100, 2000),
        "LV MIC": (90, 150, 250),
        "LV no MIC": (3986, 13677, 27543),
    }
    with pytest.raises(InputError, match="no residual bands in 2021/22"):
        published_boundaries(2021)
