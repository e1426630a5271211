"""Workbooks in made-up words, and a user who accepts whatever is proposed for them."""

import random
from dataclasses import replace

import les_tariffs
from tests.cdcm.reading.arranging import arrange, save

_SYLLABLES = ["ba", "dor", "fen", "gul", "jo", "kel", "lum", "nor", "pel", "quin", "ros", "tor", "ul", "ven", "wick"]


def in_made_up_words(dataset, style, path):
    """Every title and label of the inputs is replaced. Returns our words for each of theirs."""
    rng, words = random.Random(style.seed), {}

    def word(ours):
        while ours not in words:
            made_up = " ".join("".join(rng.choices(_SYLLABLES, k=2)) for _ in range(2)).capitalize()
            words.update({} if made_up in words.values() else {ours: made_up})
        return words[ours]

    def reworded(block):
        cells = {tuple(map(word, labels)): cell for labels, cell in block.cells.items()}
        return replace(block, title=word(block.title), cells=cells)

    save(arrange(dataset, style, lambda blocks: list(map(reworded, blocks))), path)
    return {theirs: ours for ours, theirs in words.items()}


def pairs_of(inspection, step=None):
    return {pair.theirs: pair for pair in inspection._lesson.proposals.pairs if step in (None, pair.step)}


def accepted(inspection, path, **answers):
    """The workbook inspected again, with a layout file of every proposal. `answers` take the place of some."""
    lesson, proposed = inspection._lesson, [pair for pair in pairs_of(inspection).values() if pair.ours]
    words = {pair.theirs: pair.ours for pair in proposed if pair.step != "units"} | answers
    units = {pair.theirs: pair.ours for pair in proposed if pair.step == "units"}
    layout = path.with_suffix(".toml")
    layout.write_bytes(inspection._layout_file(replace(lesson.with_words(words), units=lesson.with_units(units).units)))
    return les_tariffs.inspect(path, layout=layout)


def verdicts(inspection):
    return inspection.problems or [check.status for check in inspection._provenance.self_checks.values()]
