"""What an .xlsx shows besides its cells' values: number formats, text boxes, comments, pictures and page margins."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import unescape
from xml.etree import ElementTree

from arp_inputs.files.formats.archive import Archive
from arp_inputs.files.formats.package import Package, linked_parts, main_part
from arp_inputs.files.sheets import column_number

# The formats that a file gives by number alone. Dates are as Excel shows them in the UK.
_BUILT_IN = {
    "1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%", "11": "0.00E+00", "12": "# ?/?",
    "13": "# ??/??", "14": "dd/mm/yyyy", "15": "dd-mmm-yy", "16": "dd-mmm", "17": "mmm-yy", "18": "h:mm AM/PM",
    "19": "h:mm:ss AM/PM", "20": "hh:mm", "21": "hh:mm:ss", "22": "dd/mm/yyyy hh:mm", "37": "#,##0;-#,##0",
    "38": "#,##0;[Red]-#,##0", "39": "#,##0.00;-#,##0.00", "40": "#,##0.00;[Red]-#,##0.00",
}  # fmt: skip
# Templates format a great many empty cells, which an XML parser would be slow to pass over.
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=\s[^<>]*+(?<!/)>)
    (?=[^<>]*?\ss\s*=\s*["'](\d{1,9})["'])  # its style
    (?=[^<>]*?\sr\s*=\s*["']([A-Za-z]{1,3})(\d{1,7})["'])  # its column and row""",
    re.VERBOSE,
)
_MARGIN = re.compile(rb"(?:odd|even|first)(?:Header|Footer)(?:\s[^<>]*)?(?<!/)>([^<]+)</")
# In a page's header or footer: a colour, a font, a size, or a letter such as &P for the page number.
_MARGIN_CODE = re.compile(r'&K\w{6}|&K\d\d[+-]\d{3}|&"[^"]*"|&\d+#?|&[A-Z]|_x000D_')


@dataclass(frozen=True)
class Presentation:
    number_formats: Mapping[tuple[int, int], str] = field(default_factory=dict)  # by row and column; none if General
    text_boxes: tuple[str, ...] = ()
    comments: tuple[tuple[str, str], ...] = ()  # each cell's address, and its comment
    margins: tuple[str, ...] = ()  # the text of the printed page's headers and footers
    pictures: int = 0


def read_presentation(content: bytes) -> dict[str, Presentation] | None:
    """By sheet, for a workbook that has already been opened. None if it is not an .xlsx or .xlsm that can be read."""
    if not content.startswith(b"PK"):
        return None
    archive = Archive(content)
    workbook = main_part(archive)
    if not workbook or not workbook.lower().endswith(".xml"):
        return None
    package = Package(archive, workbook)
    try:
        formats = _style_formats(archive.tree(package.styles)) if package.styles in archive else []
        return {
            sheet.attrib["name"]: _sheet(archive, package.sheets[link], formats)
            for sheet in archive.tree(workbook).iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and package.sheets.get(link, "") in archive
        }
    except ElementTree.ParseError:
        return None


def _style_formats(styles: ElementTree.Element) -> list[str]:
    """The number format of each cell style; "" for General and for text."""
    own = {x.get("numFmtId", ""): x.get("formatCode", "") for x in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = ((_BUILT_IN | own).get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return ["" if code.casefold() in ("general", "@") else code for code in codes]


def _sheet(archive: Archive, part: str, formats: list[str]) -> Presentation:
    xml = archive.read(part)
    codes = _MARGIN.findall(xml, max(xml.rfind(b"sheetData>"), 0))  # They follow the cells.
    margins = [text for code in codes for text in _margin_texts(unescape(code.decode(errors="replace")))]
    drawings = [archive.tree(drawing) for drawing in linked_parts(archive, part, "drawing")]
    boxes = (_box_text(box) for drawing in drawings for box in drawing.iterfind(".//{*}txBody"))
    comments = (
        (comment.get("ref", ""), "".join(run.text or "" for run in comment.iterfind(".//{*}t")))
        for listed in linked_parts(archive, part, "comments")
        for comment in archive.tree(listed).iterfind(".//{*}comment")
    )
    return Presentation(
        _number_formats(xml, formats),
        tuple(dict.fromkeys(filter(None, boxes))),
        tuple(comments),
        tuple(dict.fromkeys(margins)),
        pictures=sum(len(drawing.findall(".//{*}pic")) for drawing in drawings),
    )


def _number_formats(xml: bytes, formats: list[str]) -> dict[tuple[int, int], str]:
    cells = _FILLED_CELL.findall(xml)
    codes = {style: formats[int(style)] for style in {cell[0] for cell in cells} if int(style) < len(formats)}
    columns = {letters: column_number(letters.decode()) for letters in {cell[1] for cell in cells}}
    return {(int(row) - 1, columns[letters]): code for style, letters, row in cells if (code := codes.get(style))}


def _box_text(box: ElementTree.Element) -> str:
    def line(paragraph: ElementTree.Element) -> str:
        runs = (run for run in paragraph.iter() if run.tag.endswith(("}t", "}br")))
        return "".join("\n" if run.tag.endswith("}br") else run.text or "" for run in runs)

    return "\n".join(map(line, box.iterfind("{*}p"))).strip()


def _margin_texts(code: str) -> list[str]:
    """The words at the left, centre and right, without "Page 1 of 2" and the like."""
    sections = re.split("&[LCR]", code.replace("&&", "\0"))
    texts = (_MARGIN_CODE.sub("", re.sub("(Page )?&P( of &N)?", "", text)).replace("\0", "&") for text in sections)
    return [text.strip() for text in texts if text.strip()]
