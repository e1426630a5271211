"""Tell what a file is from its bytes, whatever its name says."""

import re

from arp_inputs.files.encodings import detect_encoding
from arp_inputs.files.formats.archive import Archive
from arp_inputs.files.formats.encryption import decrypted
from arp_inputs.files.formats.faults import FileFaultError, damaged, encrypted, not_a_workbook, truncated
from arp_inputs.files.formats.limits import Format
from arp_inputs.files.formats.package import Package, main_part
from arp_inputs.files.formats.xlsx import Xlsx

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WEB_PAGE = re.compile(r"<(?:!doctype html|html|head|body|table|meta)\b|\Amime-version:", re.IGNORECASE)
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


def open_workbook(content: bytes, suffix: str) -> Format | None:
    """The open workbook, or None for a file to be read as text. The rarer formats are imported only when met."""
    if content.startswith(_ZIP):
        return _open_archive(Archive(content))
    if content.startswith(_OLE):
        from arp_inputs.files.formats.xls import Xls, has_stream

        return _open_archive(Archive(decrypted(content))) if has_stream(content, "EncryptedPackage") else Xls(content)
    if content.startswith(b"%PDF-"):
        raise FileFaultError("pdf-file", "this is a PDF, not a workbook", "Get the Excel version of the document.")
    start = content[:4096]
    head = start.decode(detect_encoding(start), errors="replace").lstrip()
    if head.startswith("<?xml") and "<html" not in head:
        raise not_a_workbook("an XML file", _SAVE_AS)
    if head[:5].lower().startswith(("<", "mime-")) and _WEB_PAGE.search(head):
        fix = f"If it is a sign-in or error page, download the file again. If it shows the data: {_SAVE_AS}"
        raise FileFaultError("web-page", "this is a web page, not a workbook", fix)
    if suffix.lower() not in WORKBOOK_SUFFIXES:
        return None
    if _ZIP.startswith(content) or _OLE.startswith(content):
        raise truncated()
    if re.search(r"[\x00-\x08]", head):
        raise damaged()
    cause = f"this is a text file, although its name ends in {suffix}"
    raise FileFaultError("text-file", cause, f"If it is a CSV, rename it to end in .csv. Otherwise: {_SAVE_AS}")


def _open_archive(archive: Archive) -> Format:
    if b"opendocument.spreadsheet" in archive.read_if_there("mimetype"):
        if b"encryption-data" in archive.read_if_there("META-INF/manifest.xml"):
            raise encrypted()
        from arp_inputs.files.formats.ods import Ods

        return Ods(archive)
    for part, kind in (
        ("word/document.xml", "a Word document"),
        ("ppt/presentation.xml", "a PowerPoint presentation"),
        ("mimetype", "another kind of document"),
    ):
        if part in archive:
            raise not_a_workbook(kind)
    if workbook := main_part(archive):
        if not workbook.lower().endswith(".bin"):
            return Xlsx(Package(archive, workbook))
        from arp_inputs.files.formats.xlsb import Xlsb

        return Xlsb(Package(archive, workbook))
    if "[Content_Types].xml" in archive:
        raise damaged()
    raise not_a_workbook("a zip archive", "Unzip it, and give the file that is inside.")
