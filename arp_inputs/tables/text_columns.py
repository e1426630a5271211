"""Whole columns of text turned into numbers, with Python called only for texts that are new or unusual."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from arp_inputs.files.cells import DecimalMark, NotANumberError, parse_number
from arp_inputs.files.labels import tidy
from arp_inputs.tables.problem_tally import Findings
from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.arrow_arrays import arrow_numbers, as_numpy
from cdcm_les.base.problems import Problem, Source

Texts = Any  # a pyarrow array of strings; pyarrow has no type annotations
Integers = NDArray[np.int64]
# The place of the cell at a position in a column.
Locate = Callable[[int], Source]
_FEW = 100  # rows


class CellError(ValueError):
    """A Problem that is yet to be given its source."""

    def __init__(self, check: str, cause: str, fix: str) -> None:
        super().__init__(cause)
        self.problem = check, cause, fix


def _runs(texts: Texts) -> tuple[Texts, Integers | None]:
    """Each run's text and length, if a column repeats itself as one of MPANs does. If not, the column and None."""
    if len(texts) < _FEW or len(texts[:_FEW].unique()) > _FEW // 10:
        return texts, None
    ends = pc.indices_nonzero(pc.not_equal(texts[:-1], texts[1:]))
    if len(ends) > len(texts) // 10:
        return texts, None
    lengths = np.diff(as_numpy(ends, np.int64), prepend=-1, append=len(texts) - 1)
    return pa.concat_arrays([texts.take(ends), texts[-1:]]), lengths


def filled(texts: Texts) -> Mask:
    texts, repeats = _runs(texts)
    found = as_numpy(pc.binary_length(pc.utf8_trim_whitespace(texts))) > 0
    return found if repeats is None else found.repeat(repeats)


class Lookup:
    """Parses each distinct text of a column once, to `width` whole numbers. `parse` may raise CellError."""

    def __init__(self, parse: Callable[[str], Sequence[int]], width: int = 1) -> None:
        self._parse = parse
        self._texts = pa.nulls(0, pa.string())
        self._results = np.empty((width, 0), np.int64)
        self._errors: dict[int, tuple[str, str, str]] = {}

    def __call__(self, texts: Texts, findings: Findings, locate: Locate) -> tuple[Integers, Mask]:
        """Results [width, row], and which rows have them. The other rows are added to `findings`."""
        if len(self._errors) > 100_000:  # the wrong column altogether: do not hoard it
            self._texts, self._results, self._errors = self._texts[:0], self._results[:, :0], {}
        texts, repeats = _runs(texts)
        codes = pc.index_in(texts, value_set=self._texts)
        if codes.null_count:
            self._learn(texts.filter(codes.is_null()).unique())
            codes = pc.index_in(texts, value_set=self._texts)
        codes = as_numpy(codes)
        if repeats is not None and not self._errors:
            results = self._results[:, codes].repeat(repeats, axis=1)
            return results, np.ones(results.shape[1], bool)
        codes = codes if repeats is None else codes.repeat(repeats)
        good = np.ones(len(codes), bool)
        if self._errors:
            good = ~np.isin(codes, list(self._errors))
            # One fault, such as a mistyped MPAN, is named once however many rows repeat it.
            firsts = np.flatnonzero(~good)[np.unique(codes[~good], return_index=True)[1]]
            findings.add_each(np.sort(firsts), lambda at: Problem(*self._errors[codes[at]], locate(at)))
        return self._results.take(codes, axis=1), good

    def _learn(self, texts: Texts) -> None:
        results = np.zeros((len(self._results), len(texts)), np.int64)
        for at, text in enumerate(texts.to_pylist()):
            try:
                results[:, at] = self._parse(tidy(text))
            except CellError as error:
                self._errors[len(self._texts) + at] = error.problem
        self._texts = pa.concat_arrays([self._texts, texts])
        self._results = np.concatenate([self._results, results], axis=1)


def quantities(texts: Texts, decimal: DecimalMark, what: str, findings: Findings, locate: Locate) -> Array:
    """Numbers that may not be negative. NaN for a blank, and for anything else, which is added to `findings`."""
    present = as_numpy(pc.binary_length(texts)) > 0
    values = np.full(len(present), np.nan)
    if decimal == ".":
        with suppress(pa.ArrowInvalid):
            typed = texts if present.all() else texts.take(arrow_numbers(np.flatnonzero(present)))
            values[present] = as_numpy(typed.cast(pa.float64()), np.float64)
    if np.isnan(values).all():
        pattern = {".": r"\d+(\.\d+)?|\d{1,3}(,\d{3})+\.\d+", ",": r"\d+(,\d+)?", None: r"\d+"}[decimal]
        plain = np.asarray(pc.match_substring_regex(texts, f"^ *({pattern}) *$"))
        digits = pc.replace_substring(pc.utf8_trim_whitespace(texts.filter(plain)), ",", "." if decimal == "," else "")
        values[plain] = digits.cast(pa.float64())
    unusual = np.flatnonzero(present & ~((values >= 0) & np.isfinite(values)))
    if len(unusual):
        encoded = texts.take(unusual).dictionary_encode()
        parsed = [_quantity(text, decimal, what) for text in encoded.dictionary.to_pylist()]
        codes = np.asarray(encoded.indices)
        values[unusual] = np.array([value for value, _, _ in parsed])[codes]
        bad = np.flatnonzero(np.array([bool(cause) for _, cause, _ in parsed])[codes])

        def problem(at: int) -> Problem:
            _, cause, fix = parsed[codes[at]]
            return Problem("not-a-number", cause, fix, locate(int(unusual[at])))

        findings.add_each(bad, problem)
    return as_array(values + 0.0)  # never -0


def _quantity(text: str, decimal: DecimalMark, what: str) -> tuple[float, str, str]:
    """The number, or NaN with a cause and a fix."""
    try:
        value = parse_number(text, decimal)
    except NotANumberError as error:
        return np.nan, f"{what} is {error.what}", error.fix
    if value is not None and (value < 0 or "%" in text or "£" in text):
        return np.nan, f'{what} is "{tidy(text)[:60]}"', "It must be a plain number that is not negative."
    return np.nan if value is None else value, "", ""
