"""A text file too large to hold, as blocks of whole lines in UTF-8."""

import codecs
import hashlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from arp_inputs.files.disk import file_error
from arp_inputs.files.encodings import as_utf8, detect_encoding, guessed_encoding
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.provenance import InputFile

BLOCK_BYTES = 8_000_000
MAX_LINE_BYTES = 1_000_000
_SAVE_AS = 'Save it as "CSV UTF-8" or as .xlsx.'


class LargeText:
    """Every line of a block ends in a line feed, whatever the file's encoding and line endings."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._hash = hashlib.sha256()
        self._encoding_doubt: tuple[Problem, ...] = ()

    @property
    def file(self) -> InputFile:
        """Once every block has been read."""
        return InputFile(self.path, self._hash.hexdigest(), self._encoding_doubt)

    def blocks(self, size: int | None = None) -> Iterator[tuple[int, bytes]]:
        """Each block with the number of its first line."""
        line, rest = 1, b""
        for piece in self._pieces(size or BLOCK_BYTES):
            # A closing carriage return waits, since its line feed may be in the next piece.
            text = rest + piece
            cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest = text[cut:]
            if cut:
                block = self._tidied(text[:cut], line)
                yield line, block
                line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            if len(rest) > MAX_LINE_BYTES:
                source = Source(self.path.name, f"line {line}")
                raise InputError(Problem("not-text", "the line is over a million characters long", _SAVE_AS, source))
        if rest := rest.rstrip(b"\x1a"):
            yield line, self._tidied(rest + b"\n", line)

    def _pieces(self, size: int) -> Iterator[bytes]:
        """UTF-16 and UTF-32 become UTF-8. Other bytes wait until they are in whole lines."""
        self._hash = hashlib.sha256()
        try:
            with self.path.open("rb") as file:
                encoding = detect_encoding(file.read(4096))
                file.seek(0)
                wide = encoding.startswith(("utf-16", "utf-32"))
                decoder = codecs.getincrementaldecoder(encoding)()
                while piece := file.read(size):
                    self._hash.update(piece)
                    yield decoder.decode(piece).encode() if wide else piece
                decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise file_error(self.path, "not-text", "the file is not readable text", _SAVE_AS) from error
        except OSError as error:
            cause = f"the file cannot be read ({error.strerror})"
            raise file_error(self.path, "unreadable-file", cause, "Copy it to a local folder.") from error

    def _tidied(self, block: bytes, line: int) -> bytes:
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (null := block.find(b"\0")) >= 0:
            source = Source(self.path.name, f"line {line + block.count(10, 0, null)}")
            raise InputError(Problem("not-text", "the line is not readable text", _SAVE_AS, source))
        if block.isascii():
            return block
        block, guessed = as_utf8(block.replace(codecs.BOM_UTF8, b""))
        doubts = guessed_encoding(self.path.name, ((line + number, text) for number, text in guessed))
        # The first warning is kept or, while there is none, the first note.
        self._encoding_doubt = tuple(sorted((*self._encoding_doubt, *doubts), key=lambda doubt: doubt.note)[:1])
        return block
