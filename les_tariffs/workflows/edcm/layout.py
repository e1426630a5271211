"""Show where an EDCM workbook's inputs were found, and write that down as a layout file to correct."""

from dataclasses import dataclass
from pathlib import Path

from arp_inputs.edcm.inspection import Reading, readings
from arp_inputs.edcm.labelled import find_labelled
from arp_inputs.edcm.workbook import find_places
from arp_inputs.files.books import Book
from arp_inputs.files.labels import tidy
from arp_inputs.tables.labelled.layout import FORMAT_VERSION, Layout, read_layout
from outputs.inspection.layout_file import LayoutInput, layout_bytes
from outputs.style.results_folder import write_files

LAYOUT_FILE = "edcm-layout.toml"


@dataclass(frozen=True)
class Inspection:
    layout: str
    readings: list[Reading]
    written: list[Path]


def inspect_edcm(workbook: Path, layout: Path | None, folder: Path) -> Inspection:
    """Misses do not stop this, since the layout file puts them right. One already there may hold edits, and stays."""
    book = Book(workbook)
    places = find_places(book, layout)
    if places.layout != "official" and not {"sites", "locations"} <= places.lists.keys():
        by_label = find_labelled(book, None)  # which keeps the part of a list that it can find
        places.fields = {name: fields for name, fields in by_label.fields.items() if name not in places.lists}
    found, given = readings(places), read_layout(layout, "EDCM") if layout else Layout()
    settings: dict[str, object] = {"version": FORMAT_VERSION, "model": "EDCM"}
    settings |= {name: tidy(places.texts.get(name, ("",))[0]) for name in ("company", "year")}
    settings |= {"sheets": given.sheets, "tariff_sheet": given.tariff_sheet}
    inputs = [LayoutInput(reading.name, [reading.description], reading.lines) for reading in found]
    content = layout_bytes(f"Where the EDCM's inputs are in {book.name}.", settings, given.labels, {"": inputs})
    kept = (folder / LAYOUT_FILE).exists()
    return Inspection(places.layout, found, [] if kept else write_files(folder, {LAYOUT_FILE: content}, [workbook]))
