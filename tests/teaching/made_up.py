"""Workbooks in made-up words, each with the right meaning of every word."""

import random
from dataclasses import replace

from tests.cdcm.reading.arranging import arrange, save

_SYLLABLES = ["ba", "dor", "fen", "gul", "jo", "kel", "lum", "nor", "pel", "quin", "ros", "tor", "ul", "ven", "wick"]
# Our labels for an axis, where the arrangements' own are not enough by themselves.
_IN_FULL = {"Black peaking probabilities": "Peaking probability: Black"}


def in_made_up_words(dataset, style, path, names=None, results=True):
    """The titles and labels of the inputs in `names`, or of all, are replaced. Returns our words for each of theirs."""
    rng, words = random.Random(style.seed), {}

    def word(ours):
        while ours not in words:
            made_up = " ".join("".join(rng.choices(_SYLLABLES, k=2)) for _ in range(2)).capitalize()
            words.update({} if made_up in words.values() else {ours: made_up})
        return words[ours]

    def reworded(block):
        cells = {tuple(map(word, labels)): cell for labels, cell in block.cells.items()}
        return replace(block, title=word(block.title), cells=cells)

    sheets = arrange(
        dataset, style, lambda blocks: [reworded(x) if x.name in (names or [x.name]) else x for x in blocks]
    )
    if not results:
        del sheets["Tariff summary"]
    save(sheets, path)
    return {theirs: _IN_FULL.get(ours, ours) for ours, theirs in words.items()}
