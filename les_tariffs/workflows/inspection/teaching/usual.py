"""What each model's numbers are usually like, which is taken from the bundled examples."""

from collections.abc import Sequence
from functools import cache

from arp_inputs.cdcm.description import CDCM
from arp_inputs.cdcm.expected import expected_numbers, readers_entries
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.opening import open_pack
from arp_inputs.tables.models.packs import Draft, Model, Pack
from arp_inputs.tables.unknown_words.expected import Expected, entries_of
from les_tariffs.workflows.inspection.models import MODELS


@cache
def example_packs(model: Model) -> list[Pack]:
    return [open_pack([model], path) for path in MODELS[model].examples]


@cache
def _example(model: Model) -> Draft:
    pack = example_packs(model)[0]
    return pack.draft(pack.choose_year(None))


def entries_read(gathered: Gathered) -> list[Expected]:
    """A workbook's own entries, each with the value that was read as its typical one."""
    model = gathered.model
    if model is CDCM:
        return readers_entries(gathered)
    return list(entries_of(gathered, [name for name in model.specs if name in model.labels.inputs], {}))


@cache
def expected(model: Model, is_banded: bool) -> Sequence[Expected]:
    """Nothing, for a model with no example: its words can then be taught, but none is proposed."""
    if not example_packs(model):
        return ()
    example = _example(model)
    if model is CDCM:
        return expected_numbers(example.gathered, example.own_results, is_banded)
    return entries_read(example.gathered)


def expected_for(gathered: Gathered) -> Sequence[Expected]:
    return expected(gathered.model, gathered.model is CDCM and gathered.tariffs.banded)
