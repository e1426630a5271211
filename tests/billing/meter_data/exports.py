"""One meter's readings, written with a random mixture of the habits of suppliers' exports."""

import csv
import random
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

import xlsxwriter

from benchmarks.meter_files import HALF_HOUR, LONDON
from tests.billing.meter_data.support import ONE

PER_KWH = {("kWh", "kVArh"): 1, ("KWH", "KVARH"): 1, ("kW", "kVAr"): 2, ("MWh", "MVArh"): 0.001}
FIRST_DAYS = (date(2022, 6, 14), date(2022, 10, 29), date(2022, 12, 13), date(2023, 3, 25))
ZONES = {
    UTC: ["All times are GMT", "Time zone: UTC", "Times are not adjusted for daylight saving"],
    LONDON: ["Time zone: GMT Standard Time", "Times are in local time", "(UTC+00:00) London, with daylight saving"],
}


@dataclass
class Export:
    seed: int
    flags: dict = field(default_factory=dict)
    unsaid: str = ""  # the flag that would supply what the file leaves out

    def __post_init__(self):
        self.random = random.Random(self.seed)
        pick = self.pick = self.random.choice
        self.first, self.zone = pick(FIRST_DAYS), pick([UTC, LONDON])
        start, stop = (datetime.combine(self.first + timedelta(n), time(), self.zone).astimezone(UTC) for n in (0, 3))
        self.starts = [start + n * HALF_HOUR for n in range((stop - start) // HALF_HOUR)]
        channels = pick([["AI"], ["AI", "RI"]])
        self.readings = {c: [self.random.randint(1, 900) / 10 for _ in self.starts] for c in channels}
        self.units = pick(list(PER_KWH))
        self.date_form = pick(["%d/%m/%Y", "%Y-%m-%d", "%d-%b-%y", "%Y%m%d", "%d.%m.%Y"])
        self.titles, self.footers = pick([[], [["Half-hourly report"], []], [["Site:", "Yard"]]]), []

    def value(self, channel, n):
        return round(self.readings[channel][n] * PER_KWH[self.units], 6)

    def unit(self, channel):
        return self.units[channel == "RI"]

    def say(self, text):
        self.pick([self.titles, self.footers]).append([text])

    def zone_heading(self):
        way, name = self.pick(["heading", "text", "flag", "nowhere"]), "UTC" if self.zone is UTC else "clock"
        if way == "text":
            self.say(self.pick(ZONES[self.zone]))
        elif way == "flag":
            self.flags["time_zone"] = name
            self.say(self.pick(["Thank you", *ZONES[UTC], *ZONES[LONDON]]))
        elif way == "nowhere":
            self.unsaid = "--time-zone"
        return f" ({name})" if way == "heading" else ""

    def long(self):
        """Columns by heading. The channel is in a row's cells, or else each channel has a column."""
        pick, ends, by_row = self.pick, self.pick([False, True]), self.pick([False, True])
        keys = [(c, n) for c in (self.readings if by_row else [None]) for n in range(len(self.starts))]
        keys = pick([keys, sorted(keys, key=lambda key: key[1]), keys[::-1]])
        local = [self.starts[n].astimezone(self.zone) for _, n in keys]
        marked = [(self.starts[n] + ends * HALF_HOUR).astimezone(self.zone) for _, n in keys]
        name = pick(["Period End", "HH Ending"] if ends else ["Start", "Interval Start"])
        if pick([False, True]):
            name = pick(["Time", "Reading Time", "When"])
            self.flags |= pick([{}, {"times": "end" if ends else "start"}])
        form, midnight = pick(["stamp", "offset", "apart", "period", "range"]), pick(["00:00", "24:00"])
        dated = pick(["Date", "ConsumptionDate", "Settlement Day"])
        days = [f"{at:{self.date_form}}" for at in local]
        if form == "offset":
            columns = {name: [at.isoformat() for at in marked]}
        elif form == "stamp":
            columns = {name + self.zone_heading(): [f"{at:{self.date_form} %H:%M}" for at in marked]}
        elif form == "apart":
            times = [f"{at:%H:%M}".replace("00:00", midnight if ends else "00:00") for at in marked]
            columns = {dated: days, name + self.zone_heading(): pick([times, [t.replace(":", "") for t in times]])}
        elif form == "range":
            spans = [f"{at:%H:%M}-{at.replace(tzinfo=None) + HALF_HOUR:%H:%M}" for at in local]
            columns = {dated: days, "Period" + self.zone_heading(): spans}
        else:
            midnights = (datetime.combine(at.date(), time(), self.zone).astimezone(UTC) for at in local)
            periods = [(self.starts[n] - at) // HALF_HOUR + 1 for (_, n), at in zip(keys, midnights, strict=True)]
            columns = {dated + self.zone_heading(): days, pick(["Period", "SP", "Slot"]): periods}
        if by_row:
            columns |= self.channel_columns([c for c, _ in keys])
            columns[pick(["Value", "Reading", "Usage"])] = [self.value(c, n) for c, n in keys]
        else:
            form = pick(["{}", "Import {}", "Consumption ({})", "usage_{}"])
            columns |= {form.format(self.unit(c)): [self.value(c, n) for _, n in keys] for c in self.readings}
        columns |= pick([{}, {"Quality": [pick(["A", "A1", "E2", "EA13", "ZE1"]) for _ in keys]}])
        columns |= pick([{}, {"Cost (£)": [1.25] * len(keys)}])
        pairs = [*columns.items(), *self.meter_columns(len(keys))]
        self.random.shuffle(pairs)
        return pairs

    def channel_columns(self, channels):
        pick, units = self.pick, [self.unit(channel) for channel in channels]
        names = [{"AI": "Active Import", "RI": "Reactive Import"}[channel] for channel in channels]
        if pick([False, True]):
            return {pick(["Type", "Unit", "Register"]): units}
        if pick([False, True]):
            self.say(f"Readings are in {' and '.join(self.units)}")
            return {pick(["Channel", "Type"]): pick([channels, names])}
        return {pick(["MQ", "Type"]): pick([channels, names]), pick(["UoM", "Measure"]): units}

    def meter_columns(self, count):
        pick, way = self.pick, self.pick(["column", "column", "title", "flag"])
        columns = pick([[], [("Site", ["Yard"] * count)], [("Meter serial", ["E12B04711"] * count)]])
        if way == "title":
            self.titles.append(pick([[f"MPAN: {ONE}"], ["Supply number", ONE]]))
        self.flags |= {"mpan": ONE} if way == "flag" else {}
        return [*columns, (pick(["MPAN", "MPXN", "Supply No", "Ref"]), [ONE] * count)] if way == "column" else columns

    def wide(self):
        pick, by_row = self.pick, self.pick([False, True])
        slots = [0, 1, 2, 3, *range(2 if self.zone is LONDON else 4, 48)]
        forms = {
            "HH{}": range(1, 51),
            "{}": range(1, 51),
            "P{:02}": range(1, 51),
            "{0[0]:02}:{0[1]:02}": [divmod(30 * slot, 60) for slot in slots],
            "{0[0]}:{0[1]:02}": [divmod(30 * (slot + 1) % 1440, 60) for slot in slots],
            "{0[0]}{0[1]:02}": [divmod(30 * (slot + 1), 60) for slot in slots],
        }
        form, padding = pick(list(forms)), pick(["", "-", 0, "NULL", "n/a"])
        headings = [form.format(place) for place in forms[form]]
        days = {}
        for n, start in enumerate(self.starts):
            at = start.astimezone(self.zone)
            own, slot = days.setdefault(at.date(), {}), at.hour * 2 + at.minute // 30
            later = 2 * (self.zone is LONDON and (at.fold or slot > 3))
            own[slot + later if "[" in form else len(own)] = n
        rows = [(c, day) for c in (self.readings if by_row else [None]) for day in days]
        pairs = [(pick(["Date", "Read Date", "ConsumptionDate"]) + self.zone_heading(), [])]
        pairs[0][1].extend(f"{day:{self.date_form}}" for _, day in rows)
        pairs += [
            *self.meter_columns(len(rows)),
            *(self.channel_columns([c for c, _ in rows]) if by_row else {}).items(),
        ]
        self.random.shuffle(pairs)
        flagged = pick(["", "block", "beside"])
        for channel in [None] if by_row else self.readings:
            flags = []
            for at, heading in enumerate(headings):
                heading = heading if by_row else f"{self.unit(channel)}_{heading}"
                cells = [self.value(channel or c, days[day][at]) if at in days[day] else padding for c, day in rows]
                flags.append((heading, [pick("AAE") if at in days[day] else "" for _, day in rows]))
                pairs += [(heading, cells), *[(f"{heading} Flag", flags[-1][1])] * (flagged == "beside")]
            pairs += [*pick([[], [("Total", [999.5] * len(rows))]]), *flags * (flagged == "block")]
        return pairs

    def write(self, folder):
        pick = self.pick
        headings, columns = zip(*pick([self.long, self.wide])(), strict=True)
        rows = [list(row) for row in zip(*columns, strict=True)]
        total = ["Total", *(1234.5 if isinstance(cell, float) else "" for cell in rows[0][1:])]
        closing = pick([[], [total], [[], ["End of report"]], [["Questions, comments, or faults? Call us"]]])
        rows = [*self.titles, list(headings), *rows, *closing, *self.footers]
        if pick(range(5)) == 0:
            with xlsxwriter.Workbook(folder / "export.xlsx") as book:
                sheet = book.add_worksheet(pick(["Export", "HH data"]))
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            return folder / "export.xlsx"
        with (folder / "export.csv").open("w", encoding=pick(["utf-8-sig", "cp1252", "utf-16"]), newline="") as file:
            csv.writer(file, delimiter=pick(",,\t|")).writerows(rows)
        return folder / "export.csv"
