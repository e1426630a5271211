"""How round.xlsx shows its figures."""

import openpyxl

from tests.publish.rounds import cdcm_only


def test_charges_have_their_published_places_and_no_gap_is_claimed_without_a_pcdm(tmp_path):
    cdcm_only().write(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "round.xlsx")

    rows = [row for row in book["Movements"].iter_rows() if row[0].value == "Annex 1"]
    places = {(row[3].value, len(row[5].number_format.split(";")[0].partition(".")[2])) for row in rows}
    assert places == {("p/kWh", 3), ("p/kVArh", 3), ("p/MPAN/day", 2), ("p/kVA/day", 2)}
    first_pass = next(row for row in book["Passes"].values if row[0] == 1)
    assert [x is not None for x in first_pass[1:10]] == [True] * 4 + [False] * 5
