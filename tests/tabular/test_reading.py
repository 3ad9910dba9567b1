import json
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radioshed import InputError
from radioshed.io.tables import limits
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.io.tables.writing import write_csv

GPX = """<?xml version="1.0"?>{}<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1">
<trk><trkseg><trkpt lat="49.5" lon="13.25"/><trkpt lat="49.6" lon="13.5"/></trkseg></trk></gpx>"""


def table_of(folder, content, name="table.csv", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, **options)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Ještěd"]),
        ("cp1250", ["Plzeň", "Klínovec"]),
        ("cp1250", ["Černá hora", "Třebíč", "Žďár"]),
        ("cp1250", ["Łódź", "Kraków"]),
        ("cp1257", ["Klaipėda"]),
        ("cp1257", ["Šiauliai", "Panevėžys", "Anykščiai"]),
        ("cp1257", ["Rīga", "Liepāja"]),
        ("cp1251", ["Київ", "Львів"]),
        ("cp1251", ["Москва"]),
        ("koi8-u", ["Харків", "Одеса"]),
        ("cp1252", ["München", "Köln"]),
        ("cp1252", ["Genève", "Besançon", "Orléans", "Nîmes"]),
        ("cp1252", ["Tromsø", "Bodø", "Ålesund", "Førde"]),
        ("cp1252", ["dBµV/m"]),
        ("iso8859-2", ["Ještěd", "Plzeň", "Žďár", "Šumperk"]),
        ("cp866", ["Москва", "Тверь", "Казань", "Самара"]),
        ("cp1253", ["Αθήνα", "Πάτρα"]),
        ("utf-16", ["Plzeň", "Київ"]),
        ("utf-16-be", ["Plzeň"]),
        ("utf-16-le", ["Plzeň"]),
        ("utf-32", ["Plzeň"]),
        ("utf-8", ["A+AGE-B"]),
        ("utf-8-sig", ["Plzeň"]),
    ],
)
def test_names_stay_whole_in_any_encoding(tmp_path, encoding, names):
    text = "name;lat;lon\r\n" + "".join(f"{name};50,1;14,2\r\n" for name in names)
    table = table_of(tmp_path, text.encode(encoding))
    assert table.cells(0) == names
    assert bool(table.assumptions) == (not encoding.startswith("utf"))


def test_a_guess_is_stated_and_a_given_encoding_wins(tmp_path):
    content = "name;lat;lon\nJeštěd;50;14\n".encode("cp1250")
    assert "guessed as cp1250, which gives 'Ještěd'" in table_of(tmp_path, content).assumptions[0]
    given = table_of(tmp_path, content, encoding="cp1252")
    assert (given.cells(0), given.assumptions) == (["Ještìd"], [])


def test_the_first_accent_may_come_late_in_a_file_from_dos(tmp_path):
    text = "name;lat;lon\n" + "Praha;50;14\n" * 30_000 + "Нижний Новгород;50;14\n\x1a"
    assert table_of(tmp_path, text).cells(0)[-1] == "Нижний Новгород"


def test_rows_keep_their_numbers_past_titles_gaps_and_notes(tmp_path):
    text = 'List of sites\n\nname,lat,lon\n"A\nB",1,2\n,,\nname,lat,lon\nC,3,4\n\nSource: survey\n'
    table = table_of(tmp_path, text)
    assert (table.cells(0), table.row_numbers) == (["A\nB", "C"], [4, 8])
    assert "rows 1, 7, 10" in table.assumptions[0]


def test_an_open_quote_does_not_swallow_later_rows(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*quote"):
        table_of(tmp_path, 'name,lat,lon\n"A,1,2\nB,3,4\n')


def test_unquoted_decimal_commas_are_a_fault(tmp_path):
    with pytest.raises(InputError, match="row 3: has 4 cells under 2"):
        read_positions(table_of(tmp_path, "lat,lon\n1.5,2.5\n49,4,13,5\n")).checked()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "1,250"], [1.5, 1.25]),
        (["1,5", "1.250"], [1.5, 1250]),
        (["1.5", "1,250"], [1.5, 1250]),
        (["225.648"], [225.648]),
        (["1.234,5", "1 234,5", "1\xa0234"], [1234.5, 1234.5, 1234]),
        (["1,234.5", "1'234.5", "1,234,567"], [1234.5, 1234.5, 1234567]),
        (["0.025,000", "20.320,762"], [0.025, 20.320762]),
        (["\u22123", "+4", "1E+03", ".5", "7 kW"], [-3, 4, 1000, 0.5, 7]),
        (["NULL", "-", "n/a", "1"], [np.nan, np.nan, np.nan, 1]),
    ],
)
def test_numbers(tmp_path, cells, expected):
    numbers = read_numbers(table_of(tmp_path, "a;b\n" + "".join(f"x;{c}\n" for c in cells)), 1)
    np.testing.assert_array_equal(numbers.values, expected)
    assert not numbers.faults


@pytest.mark.parametrize("cell", ["1,250", "1.2.3", "10-20", "12 34", "inf", "1e999", "1_0", "3/4"])
def test_unclear_numbers_are_faults(tmp_path, cell):
    assert cell in read_numbers(table_of(tmp_path, f"a;b\nx;{cell}\n"), 1).faults[0]


def test_a_stored_number_is_never_taken_for_thousands(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Sites"], [], ["lat", "lon", "f"], [1, 2, 225.648], [1, 2, "98,1"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx")
    assert read_numbers(table, 2).values.tolist() == [225.648, 98.1]
    assert table.row_numbers == [4, 5]


def test_typed_thousands_in_a_workbook_follow_the_typed_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (["lat", "lon", "erp"], [1.5, 2.5, "20.000"], [1.5, 2.5, "1.250,5"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    numbers = read_numbers(read_table(tmp_path / "book.xlsx"), 2)
    assert numbers.values.tolist() == [20000, 1250.5]
    assert "'20.000' is read as 20000" in numbers.assumptions[0]


def test_repeats_in_an_open_document_do_not_fill_the_memory(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table-row table:number-rows-repeated="999999"><table:table-cell '
            'table:number-columns-repeated="90" office:value="1"/></table:table-row>',
        )
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read_table(tmp_path / "book.ods")


def test_track_points_of_gpx(tmp_path):
    lon, lat = read_positions(table_of(tmp_path, GPX.format(""), "drive.gpx")).checked()
    assert (lon.tolist(), lat.tolist()) == ([13.25, 13.5], [49.5, 49.6])


def test_a_feature_that_is_no_point_is_a_fault(tmp_path):
    shapes = [("Point", [13, 49]), ("LineString", [[1, 2], [3, 4]]), ("MultiPoint", [[14, 50]])]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": at}}
        for kind, at in shapes
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    positions = read_positions(table_of(tmp_path, text, "sites.geojson"))
    assert list(positions.faults) == [1]
    assert positions.lat[[0, 2]].tolist() == [49, 50]


def test_xml_entities_are_refused(tmp_path):
    with pytest.raises(InputError, match="entities"):
        table_of(tmp_path, GPX.format('<!DOCTYPE gpx [<!ENTITY a "b">]>'), "drive.gpx")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MOST_BYTES", "MB"),
        ("MOST_ROWS", "rows"),
        ("MOST_COLUMNS", "columns"),
        ("MOST_CELLS", "cells"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"limit of .*{message}"):
        table_of(tmp_path, "name,lat,lon\n" + "A,1,2\n" * 3)


def test_an_archive_is_refused_by_its_unpacked_size(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(tmp_path / "book.xlsx")


def test_one_far_cell_does_not_fill_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ1000000"] = "lat", 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read_table(tmp_path / "book.xlsx")


def test_written_text_is_no_formula_and_reads_back(tmp_path):
    names = ["=1+1", "@sum", "-x", "Plzeň", "a,b"]
    rows = [[name, -1.5, "-2.5", np.float32("nan")] for name in names]
    write_csv(tmp_path / "out.csv", ["name", "lat", "lon", "=field"], rows)
    lines = (tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[:2] == ["name,lat,lon,'=field", "'=1+1,-1.5,-2.5,"]
    assert read_table(tmp_path / "out.csv").cells(0) == names


@given(
    start=st.sampled_from(
        [b"", b"lat,lon\n", b"x;y\n1;", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]
    ),
    content=st.binary(max_size=200),
    suffix=st.sampled_from([".csv", ".xlsx", ".geojson", ".gpx", ".zip"]),
)
def test_any_bytes_give_positions_or_an_input_error(tmp_path, start, content, suffix):
    with suppress(InputError):
        positions = read_positions(table_of(tmp_path, start + content, f"any{suffix}"))
        assert set(np.flatnonzero(np.isnan(positions.lat))) == set(positions.faults)


@given(at=st.floats(0, 1, exclude_max=True), damage=st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_is_read_or_refused(tmp_path, at, damage):
    if not (whole := tmp_path / "whole.xlsx").exists():
        book = openpyxl.Workbook()
        book.active.append(["lat", "lon"])
        book.active.append([1, 2])
        book.save(whole)
    content = bytearray(whole.read_bytes())
    start = int(at * len(content))
    content[start : start + len(damage)] = damage
    with suppress(InputError):
        assert table_of(tmp_path, bytes(content), "damaged.xlsx").rows == [["1", "2"]]
