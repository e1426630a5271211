"""What the user says of meter data, in flags and in a layout file."""

import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from arp_inputs.billing.meter_data.measures import Measure, parse_channel, parse_unit
from arp_inputs.billing.meter_data.stamps import zone_named
from arp_inputs.files.disk import file_error, read_file
from arp_inputs.files.labels import by_key, normalise, tidy
from arp_inputs.files.sheets import column_number
from arp_inputs.files.text_files import decode
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, gathering, raise_if_any
from cdcm_les.base.provenance import InputFile
from les_billing.meters.meter_data import CHANNELS
from les_schedule.base.mpan import MpanError, parse_core

VERSION = 1
MAX_LAYOUT_MB = 1
MAX_HEADER_ROW = 200
READINGS = ("readings", *CHANNELS)
_KEYS = by_key(("version", "header_row", "unit", "channel", "time_zone", "times", "columns"))
_ROLES = by_key(
    ("MPAN", "date", "time", "start", "end", "period", "channel", "unit", "status", "time zone", "ignore", *READINGS)
)


@dataclass(frozen=True)
class Layout:
    """It outweighs whatever a table says of itself."""

    file: InputFile | None = None
    header_row: int | None = None  # counted from 1, or 0 for none
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by role, as typed
    measure: Measure = field(default_factory=Measure)
    zone: int | None = None
    ends: bool | None = None

    def find(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """Each role's columns in a table, counted from 0."""
        problems, found = list[Problem](), dict[str, list[int]]()
        for role, names in self.columns.items():
            with gathering(problems):
                found[role] = [at for name in names for at in self._span(role, name, headings)]
                if len(found[role]) > 1 and role not in ("ignore", *READINGS):
                    raise self.fault(f"{role} is given {len(found[role])} columns", "Give one.")
        named = [at for columns in found.values() for at in columns]
        raise_if_any(problems)
        if len(set(named)) < len(named):
            raise self.fault("a column is named twice", "Give each column one use.")
        return found

    def fault(self, cause: str, fix: str) -> InputError:
        assert self.file
        return file_error(self.file.path, "bad-layout", cause, fix)

    def _span(self, role: str, name: str, headings: Sequence[str]) -> Sequence[int]:
        if headed := [at for at, heading in enumerate(headings) if heading and heading.lower() == name.lower()]:
            return headed
        ends = re.fullmatch(r"([A-Z]{1,3})(?: ?[:-] ?([A-Z]{1,3}))?", name.upper())
        span = range(column_number(ends[1]), column_number(ends[2] or ends[1]) + 1) if ends else range(0)
        if not span or span[0] >= len(headings) or len(span) > 1000:
            fix = 'Give a heading, a column\'s letter such as "B", or a range such as "D:AY".'
            raise self.fault(f'{role} is "{name[:40]}", but the data has no such column', fix)
        return span


@dataclass(frozen=True)
class Told:
    """All that is known of the data before it is opened."""

    layout: Layout
    zone: int | None
    ends: bool | None
    mpan: str | None
    export_mpans: Collection[str] | None
    network_mpans: Collection[str]


def _zone(text: object) -> int | None:
    zone = None if text is None else zone_named(tidy(text))
    if text is not None and zone is None:
        raise InputError(Problem("usage", f'the time zone is "{tidy(text)[:40]}"', "Use UTC or clock."))
    return zone


def _ends(text: object) -> bool | None:
    if text is not None and normalise(tidy(text)) not in ("start", "starts", "end", "ends"):
        raise InputError(Problem("usage", f'the times are "{tidy(text)[:40]}"', "Use start or end."))
    return None if text is None else normalise(tidy(text)).startswith("end")


def read_flags(time_zone: str | None, times: str | None, mpan: str | int | None, layout: Path | None) -> Told:
    problems, told = list[Problem](), Told(Layout(), None, None, None, None, ())
    with gathering(problems):
        told = replace(told, zone=_zone(time_zone))
    with gathering(problems):
        told = replace(told, ends=_ends(times))
    with gathering(problems):
        told = replace(told, layout=read_layout(layout) if layout else Layout())
    try:
        told = replace(told, mpan=None if mpan is None else parse_core(mpan))
    except MpanError as error:
        problems.append(Problem(error.check, f"for --mpan, {error.cause}", error.fix))
    raise_if_any(problems)
    return told


def _known(table: Mapping[str, Any], names: Mapping[str, str], problems: list[Problem]) -> dict[str, Any]:
    for key in table:
        if normalise(key) not in names:
            fix = did_you_mean(key, names.values())
            if normalise(key) in _ROLES:
                fix = "Put it below a line [columns]."
            elif normalise(key) in _KEYS:
                fix = "Put it above the line [columns]."
            problems.append(Problem("bad-layout", f'"{key[:40]}" is not known here', fix))
    return {names[normalise(key)]: value for key, value in table.items() if normalise(key) in names}


def read_layout(path: Path) -> Layout:
    content, file = read_file(path, MAX_LAYOUT_MB)
    try:
        document = tomllib.loads("\n".join(decode(content, path).replace("\xa0", " ").splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        fix = 'A layout is text with a line [columns], then lines like date = "B", in straight quotes.'
        raise file_error(path, "bad-toml", f"the file is not valid TOML: {error}", fix) from error
    problems, source = list[Problem](), Source(path.name)
    keys = _known(document, _KEYS, problems)
    check_version(keys.get("version", ""), VERSION, "meter data layout", source)
    row, columns = keys.get("header_row"), keys.get("columns", {})
    if row is not None and (type(row) is not int or not 0 <= row <= MAX_HEADER_ROW):
        fix = f"Give a row from 1 to {MAX_HEADER_ROW}, or 0 if there is no header."
        problems.append(Problem("bad-layout", f'header_row is "{tidy(row)[:40]}"', fix))
    if not isinstance(columns, dict):
        problems.append(Problem("bad-layout", "columns is not a section", "Write [columns] on a line of its own."))
    named = _known(columns, _ROLES, problems) if isinstance(columns, dict) else {}
    lists = {role: [tidy(one) for one in (at if isinstance(at, list) else [at])] for role, at in named.items() if at}
    layout = Layout(file, row, lists)
    for key, parse in (("channel", parse_channel), ("unit", parse_unit)):
        try:
            measure = parse(tidy(keys[key])) if key in keys else Measure()
        except CellError as error:
            problems.append(Problem(*error.problem))
        else:
            if measure.contradicts(layout.measure):
                problems.append(Problem("bad-unit", "the unit does not suit the channel", "Correct one of them."))
            layout = replace(layout, measure=layout.measure.over(measure))
    with gathering(problems):
        layout = replace(layout, zone=_zone(keys.get("time_zone")))
    with gathering(problems):
        layout = replace(layout, ends=_ends(keys.get("times")))
    raise_if_any(replace(problem, source=source) for problem in problems)
    return layout
