"""Set or scale parts of an input, chosen by label. One value a scenario gives a batch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base.arrays import Mask, as_array, edited
from cdcm_les.base.axes import COMPONENTS, UNITS
from cdcm_les.base.problems import InputError, Problem, did_you_mean
from cdcm_les.base.specs import InputSpec
from cdcm_les.boundaries import BOUNDARY_NAMES, even_share, listed
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.tariffs import TariffSet

Selection = Mapping[str, str | Sequence[str]]


def spec_of(name: str) -> InputSpec:
    if name not in INPUT_SPECS:
        raise InputError(Problem("unknown-input", f'there is no input "{name}"', did_you_mean(name, INPUT_SPECS)))
    return INPUT_SPECS[name]


def in_words(spec: InputSpec, value: float) -> str:
    """A value as an analyst would write it: a proportion as a percentage, and money with its sign."""
    if np.isnan(value):
        return "blank"
    if spec.unit == "proportion":
        return f"{100 * value:z.10g}%"
    number = f"{abs(value):,.12g}"
    sign, currency = "-" if value < 0 else "", "£" if spec.unit.startswith("£") else ""
    return f"{sign}{currency}{number}"


def axis_names(keyword: str, labels: tuple[str, ...], tariffs: TariffSet) -> dict[str, list[str]]:
    """What a user may write on an axis: a label, a tariff's name without its band, or a word for a group."""
    names = {label: [label] for label in labels}
    if keyword == "tariff":
        for tariff in tariffs.tariffs:
            if tariff.band:
                names.setdefault(tariff.family, []).append(tariff.name)
            names.setdefault("generation" if tariff.kind == "generation" else "demand", []).append(tariff.name)
    if keyword == "component":
        names["units"] = list(COMPONENTS[UNITS])
    return names


@lru_cache(maxsize=4096)  # A pasted table is hundreds of rows with the same few labels, and is read at every edit.
def _picked_on_axis(name: str, tariffs: TariffSet, keyword: str, wanted: tuple[str, ...]) -> Mask:
    """The entries that apply and have any of these labels on one axis."""
    spec = INPUT_SPECS[name]
    if keyword not in spec.keywords:
        fix = did_you_mean(keyword, spec.keywords) if spec.keywords else "It is a single number."
        raise InputError(Problem("unknown-axis", f"{name} is not given by {keyword}", fix))
    axis = spec.keywords.index(keyword)
    labels = spec.labels(tariffs)[axis]
    names = axis_names(keyword, labels, tariffs)
    by_lower = {key.lower(): value for key, value in names.items()}
    chosen: list[str] = []
    for label in wanted:
        if (key := " ".join(label.lower().split())) not in by_lower:
            raise InputError(Problem("unknown-label", f'{name} has no {keyword} "{label}"', did_you_mean(key, names)))
        chosen += by_lower[key]
    mask = spec.applies(tariffs).copy()
    np.moveaxis(mask, axis, 0)[[label not in chosen for label in labels]] = False
    return mask


def select(name: str, tariffs: TariffSet, where: Selection) -> Mask:
    """The entries of an input that `where` picks, such as {"tariff": "LV Site Specific", "route": "ATW"}."""
    spec = spec_of(name)
    masks = [
        _picked_on_axis(name, tariffs, keyword, (wanted,) if isinstance(wanted, str) else tuple(map(str, wanted)))
        for keyword, wanted in where.items()
    ]
    mask: Mask = reduce(np.logical_and, masks or [spec.applies(tariffs)]).copy()
    if not mask.any():
        picked = (wanted if isinstance(wanted, str) else " or ".join(wanted) for wanted in where.values())
        cause = f"{name} does not apply to {', '.join(picked) or 'this charging year'}"
        raise InputError(Problem("empty-selection", cause, "Choose entries that this input has."))
    return mask


def edit(inputs: Inputs, name: str, value: ArrayLike, where: Selection, *, scale: bool = False) -> Inputs:
    """Set the chosen entries to `value`, or multiply them by it. `value`'s axes become scenario axes."""
    values = edited(getattr(inputs, name), select(name, inputs.tariffs, where), value, scale=scale)
    return replace(inputs, **{name: values})  # type: ignore[arg-type]


def check_les_share(share: ArrayLike) -> None:
    shares = as_array(share)
    wrong = shares[~((shares >= 0) & (shares <= 1))]
    if wrong.size:
        cause = f"the LES share is {wrong[0]:g}; it must be between 0 and 1"
        raise InputError(Problem("out-of-range", cause, "For 0.5% of customers, write 0.005."))


def with_les_share(inputs: Inputs, share: ArrayLike) -> Inputs:
    """Replace any LES volumes with `share` of the ATW forecast, a third at each of LV, LV Sub and HV."""
    check_les_share(share)
    nothing = np.zeros(INPUT_SPECS["les_volumes"].shape(inputs.tariffs))
    return replace(inputs, les_share=even_share(as_array(share), inputs.tariffs), les_volumes=nothing)


def with_les_split(inputs: Inputs, share: float, split: Mapping[str, float]) -> Inputs:
    """As `with_les_share`, with each boundary's part of the share given by name."""
    parts = as_array([split.get(name, 0.0) for name in BOUNDARY_NAMES])
    return replace(with_les_share(inputs, share), les_share=share * parts[:, None] * listed(inputs.tariffs))
