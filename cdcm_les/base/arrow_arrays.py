"""Arrays to and from pyarrow. Its own conversions import pandas, which takes as long as reading 3 million rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def as_numpy(numbers: Any, kind: type = np.int32) -> NDArray[Any]:
    """A view of a pyarrow array of this kind of number, which has no nulls."""
    return np.frombuffer(numbers.buffers()[1] or b"", kind)[numbers.offset :][: len(numbers)]


def arrow_numbers(numbers: NDArray[Any]) -> Any:
    """A pyarrow array of the same kind of number, with a null for each NaN."""
    is_present = np.packbits(~np.isnan(numbers), bitorder="little")
    buffers = [pa.py_buffer(is_present), pa.py_buffer(np.ascontiguousarray(numbers))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), buffers)


def arrow_texts(texts: Sequence[str]) -> Any:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(texts), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))


def arrow_text(text: str) -> Any:
    """One text, as an argument for a function of pyarrow's."""
    return arrow_texts([text])[0]
