import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdcm_les.base.problems import InputError
from edcm_les.les.apportion import apportion

NAN = np.nan
BOUNDARY = [0.5, 1000.0, 2.0, 3.0, -0.4, 300.0, 0.05, 0.05]


def share(imports, exports, boundary=BOUNDARY, agreed=(10000, 4000)):
    return apportion(
        boundary,
        agreed_import_kva=agreed[0],
        agreed_export_kva=agreed[1],
        installed_import_kva=imports,
        installed_export_kva=exports,
    )


def test_the_case_worked_by_hand_in_the_docs():
    shares = share([8000, 3000, 1000], [0, 0, 5000])
    expected = [
        [0.5, 666.67, 1.67, NAN, NAN, NAN, NAN, NAN],
        [0.5, 250.00, 1.67, NAN, NAN, NAN, NAN, NAN],
        [0.5, 83.33, 1.67, NAN, -0.4, 300.0, 0.04, NAN],
    ]
    np.testing.assert_array_equal(shares.rounded, expected)
    np.testing.assert_allclose(shares.left_over_p_per_day, [[0, -40], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(shares.unrounded_p_per_day.sum(axis=0), [[1000, 20_000], [300, 200]])


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 10**5), st.integers(0, 10**5)), max_size=20), st.integers(1, 10**5))
def test_fixed_and_capacity_revenue_is_conserved(customers, agreed):
    imports, exports = np.array([*customers, (7, 13)], float).T
    charges = share(imports, exports, agreed=(agreed, 4000)).unrounded
    collected = np.nansum([charges[:, 1], charges[:, 2] * imports, charges[:, 5], charges[:, 6] * exports], axis=1)
    np.testing.assert_allclose(collected, [1000, 2 * agreed, 300, 200], rtol=1e-12)


def test_a_side_with_charges_needs_installed_capacity():
    with pytest.raises(InputError, match=r"export capacity is zero\. Give the installed capacity of each export MPAN"):
        share([8000], [0])
    assert share([8000], [0], boundary=[*BOUNDARY[:4], NAN, NAN, NAN, NAN]).rounded[0, 1] == 1000


def test_a_negative_capacity_is_refused():
    with pytest.raises(
        InputError, match=r"import capacity is negative or is not a number\. Give each capacity in kVA\.$"
    ):
        share([8000, -1], [1, 1])
