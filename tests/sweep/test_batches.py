"""The parts that make a batch quick, against the plain way of doing the same."""

import numpy as np
import pytest

from cdcm_les.checks.inputs import ERRORS
from cdcm_les.editing import edit, with_les_share
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.model import calculate
from cdcm_les.options import Options
from cdcm_les.sweep import screening
from cdcm_les.sweep.distributions import Normal, Triangular, Uniform, probabilities, quantile
from cdcm_les.sweep.percentiles import PERCENTILES, Tally
from les_tariffs.model import read_dataset
from tests.support import EXAMPLE


@pytest.fixture(scope="module")
def inputs():
    return with_les_share(read_dataset(EXAMPLE).inputs, 0.02)


def test_every_error_check_has_a_screen():
    """One without would still be applied, but to each draw in turn, which is a hundred times slower."""
    assert set(screening.SCREENS) == set(ERRORS)


@pytest.mark.parametrize("name", INPUT_SPECS)
def test_screens_miss_nothing_that_the_checks_find(inputs, name):
    values = [1.0, 1.001, 0.5, 0.0, 60.0, -1.0, np.inf]
    for scale in (True, False):
        with np.errstate(all="ignore"):
            batch = edit(inputs, name, values, {}, scale=scale)
            singles = [edit(inputs, name, value, {}, scale=scale) for value in values]
            failing = {check: [n for n, one in enumerate(singles) if any(check(one))] for check in ERRORS}
            found = {check: index for index, check, _ in screening.batch_errors(batch, len(values))}
        assert found == {check: indices[0] for check, indices in failing.items() if indices}


@pytest.mark.parametrize("solution", ["A", "B", "draft"])
def test_fewer_boundaries_change_nothing_else(inputs, solution):
    whole, three = (calculate(inputs, Options(solution), boundaries=count) for count in (8, 3))
    np.testing.assert_array_equal(three.rounded.routes, whole.rounded.routes)
    np.testing.assert_array_equal(three.rounded.les, whole.rounded.les[:3])
    np.testing.assert_array_equal(three.rebates_gbp, whole.rebates_gbp[:3])
    assert three.revenue.total_gbp == pytest.approx(whole.revenue.total_gbp, abs=1e-4)


def test_percentiles_over_many_blocks_are_within_a_tenth_of_a_point_in_rank():
    rng = np.random.default_rng(1)
    count = 95_000
    draws = np.array([rng.normal(size=count), rng.standard_cauchy(count), rng.integers(0, 3, count), np.ones(count)])
    tally = Tally(len(draws), 10_000)
    for start in range(0, count, 10_000):
        tally.add(draws[:, start : start + 10_000].copy())

    mean, lowest, *percentiles, highest = tally.statistics()

    np.testing.assert_allclose([mean, lowest, highest], [draws.mean(1), draws.min(1), draws.max(1)], atol=1e-12)
    for percent, ours in zip(PERCENTILES, percentiles, strict=True):
        assert (np.percentile(draws, percent, axis=1, method="inverted_cdf") <= ours).all()
        assert (ours <= np.percentile(draws, percent + 0.1, axis=1)).all()


@pytest.mark.parametrize(
    ("distribution", "probability", "expected"),
    [
        (Uniform(2, 4), 0.25, 2.5),
        (Triangular(0, 1, 4), 0.0625, 0.5),
        (Triangular(0, 1, 4), 11 / 12, 3),
        (Triangular(0, 0, 1), 0.75, 0.5),
        (Normal(10, 2), 0.975, 13.92),
        (Normal(0, 1, low=0), 0.95, 1.96),
    ],
)
def test_quantiles(distribution, probability, expected):
    assert quantile(distribution, probability) == pytest.approx(expected, abs=1e-4)


def test_random_numbers_are_even_and_independent():
    one, other = (probabilities(1, name, range(20_000)) for name in ("one", "other"))
    np.testing.assert_allclose(np.histogram(one, 10, (0, 1))[0], 2000, atol=150)
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.025
    np.testing.assert_allclose(one, np.random.default_rng([1, *b"one"]).random(20_000), atol=1e-15, rtol=0)
