"""Taught words for the readers that know a table's headings only whole: numbered tables and lists."""

from collections.abc import Callable, Iterable

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.layout import Layout


def taught_headings(
    sheets: Iterable[Sheet], description: Description, layout: Layout, is_ours: Callable[[str], object]
) -> dict[str, str]:
    """Our heading for each of the workbook's, by its normalised text. "" passes one over.

    A heading that has a taught word in it is listed if that makes it one of ours. `is_ours` takes normalised text.
    """
    if not layout.labels_as_typed:
        return {}
    from arp_inputs.tables.labelled.vocabulary import vocabulary_for  # Slow to import, and most runs teach nothing.

    vocabulary = vocabulary_for(description, layout.labels_as_typed)
    unknown = {text for sheet in sheets for text in sheet.texts() if not is_ours(normalise(text))}
    meanings = ((text, meant) for text in unknown for meant in vocabulary.translations(text))
    return {normalise(text): meant for text, meant in meanings if is_ours(normalise(meant))} | layout.labels
