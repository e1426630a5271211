"""The zip archive that holds an .xlsx, .xlsm, .xlsb or .ods workbook."""

import io
import zipfile
from typing import IO
from xml.etree import ElementTree

from arp_inputs.files.formats.faults import damaged, megabytes, not_a_workbook, too_large, truncated
from arp_inputs.files.formats.limits import MAX_UNPACKED_MB

_END_OF_ARCHIVE, _END_RECORD_BYTES = b"PK\x05\x06", 22
# Lists of sheets are parsed as trees, which take many times their size.
_MAX_INDEX_MB = 20


def _key(part: str) -> str:
    return part.replace("\\", "/").lower()


class Archive:
    """Parts by name, in any letter case. Reading one checks its size and checksum."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except zipfile.BadZipFile as error:
            has_end = _END_OF_ARCHIVE in content[-70_000 : len(_END_OF_ARCHIVE) - _END_RECORD_BYTES]
            raise damaged() if has_end else truncated() from error
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        if len(self._parts) < len(self._zip.infolist()):
            raise damaged()
        if any(part.flag_bits & 1 for part in self._parts.values()):
            raise not_a_workbook("a zip archive with a password", "Unzip it, and give the file that is inside.")
        size = sum(part.file_size for part in self._parts.values())
        if size > MAX_UNPACKED_MB * 1_000_000:
            raise too_large(f"the file unpacks to {megabytes(size)}; the limit is {MAX_UNPACKED_MB} MB")

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def size(self, part: str) -> int:
        return self._parts[_key(part)].file_size

    def open(self, part: str) -> IO[bytes]:
        return self._zip.open(self._parts[_key(part)])

    def read(self, part: str) -> bytes:
        with self.open(part) as file:
            # Without a count, zipfile would unpack far more than the stated size before noticing.
            return file.read(self.size(part) + 1)

    def read_if_there(self, part: str) -> bytes:
        return self.read(part) if part in self else b""

    def tree(self, part: str) -> ElementTree.Element:
        xml = self.read(part)
        if len(xml) > _MAX_INDEX_MB * 1_000_000:
            raise too_large(f"the workbook's list of sheets and names is over {_MAX_INDEX_MB} MB")
        return ElementTree.fromstring(xml)
