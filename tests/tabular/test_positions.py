from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radioshed import InputError
from radioshed.geo.geodesy import GEOD
from radioshed.io.tables.angles import parse_angle, parse_pair
from radioshed.io.tables.grid_references import parse_grid_reference
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.positions import read_positions
from radioshed.io.tables.reading import read_table
from radioshed.io.tables.table import TextTable
from shared_data import shared

LAT, LON = 49 + 25 / 60 + 3 / 3600, -(13 + 33 / 60 + 9 / 3600)


def positions_of(headers, *rows, **options):
    table = TextTable("t.csv", headers, list(rows), list(range(2, len(rows) + 2)))
    return read_positions(table, **options)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("49.4175", "-13.5525"),
        ("49,4175", "\u221213,5525"),
        ("49.4175° N", "W 13.5525"),
        ("49.4175", "346.4475"),
        ("49°25'03\"N", "13°33'09\"W"),
        ("49° 25′ 3,0″ N", "-13º33'9''"),
        ("N49 25 03", "w013 33 09"),
        ("49:25:03", "-13:33:09"),
        ("49-25-03.0N", "013-33-09.0W"),
        ("49d25m03s", "13d33m09sW"),
        ("49N25 03", "013W3309"),
        ("492503N", "0133309W"),
        ("4925.05N", "01333.15W"),
        ("49°25.05' North", "13 deg 33.15 min West"),
        ("49°25'03\" с.ш.", "13°33'09\" з.д."),  # noqa: RUF001
    ],
)
def test_spellings_of_one_position(lat, lon):
    assert (parse_angle(lat, "lat"), parse_angle(lon, "lon")) == pytest.approx(
        (LAT, LON), abs=1e-10
    )


@pytest.mark.parametrize(
    "cell",
    [
        "49.4175, -13.5525",
        "49,4175; -13,5525",
        "49,4175 -13,5525",
        "(49.4175,-13.5525)",
        "49°25'03\"N 13°33'09\"W",
        "49 25 03 N 13 33 09 W",
        "N 49°25.05' W 13°33.15'",
        "013W33 09 49N25 03",
        "POINT (-13.5525 49.4175)",
    ],
)
def test_both_angles_in_one_cell(cell):
    assert parse_pair(cell) == pytest.approx((LON, LAT), abs=1e-10)


def test_packed_angles_with_grouped_digits():
    assert parse_angle("1,493,000", "lon", "ddmmss") == 149.5
    with pytest.raises(ValueError, match="decimals or thousands"):
        parse_angle("612,011", "lat", "ddmmss")


def test_the_sign_of_zero_degrees_counts():
    assert parse_angle("-0 30 00", "lon") == parse_angle("-3000", "lon", "ddmmss") == -0.5
    assert parse_angle("0E30", "lon") == 0.5


@pytest.mark.parametrize("cell", ["91", "49 61 00", "49.5 30", "13°33'E", "-49N", "492503", "nan"])
def test_what_is_no_latitude(cell):
    with pytest.raises(ValueError, match=r"latitude|minutes|minus"):
        parse_angle(cell, "lat")


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        (["latitudeI", "longitudeI"], ["494175000", "-135525000"]),
        (["Lat (DDMMSS)", "Long (DDMMSS)"], ["492503", "-133309"]),
        (["Latitude (°N)", "Longitude (°W)"], ["49.4175", "13.5525"]),
        (["Y", "X"], ["49.4175", "-13.5525"]),
        (
            [f"{axis}_{part}" for axis in ("lat", "long") for part in ("deg", "min", "sec", "dir")],
            ["49", "25", "3", "N", "13", "33", "9", "W"],
        ),
    ],
)
def test_headers_say_how_angles_are_written(headers, row):
    assert np.ravel(positions_of(headers, row).checked()) == pytest.approx([LON, LAT], abs=1e-10)


def test_eastings_need_their_crs_and_their_order():
    lon, lat = positions_of(["Easting", "Northing"], ["500000", "0"], crs="EPSG:32633").checked()
    assert (lon[0], lat[0]) == pytest.approx((15, 0))
    with pytest.raises(InputError, match="need their CRS"):
        positions_of(["X", "Y"], ["500000", "5500000"])
    with pytest.raises(InputError, match="far outside"):
        positions_of(["Easting", "Northing"], ["6060000", "580000"], crs="EPSG:3346").checked()


def test_rival_columns_are_not_chosen_silently():
    with pytest.raises(InputError, match="'tx lat' and 'rx lat'"):
        positions_of(["tx lat", "tx lon", "rx lat", "rx lon"], ["1", "2", "3", "4"])


def test_ofcoms_grid_references_match_its_latitudes():
    table = read_table(shared("data/stations/ofcom/TxParamsVHF.csv"))
    by_grid = read_positions(table, columns={"grid_reference": "NGR"})
    _, _, apart_m = GEOD.inv(by_grid.lon, by_grid.lat, *read_positions(table).checked())
    references = table.cells(table.column("NGR"))
    assert set(by_grid.faults) == {i for i, ngr in enumerate(references) if ngr[:2] in ("", "CI")}
    assert references.count("") == 7
    assert np.nanmax(apart_m) < 10


def test_the_lora_drive_test():
    table = read_table(shared("data/measurements/lora_karst_slovenia/drive_2026-01-18.csv"))
    lon, lat = read_positions(table).checked()
    distance_km = GEOD.inv(lon, lat, np.full(344, 13.72615), np.full(344, 45.85474))[2] / 1000
    assert (distance_km.min(), distance_km.max()) == pytest.approx((2.0, 27.1), abs=0.06)
    level_dbm = read_numbers(table, table.column("rssi_dbm")).values
    assert (np.isnan(level_dbm).sum(), np.nanmedian(level_dbm)) == (2, -117)


@given(st.lists(st.text("0123456789 .,-+°'\":NSEWdmseT", max_size=14) | st.text(), max_size=30))
def test_any_text_gives_a_place_on_earth_or_a_cause(cells):
    for cell in cells:
        with suppress(ValueError):
            assert abs(parse_angle(cell, "lat")) <= 90
        with suppress(ValueError):
            assert abs(parse_angle(cell, "lon", "ddmmss")) <= 180
        with suppress(ValueError):
            assert abs(parse_pair(cell)[1]) <= 90
        with suppress(ValueError):
            assert abs(parse_grid_reference(cell)[1]) < 2e6
