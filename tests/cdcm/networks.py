"""Random but valid networks, in either year's tariffs, from rich to so poor that every floor binds."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from cdcm_les.checks.inputs import ERRORS, run_checks
from cdcm_les.inputs import INPUT_SPECS, build_inputs
from cdcm_les.model import calculate
from cdcm_les.options import QUESTIONS, Options
from cdcm_les.rules import tariffs_for_year

UNBANDED, BANDED = tariffs_for_year(2021), tariffs_for_year(2022)


def random_network(seed, tariffs=BANDED, target_over_cost=1.5, les_share=0.02):
    rng = np.random.default_rng(seed)

    def draw(name, low, high):
        spec = INPUT_SPECS[name]
        return rng.uniform(low, high, spec.shape(tariffs)) * spec.applies(tariffs)

    ranges = {
        "solr_gbp": (0, 2e6), "bad_debt_gbp": (0, 1e6), "rate_of_return": (0.02, 0.07), "annuity_years": (30, 50),
        "contributed_annuity_proportion": (0, 0.5), "power_factor": (0.9, 1), "diversity_allowance": (0, 0.3),
        "direct_transformation_share": (0, 0.7), "gsp_peak_mw": (400, 600), "gross_assets_gbp": (1e7, 2e8),
        "service_assets_gbp": (0, 3000), "unmetered_service_assets_gbp_per_mwh": (50, 300), "loss_factor": (1, 1.1),
        "ldno_discount": (0.1, 0.6), "coincidence_factor": (0.5, 0.95), "load_factor": (0.3, 0.8),
        "transmission_exit_gbp": (5e6, 4e7), "direct_cost_gbp": (2e7, 7e7), "indirect_cost_gbp": (5e7, 2e8),
        "indirect_cost_proportion": (0.5, 0.7), "network_rates_gbp": (1e7, 4e7), "customer_contribution": (0, 0.9),
        "band_hours": (500, 4000), "unmetered_band_hours": (200, 4000), "kvar_per_kva": (0.1, 0.4),
        "related_mpan_band_share": (0.1, 1), "les_share": (0, les_share), "volumes": (0.2, 1),
    }  # fmt: skip
    values = {name: draw(name, *limits) for name, limits in ranges.items()}
    size = np.outer([1, 0.02, 0.03], np.where(tariffs.demand, 1, 0.05))[..., None]
    values["volumes"] *= size * [5e4, 2e5, 3e5, 2e4, 2e5, 3e3, 5e4]
    values["volumes"][:, rng.random(len(tariffs)) < 0.1 * (np.arange(len(tariffs)) > 0)] = 0  # some unused tariffs
    if tariffs.banded:
        # As in real inputs, a band with no customers has no related MPANs.
        bands = tariffs.where(lambda t: t.kind == "aggregated" and not t.domestic)
        values["related_mpan_band_share"] *= values["volumes"][:, bands, :3]
        values["related_mpan_band_share"] /= values["related_mpan_band_share"].sum(axis=1, keepdims=True)
    peaks = rng.dirichlet([6, 3, 1], 9)
    inputs = build_inputs(
        tariffs, **values, target_revenue_gbp=1, days=rng.choice([365, 366]), peaking_probability=peaks,
        black_peaking_probability=0.8 * peaks[:, 0],
    )  # fmt: skip
    cost_gbp = calculate(inputs, Options("A")).matching.revenue_before_gbp
    inputs = replace(inputs, target_revenue_gbp=cost_gbp * target_over_cost + inputs.solr_gbp + inputs.bad_debt_gbp)
    assert not run_checks(ERRORS, inputs, {})
    return inputs


seeds = st.integers(0, 10**6)
tariff_sets = st.booleans().map(lambda banded: BANDED if banded else UNBANDED)
networks = st.builds(random_network, seeds, tariff_sets, st.floats(0.02, 3), st.floats(0, 0.12))
rich_networks = st.builds(random_network, seeds, tariff_sets, st.floats(1, 3), st.floats(0, 0.12))


def options(*solutions):
    answers = {name: st.sampled_from(list(question.answers)) for name, question in QUESTIONS.items()}
    return st.builds(Options, st.sampled_from(solutions), **answers)
