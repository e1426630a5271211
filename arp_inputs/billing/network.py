"""A private network, from a TOML file or from a sheet with its details above a list of its MPANs."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from arp_inputs.billing.fields import Fields
from arp_inputs.files.books import WORKBOOK_SUFFIXES, Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.disk import file_error, read_file
from arp_inputs.files.labels import by_key, normalise, tidy
from arp_inputs.files.text_files import decode_with_doubts
from arp_inputs.schedule.typed_names import our_name
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.other_columns import Likenesses, pass_over_remarks
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import Problem, Source, did_you_mean, gathering, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.options import SOLUTIONS
from les_billing.billing.network import AREAS, FULLY_SETTLED, ROLES, Mpan, Network, check_network
from les_billing.period import Period

VERSION = 1
MAX_MPANS = 20_000
MAX_FILE_MB = 20
MAX_KVA, MAX_KWH = 5_000_000, 50_000_000_000

_AMOUNTS = ("import_capacity_kva", "export_capacity_kva", "annual_kwh")
_CONNECTION = ("tariff", "export_tariff", *_AMOUNTS)
_NETWORK_KEYS = (
    "version", "name", "metering", "boundary", "solution", "final_demand", "scotland", "operator", "distributor",
    "area", *_CONNECTION,
)  # fmt: skip
_MPAN_KEYS = ("core", "role", "supplier", "customer", "from", "to", "notes", "billed_with", *_CONNECTION)
_COLUMNS = dict.fromkeys(_MPAN_KEYS, ()) | {"core": ("MPAN", "MPAN core")}
_LIKENESSES = Likenesses(
    words={
        "from": ("from", "start", "since", "efd"),
        "to": ("end", "until", "etd", "expiry", "disconnected"),
        "import_capacity_kva": ("capacity", "kva", "mic", "asc"),
        "export_capacity_kva": ("mec",),
        "annual_kwh": ("kwh", "eac", "consumption"),
        "tariff": ("llfc",),
    }
)
_ROLES = by_key(role for roles in ROLES.values() for role in roles)
# No LES table is for a 132kV/HV substation. Its network starts at HV, as at an EHV/HV one.
_BOUNDARIES = by_key(BOUNDARY_NAMES) | {"lvsubstation": "LV Sub", "132kvhv": "EHV/HV"}
_MPAN_HEADER = re.compile(r"\s*\[\[\s*mpan\s*\]\]")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ]\d\d")
_KEY = re.compile(r"\s*([\w-]+)\s*=")


def read_network(path: Path) -> tuple[Network, InputFile]:
    """Raises InputError with every problem found."""
    problems: list[Problem] = []
    content, file = read_file(path, MAX_FILE_MB)
    if _is_toml(path, content):
        text, remarks = decode_with_doubts(content, path)
        head, entries = _from_toml(text, path, problems)
    else:
        book = Book(path)
        records = find_records(book.sheets(), _COLUMNS, ("core", "role"))
        with gathering(problems):
            records = pass_over_remarks(records, _COLUMNS, _LIKENESSES)
        head, entries = _from_sheet(records, problems)
        remarks = (*book.file.warnings, *records.notes)
    if "version" in head.cells:
        check_version(head.text("version"), VERSION, "network file", head.cells["version"][1])
    if len(entries) > MAX_MPANS:
        cause = f"the network has more than the limit of {MAX_MPANS:,} MPANs"
        raise file_error(path, "too-large", cause, "Check that it is one private network.")
    network = _network(head, entries, path)
    raise_if_any(problems)
    raise_if_any(check_network(network))
    return network, replace(file, warnings=remarks)


def _is_toml(path: Path, content: bytes) -> bool:
    """Notepad may have added ".txt" to the name."""
    if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".csv"):
        return False
    return path.suffix.lower() == ".toml" or b"[[mpan]]" in content.replace(b"\0", b"")


def _network(head: Fields, entries: list[Fields], path: Path) -> Network:
    metering = head.choice("metering", by_key(ROLES))
    mpans = [_mpan(entry, entry.core("core"), entry.choice("role", _ROLES)) for entry in entries]
    if connection := [key for key in _CONNECTION if key in head.cells]:
        if metering and (metering != FULLY_SETTLED or any(mpan.role == "boundary" for mpan in mpans)):
            fix = f"Give it with the {ROLES[metering][0]} MPAN."
            head.fault(connection[0], "misplaced-key", f"{connection[0]} is given for the whole network", fix)
        mpans.insert(0, _mpan(head, "", "boundary"))
    network = Network(
        name=head.text("name") or path.stem,
        metering=metering,
        boundary=head.choice("boundary", _BOUNDARIES),
        mpans=tuple(mpans),
        source=head.source,
        solution=head.choice("solution", by_key(SOLUTIONS), required=False) or None,
        final_demand=head.flag("final_demand"),
        scotland=head.flag("scotland"),
        operator=head.text("operator"),
        distributor=head.text("distributor"),
        warnings=_doubtful_dates(entries),
        area=_area(head),
    )
    sites = network.at_boundary if network.boundary and network.metering and network.edcm else []
    return replace(network, mpans=tuple(mpan if mpan in sites else _with_our_names(mpan) for mpan in mpans))


def _with_our_names(mpan: Mpan) -> Mpan:
    return replace(mpan, tariff=our_name(mpan.tariff), export_tariff=our_name(mpan.export_tariff))


def _area_called(text: str) -> str | None:
    """From its code, its name or its GSP group."""
    return area_named(text) or area_named(f"GSP {text.upper().lstrip('_')}" if len(text) < 3 else "")


def _area(head: Fields) -> str:
    text = head.text("area")
    area = _area_called(text)
    if text and not area:
        head.fault("area", "unknown-area", f'the area "{text[:80]}" is not known', did_you_mean(text, AREAS))
    return area or ""


def _doubtful_dates(entries: list[Fields]) -> tuple[Problem, ...]:
    """A warning if some date could have the month first, and none shows that the day is."""
    typed = [(entry, key, _YEAR_LAST.match(entry.text(key))) for entry in entries for key in ("from", "to")]
    either_way = [
        (entry, key, int(found[1])) for entry, key, found in typed if found and int(found[1]) != int(found[2])
    ]
    if not either_way or any(day > 12 for _, _, day in either_way):
        return ()
    entry, key, _ = either_way[0]
    cause, fix = f'"{entry.text(key)}" was read with the day first', "If that is wrong, write dates like 2022-10-31."
    return (Problem("day-first", cause, fix, entry.cells[key][1]),)


def _mpan(fields: Fields, core: str, role: str) -> Mpan:
    return Mpan(
        core=core,
        role=role,
        supplier=fields.text("supplier"),
        tariff=fields.text("tariff"),
        export_tariff=fields.text("export_tariff"),
        import_capacity_kva=fields.amount("import_capacity_kva", MAX_KVA),
        export_capacity_kva=fields.amount("export_capacity_kva", MAX_KVA),
        annual_kwh=fields.amount("annual_kwh", MAX_KWH),
        customer=fields.text("customer"),
        connected=Period(fields.day("from") or date.min, fields.day("to") or date.max),
        source=fields.source,
        billed_with=fields.core("billed_with") if "billed_with" in fields.cells else "",
    )


def _add(fields: Fields, known: Collection[str], label: str, cell: object, source: Source) -> None:
    if key := by_key(known).get(normalise(label)):
        fields.add(key, cell, source)
        return
    fix = "Move it above the first [[mpan]]." if label in _NETWORK_KEYS else did_you_mean(label, known)
    fields.problems.append(Problem("unknown-key", f'"{label[:80]}" is not known here', fix, source))


def _from_toml(text: str, path: Path, problems: list[Problem]) -> tuple[Fields, list[Fields]]:
    lines = re.split(r"\r\n?|\n", text.replace("\xa0", " "))
    try:
        document = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        fix = 'Write text between plain quotation marks, as in name = "Harbour estate", and numbers with no commas.'
        raise file_error(path, "bad-toml", f"the file is not valid TOML: {error}", fix) from error
    tables = document.pop("mpan", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise file_error(path, "bad-toml", "the MPANs are not a list", "Start each one with a line [[mpan]].")
    # tomllib keeps no line numbers. In each block, "" stands for its [[mpan]] line.
    blocks: list[dict[str, Source]] = [{}]
    for number, line in enumerate(lines, start=1):
        if _MPAN_HEADER.match(line):
            blocks.append({"": Source(path.name, f"line {number}")})
        elif key := _KEY.match(line):
            blocks[-1].setdefault(key[1], Source(path.name, f"line {number}"))
    if len(blocks) != len(tables) + 1:
        blocks[1:] = [{"": Source(path.name, f"MPAN number {n + 1}")} for n in range(len(tables))]

    def fields_of(table: Mapping[str, object], places: Mapping[str, Source], known: Collection[str]) -> Fields:
        fields = Fields(places.get("", Source(path.name)), problems)
        for label, value in table.items():
            _add(fields, known, label, value, places.get(label, fields.source))
        return fields

    head = fields_of(document, blocks[0], _NETWORK_KEYS)
    return head, [fields_of(table, places, _MPAN_KEYS) for table, places in zip(tables, blocks[1:], strict=True)]


def _names_a_detail(label: str, value: str) -> bool:
    """Sheets were free to have a note such as "Area, 40 acres" before the area was a detail."""
    if normalise(label) == "area":
        return bool(_area_called(value))
    return did_you_mean(label, (key for key in _NETWORK_KEYS if key != "area")).startswith("Did")


def _from_sheet(records: Records, problems: list[Problem]) -> tuple[Fields, list[Fields]]:
    sheet = records.sheet
    head = Fields(Source(sheet.file), problems, sheet.decimal)
    for row in range(records.header_row):
        filled = [column for column, cell in enumerate(sheet.rows[row]) if not is_blank(cell)]
        # A row is a title or a note unless it names a detail, or comes near to one and has a value.
        if len(filled) > 1:
            label, beside = tidy(sheet.cell(row, filled[0])), sheet.column_after(row, filled[0])
            if _names_a_detail(label, tidy(sheet.cell(row, beside))):
                _add(head, _NETWORK_KEYS, label, sheet.cell(row, beside), sheet.source(row, beside))
    entries = []
    for row in records.rows[: MAX_MPANS + 1]:
        entries.append(Fields(sheet.source(row), problems, sheet.decimal))
        for key in records.columns:
            entries[-1].add(key, records.cell(row, key), records.source(row, key))
        for key in _AMOUNTS:
            if records.text(row, key) not in ("", "0"):
                problems += records.shared_amount(row, key, key)
    return head, entries
