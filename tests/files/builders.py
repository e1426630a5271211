"""Workbooks built byte by byte, for what no library or LibreOffice will write.

Each takes sheets as {name: {(row, column): value}}. Text that starts with # is written as that error.
A sheet that is a `Merged` also has merged cells.
"""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

from python_calamine import CalamineWorkbook

from arp_inputs.files.sheets import address, column_letters

ERRORS = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


class Merged(dict):
    """A sheet's cells, with merges as (top, left, bottom, right)."""

    def __init__(self, cells, merges):
        super().__init__(cells)
        self.merges = list(merges)


def _merges(cells):
    return getattr(cells, "merges", [])


def cells_of(path):
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {
        name: {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value != ""}
        for name, rows in sheets.items()
    }


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _by_row(cells):
    rows = {}
    for (row, column), value in sorted(cells.items()):
        rows.setdefault(row, {})[column] = value
    return rows


def _links(targets):
    links = (f'<Relationship Id="r{n}" Type="{LINKS}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(targets))
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(links)}</Relationships>'


def _package(suffix, content_type, workbook, sheets, strings):
    names = [f"worksheets/sheet{n + 1}.{suffix}" for n in range(len(sheets))]
    targets = [*(("worksheet", name) for name in names), ("sharedStrings", f"sharedStrings.{suffix}")]
    types = f'<Override PartName="/xl/workbook.{suffix}" ContentType="application/{content_type}"/>'
    return zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{types}</Types>',
            "_rels/.rels": _links([("officeDocument", f"xl/workbook.{suffix}")]),
            f"xl/workbook.{suffix}": workbook,
            f"xl/_rels/workbook.{suffix}.rels": _links(targets),
            f"xl/sharedStrings.{suffix}": strings,
            **{f"xl/{name}": sheet for name, sheet in zip(names, sheets, strict=True)},
        }
    )


def xlsx_from_xml(sheets, strings="", endings=None):
    """From each sheet's rows as XML. `endings` has, by sheet, the XML that follows them."""
    parts = (f"<sheetData>{rows}</sheetData>{(endings or {}).get(name, '')}" for name, rows in sheets.items())
    listed = "".join(f'<sheet name="{escape(name)}" sheetId="{n + 1}" r:id="r{n}"/>' for n, name in enumerate(sheets))
    return _package(
        "xml",
        "vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
        f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>{listed}</sheets></workbook>',
        [f'<worksheet xmlns="{MAIN}">{part}</worksheet>' for part in parts],
        f'<sst xmlns="{MAIN}">{strings}</sst>',
    )


def xlsx(sheets):
    def cell(row, column, value):
        start = f'<c r="{column_letters(column)}{row + 1}"'
        if value in ERRORS:
            return f'{start} t="e"><v>{value}</v></c>'
        if isinstance(value, str):
            return f'{start} t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f"{start}><v>{value!r}</v></c>"

    def rows(cells):
        return "".join(
            f'<row r="{r + 1}">{"".join(cell(r, *item) for item in row.items())}</row>'
            for r, row in _by_row(cells).items()
        )

    def merges(cells):
        listed = "".join(f'<mergeCell ref="{address(*x[:2])}:{address(*x[2:])}"/>' for x in _merges(cells))
        return listed and f"<mergeCells>{listed}</mergeCells>"

    endings = {name: merges(cells) for name, cells in sheets.items()}
    return xlsx_from_xml({name: rows(cells) for name, cells in sheets.items()}, endings=endings)


def _seven_bits(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _seven_bits(number >> 7)


def _record(kind, data=b""):
    return _seven_bits(kind) + _seven_bits(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(sheets, calculation=0x6A, names=b""):
    """`calculation` holds the flags as Excel usually saves them. Text such as =5 is a formula with that result."""
    strings = {}

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if value in ERRORS:  # as a formula's result, and as a constant
            formula = struct.pack("<HIBBI", 0, 2, 0x1C, ERRORS[value], 0)
            code = start + bytes([ERRORS[value]])
            return _record(11, code + formula) if column % 2 else _record(3, code)
        if isinstance(value, str) and value.startswith("="):
            return _record(9, start + struct.pack("<dHIBHI", float(value[1:]), 0, 3, 0x1E, 1, 0))
        if isinstance(value, str):
            return _record(7, start + struct.pack("<I", strings.setdefault(value, len(strings))))
        return _record(5, start + struct.pack("<d", value))

    def sheet(cells):
        rows = (
            _record(0, struct.pack("<IIHHBI", r, 0, 300, 0, 0, 0)) + b"".join(cell(*item) for item in row.items())
            for r, row in _by_row(cells).items()
        )
        size = struct.pack("<4I", 0, max((r for r, _ in cells), default=0), 0, max((c for _, c in cells), default=0))
        merges = (_record(176, struct.pack("<4I", t, b, left, r)) for t, left, b, r in _merges(cells))
        return b"".join([_record(129), _record(148, size), _record(145), *rows, _record(146), *merges, _record(130)])

    parts = [sheet(cells) for cells in sheets.values()]
    listed = (_record(156, struct.pack("<II", 0, n + 1) + _wide(f"r{n}") + _wide(s)) for n, s in enumerate(sheets))
    settings = _record(157, struct.pack("<24xH", calculation))
    workbook = b"".join([_record(131), _record(143), *listed, _record(144), names, settings, _record(132)])
    items = (_record(19, b"\0" + _wide(text)) for text in strings)
    table = b"".join([_record(159, struct.pack("<II", len(strings), len(strings))), *items, _record(160)])
    return _package("bin", "vnd.ms-excel.sheet.binary.macroEnabled.main", workbook, parts, table)


def xlsb_names(names):
    """From {name: (row, column) or (first row, last row, first column, last column)}, all on the first sheet."""
    records = [_record(353), _record(357), _record(362, struct.pack("<4I", 1, 0, 0, 0)), _record(354)]
    for name, at in names.items():
        formula = struct.pack("<BHIH", 0x3A, 0, *at) if len(at) == 2 else struct.pack("<BH2I2H", 0x3B, 0, *at)
        head = struct.pack("<IBi", 0, 0, -1) + _wide(name) + struct.pack("<I", len(formula))
        records.append(_record(39, head + formula + struct.pack("<Ii", 0, -1)))
    return b"".join(records)


def ods_from_xml(sheets):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(f'<table:table table:name="{escape(name)}">{rows}</table:table>' for name, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content {spaces}>{body}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods(sheets):
    def spaced(items, tag, along):
        after = 0
        for at, xml in items:
            yield f'<table:{tag} table:number-{along}-repeated="{at - after}"/>' * (at > after) + xml
            after = at + 1

    def cell(value, merge):
        spans = ""
        if merge:
            top, left, bottom, right = merge
            spans = f' table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        if value in ERRORS:  # as OpenOffice saves one
            kind = '"float" office:value="0" table:formula="of:=1/0"'
        else:
            kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value!r}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={kind}{spans}>{text}</table:table-cell>"

    def rows(cells):
        merges = {tuple(merge[:2]): merge for merge in _merges(cells)}

        def row(r, values):
            tags = spaced(((c, cell(x, merges.get((r, c)))) for c, x in values.items()), "table-cell", "columns")
            return f"<table:table-row>{''.join(tags)}</table:table-row>"

        by_row = _by_row(dict.fromkeys(merges, "") | cells)
        return "".join(spaced(((r, row(r, values)) for r, values in by_row.items()), "table-row", "rows"))

    return ods_from_xml({name: rows(cells) for name, cells in sheets.items()})


def compound_file(name, stream):
    """The container of an .xls, and of any encrypted Office file, with one stream."""
    stream = stream.ljust(max(4096, -len(stream) % 512 + len(stream)), b"\0")
    sectors = len(stream) // 512
    tables = sectors // 126 + 1
    links = [-3] * tables + [-2] + [*range(tables + 2, tables + 1 + sectors), -2]

    def entry(text, kind, child, start, size):
        fields = (text.encode("utf-16-le"), 2 * len(text) + 2, kind, 1, -1, -1, child, start, size)
        return struct.pack("<64sHBB3i36xiQ", *fields)

    return b"".join(
        [
            bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6),
            struct.pack("<8i", tables, tables, 0, 4096, -2, 0, -2, 0),
            struct.pack(f"<{tables}i", *range(tables)).ljust(436, b"\xff"),
            struct.pack(f"<{len(links)}i", *links).ljust(512 * tables, b"\xff"),
            (entry("Root Entry", 5, 1, -2, 0) + entry(name, 2, -1, tables + 1, len(stream))).ljust(512, b"\0"),
            stream,
        ]
    )


def xls(sheets, password=False, pending=False):
    """Text that starts with = is written as xlwt writes a formula: with no result."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x809, struct.pack("<4H8x", 0x600, kind, 3515, 1996))

    def cell(row, column, value):
        at = struct.pack("<3H", row, column, 0)
        if value in ERRORS:
            return record(0x205, at + bytes([ERRORS[value], 1]))
        if isinstance(value, str) and value.startswith("="):
            return record(0x06, at + struct.pack("<QHIHBH", 0xFFFF000000000003, 0, 0, 3, 0x1E, 1))
        if isinstance(value, str):
            return record(0x204, at + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, at + struct.pack("<d", value))

    def header(places):
        listed = (struct.pack("<IHBB", at, 0, len(s), 0) + s.encode() for at, s in zip(places, sheets, strict=True))
        lock = record(0x2F, bytes(6)) * password
        return b"".join([start(5), lock, record(0xE0, bytes(20)), *(record(0x85, s) for s in listed), record(0x0A)])

    mark = record(0x5E, bytes(2)) * pending

    def sheet(cells):
        values = (cell(*at, value) for at, value in sorted(cells.items()))
        merges = [record(0xE5, struct.pack("<5H", 1, t, b, left, r)) for t, left, b, r in _merges(cells)]
        chart = [start(0x20), record(0x0A)] if merges else []  # Excel puts a sheet's charts before its merges.
        return b"".join([start(0x10), mark, *values, *chart, *merges, record(0x0A)])

    parts = [sheet(cells) for cells in sheets.values()]
    first = len(header([0] * len(parts)))
    places = [first + sum(map(len, parts[:n])) for n in range(len(parts))]
    return compound_file("Workbook", header(places) + b"".join(parts))


BUILDERS = {".xlsx": xlsx, ".xlsb": xlsb, ".xls": xls, ".ods": ods}


def saved(folder, suffix, content):
    """`content` is a file's bytes, or sheets."""
    path = folder / f"book{suffix}"
    path.write_bytes(content if isinstance(content, bytes) else BUILDERS[suffix](content))
    return path
