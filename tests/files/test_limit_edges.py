"""What is exactly at one of the manual's limits is read, and what is just over it is refused in figures that differ."""

import pytest

from arp_inputs.billing import network
from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.files import text_files
from arp_inputs.files.books import Book
from arp_inputs.files.disk import check_file
from arp_inputs.files.formats.faults import FileFaultError, megabytes
from arp_inputs.files.formats.limits import extent
from arp_inputs.sweep import scenarios
from benchmarks.meter_files import mpan_core
from cdcm_les.rules import tariffs_for_year
from tests.billing.networks import A, refusal


def test_the_size_of_a_file(tmp_path):
    with (path := tmp_path / "a.csv").open("wb") as file:
        file.truncate(50_000_000)
        check_file(path)
        file.truncate(50_000_001)

    assert "the file is 50.1 MB; the limit is 50 MB" in refusal(path, function=check_file)
    assert [megabytes(size) for size in (50_100_000, 400_000_001, 10**10 + 1)] == ["50.1 MB", "400.1 MB", "10,000.1 MB"]


def test_the_cells_of_a_sheet():
    rows, columns = dict.fromkeys(range(50_000), 200), dict.fromkeys(range(200), 50_000)
    assert extent("S", rows, columns) == (50_000, 200)

    with pytest.raises(FileFaultError, match="10,000,200 cells; the limit is 10,000,000"):
        extent("S", rows | {50_000: 1}, columns)


@pytest.mark.parametrize(("strays", "gap", "height"), [(100, 50_000, 1), (101, 50_000, 50_002), (100, 49_999, 50_001)])
def test_stray_cells(strays, gap, height):
    assert extent("S", {0: 1, gap + 1: strays}, {0: 1})[0] == height


@pytest.mark.parametrize("ending", ["", "\n", "\r\n"])
def test_the_lines_of_a_csv(ending, tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_LINES", 3)
    (path := tmp_path / "a.csv").write_bytes(f"a\nb\nc{ending}".encode())
    assert len(Book(path).sheet("").rows) == 3

    path.write_bytes(f"a\nb\nc\nd{ending}".encode())
    assert "has 4 lines; the limit is 3" in refusal(path, function=Book)


def test_the_mpans_of_a_network(tmp_path, monkeypatch):
    def read(count):
        rows = "".join(f"{mpan_core(n)},embedded,X,Domestic Aggregated\n" for n in range(1, count + 1))
        (path := tmp_path / "a.csv").write_text(
            f"metering,fully-settled\nboundary,LV\ncore,role,supplier,tariff\n{rows}"
        )
        return network.read_network(path)[0]

    monkeypatch.setattr(network, "MAX_MPANS", 3)
    assert len(read(3).mpans) == 3
    assert "more than the limit of 3 MPANs" in refusal(4, function=read)


def test_the_rows_of_a_scenario_file(tmp_path, monkeypatch):
    def read(count):
        (path := tmp_path / "a.csv").write_text("input,change,value\n" + "days,set,365\n" * count)
        return scenarios.read_scenarios(path, tariffs_for_year(2022))

    monkeypatch.setattr(scenarios, "MAX_ROWS", 3)
    assert len(read(3).changes) == 3
    assert "there are 4 rows" in refusal(4, function=read)


def test_one_reading_and_its_year(tmp_path):
    def read(start, value):
        (path := tmp_path / "a.csv").write_text(f"MPAN,Start (UTC),kWh\n{A},{start},{value}\n")
        return read_meter_data([path]).series[A, "AI"].values.tolist()

    assert read("2000-01-01 00:00", 5_000_000) == read("2099-12-31 23:30", 5_000_000) == [5_000_000]
    assert "5,000,000.001; the limit is 5,000,000" in refusal("2022-11-01 00:00", 5_000_000.001, function=read)
    assert "not in the years 2000 to 2099" in refusal("2100-01-01 00:00", 1, function=read)
