"""The parts of an .xlsx or .xlsb, found by following the package's links: their names are only a custom."""

import io
import posixpath
import zipfile
from collections.abc import Mapping
from html import escape
from typing import NamedTuple
from urllib.parse import unquote

from arp_inputs.files.formats.archive import Archive

_SCHEMAS = "http://schemas.openxmlformats.org"


class _Link(NamedTuple):
    identifier: str
    kind: str
    part: str


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _links(archive: Archive, source: str) -> list[_Link]:
    """The links from a part, or from the package itself if `source` is ""."""
    links = []
    for link in archive.tree(_links_part(source)):
        path = posixpath.join("/", posixpath.dirname(source), link.get("Target", "").replace("\\", "/"))
        part = posixpath.normpath(path).lstrip("/")
        kind = link.get("Type", "").rpartition("/")[2]
        links.append(_Link(link.get("Id", ""), kind, part if part in archive else unquote(part)))
    return links


def linked_parts(archive: Archive, source: str, kind: str) -> list[str]:
    """The parts of one kind, such as "drawing", that a part links to."""
    links = _links(archive, source) if _links_part(source) in archive else []
    return [link.part for link in links if link.kind == kind and link.part in archive]


def _links_xml(links: list[_Link]) -> bytes:
    kinds = f"{_SCHEMAS}/officeDocument/2006/relationships"
    tags = (f'<Relationship Id="{escape(name)}" Type="{kinds}/{kind}" Target="{to}"/>' for name, kind, to in links)
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(tags)}</Relationships>'.encode()


def main_part(archive: Archive) -> str | None:
    """The part that lists a workbook's sheets, or the like in another kind of Office file."""
    links = _links(archive, "") if _links_part("") in archive else []
    stated = (link.part for link in links if link.kind == "officeDocument")
    return next((part for part in (*stated, "xl/workbook.xml", "xl/workbook.bin") if part in archive), None)


class Package:
    """`strings` and `styles` name parts that may be absent. `sheets` has the parts that hold cells, by link."""

    def __init__(self, archive: Archive, workbook: str) -> None:
        self.archive, self.workbook = archive, workbook
        self._suffix = ".bin" if workbook.lower().endswith(".bin") else ".xml"
        self._links = _links(archive, workbook)
        self.sheets = {link.identifier: link.part for link in self._links if link.kind == "worksheet"}
        # Excel 4 macro sheets and dialogs, as well as charts.
        self.other_sheets = {x.identifier for x in self._links if "sheet" in x.kind.lower() and x.kind != "worksheet"}
        self.strings, self.styles = self._part("sharedStrings"), self._part("styles")
        self.has_calc_chain = self._part("calcChain") in archive
        shared = {"workbook": workbook, "sharedStrings": self.strings, "styles": self.styles}
        self.shared_parts = {f"xl/{kind}{self._suffix}": part for kind, part in shared.items() if part in archive}

    def _part(self, kind: str) -> str:
        return next((link.part for link in self._links if link.kind == kind), f"xl/{kind}{self._suffix}")

    @property
    def has_usual_names(self) -> bool:
        return all(usual == part for usual, part in self.shared_parts.items()) and all(
            part.startswith("xl/worksheets/") and part.replace("/", "_").replace(".", "_").isidentifier()
            for part in self.sheets.values()
        )

    def with_usual_names(self, sheets: Mapping[str, bytes], sheet_list: bytes | None = None) -> bytes:
        """A copy laid out as Excel would, which holds only the given sheets' parts, with the given content."""
        workbook = f"xl/workbook{self._suffix}"
        parts = {usual: self.archive.read(part) for usual, part in self.shared_parts.items()}
        parts[workbook] = sheet_list or parts[workbook]
        links = []
        for n, link in enumerate(self._links):
            if "sheet" in link.kind:
                links.append(_Link(link.identifier, "worksheet", f"worksheets/sheet{n}{self._suffix}"))
                parts[f"xl/{links[-1].part}"] = sheets.get(link.part, b"")
        parts[_links_part(workbook)] = _links_xml(links)
        parts[_links_part("")] = _links_xml([_Link("main", "officeDocument", workbook)])
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return copy.getvalue()
