"""Registers as Czech, Lithuanian, Russian, British and American offices write them."""

# ruff: noqa: RUF001 (Cyrillic words)
import openpyxl
import pyproj
import pytest
from pytest import approx

from radioshed import InputError, read_stations
from radioshed.stations.transmitter import Transmitter

RADIO, ON_AIR = "Freq MHz;ERP kW;Height m", "98.1;1;30"
LAT, LON = 49 + 25 / 60 + 3 / 3600, 13 + 33 / 60 + 2 / 3600


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **settings):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return read_stations(tmp_path / "a.csv", **settings)

    return read


def only(register):
    (station,) = register.stations
    return Transmitter(**station)


@pytest.mark.parametrize(
    ("headers", "cells", "signs"),
    [
        ("Latitude;;;Longitude;;", "49;25;3;13;33;2", 1),
        ("Latitude;;;;Longitude;;;", "49;25;3;S;13;33;2;W", -1),
        ("Šířka °;Šířka ';Šířka '';Délka °;Délka ';Délka ''", "49;25;3;13;33;2", 1),
        ("LAT_D;LAT_M;LAT_S;LON_D;LON_M;LON_S", "49;25;3;13;33;2", 1),
        ("Lat;Min;Sec;NS;Lon;Min;Sec;EW", "49;25;3;S;13;33;2;W", -1),
        ("Lat;N/S;Lon;E/W", f"{LAT};S;{LON};W", -1),
        ("N/S;Lat;E/W;Lon", f"S;{LAT};W;{LON}", -1),
        ("Severní šířka;Východní délka", "49°25'03'' s.š.;13°33'02'' v.d.", 1),
        ("Šiaurės platuma;Rytų ilguma", "49°25'03'' Š;13°33'02'' R", 1),
        ("Широта;Долгота", "49С2503;013В3302", 1),
        ("Широта;Долгота", "49 гр. 25 мин. 3 сек.;13 гр. 33 мин. 2 сек.", 1),
    ],
)
def test_no_part_of_an_angle_is_lost(read, headers, cells, signs):
    found = only(read(f"{headers};{RADIO}\n{cells};{ON_AIR}"))
    assert (found.lat, found.lon) == approx((signs * LAT, signs * LON), abs=1e-8)


def test_degrees_that_are_named_keep_their_minutes(read):
    text = f"B;Min;Sec;L;Min;Sec;{RADIO}\n49;25;3;13;33;2;{ON_AIR}"
    assert only(read(text, columns={"lat": "B", "lon": "L"})).lat == approx(LAT)


def test_minutes_that_are_not_understood_draw_a_warning(read):
    register = read(f"Lat;a;b;Lon;c;d;{RADIO}\n49;25;3;13;33;2;{ON_AIR}")
    assert [each.code for each in register.warnings] == ["whole_degrees"]


def test_seconds_do_not_stand_in_for_blank_minutes(read):
    with pytest.raises(InputError, match="row 2"):
        read(f"Lat;Min;Sec;Lon;Min;Sec;{RADIO}\n49;;3;13;33;2;{ON_AIR}")


def test_decimals_are_not_taken_for_packed_seconds(read):
    with pytest.raises(InputError, match=r"DD\.MMSS"):
        read(f"Lat;Lon;{RADIO}\n49.2503;13.3302;{ON_AIR}", units={"lat": "ddmmss", "lon": "ddmmss"})


@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(5514, 14.4, 50.1), (3346, 25.2, 54.7), (28407, 37.6, 55.8)]
)
def test_x_may_count_north_or_east(read, crs, lon, lat):
    east, north = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    for x, y in ((east, north), (north, east)):
        register = read(f"X;Y;{RADIO}\n{x:.1f};{y:.1f};{ON_AIR}", crs=f"EPSG:{crs}")
        assert (only(register).lon, only(register).lat) == approx((lon, lat), abs=1e-4)
        assert any("usual in surveying" in line for line in register.assumptions) == (x == north)


def test_a_russian_form_with_numbered_columns(read):
    found = only(
        read(
            "Перечень РЭС\n№;Наименование;Широта;Долгота;Высота подвеса антенны, м;Частота, МГц;"
            "Мощность передатчика, кВт;Коэффициент усиления антенны, дБи;Потери в фидере, дБ\n"
            "1;2;3;4;5;6;7;8;9\n1;Тверь;56,85;35,9;150;101,8;1;13,15;1\n",
            "cp1251",
        )
    )
    assert (found.name, found.height_m, found.erp_kw) == ("Тверь", 150, approx(10))


def test_headers_of_two_rows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Pavadinimas", "Koordinatės", None, "Dažnis", "ERP", "Aukštis"])
    book.active.append([None, "Platuma", "Ilguma", "MHz", "dBW", "m"])
    book.active.append(["Kaunas", 54.9, 23.9, 102.1, 40, 200])
    book.save(tmp_path / "a.xlsx")
    found = only(read_stations(tmp_path / "a.xlsx"))
    assert (found.lat, found.lon, found.erp_kw) == (54.9, 23.9, 10)


def test_band_iii_is_not_presumed_where_its_channels_are_8_mhz_wide(read):
    text = "Lat;Lon;ТВК;ЭИМ, кВт;Height m\n56.85;35.9;7;1;150"
    with pytest.raises(InputError, match="oirt"):
        read(text)
    assert only(read(text, raster="oirt")).frequency_mhz == (182 + 190) / 2


@pytest.mark.parametrize(
    ("headers", "fault"),
    [
        ("Antenna Height;Ground Elevation (ft)", "has no unit"),
        ("Height (m);Mast height (m)", "disagree on height"),
    ],
)
def test_a_height_in_doubt_is_refused(read, headers, fault):
    with pytest.raises(InputError, match=fault):
        read(f"Lat;Lon;Freq MHz;ERP kW;{headers}\n39.7;-105.2;98.5;1;300;40")


def test_medium_wave_is_vertical_whatever_its_power_is_called(read):
    found = only(read("Lat;Lon;Freq kHz;ERP kW;Height m\n39.7;-105.2;850;10;100"))
    assert found.polarization == "vertical"


@pytest.mark.parametrize(("cell", "azimuth_deg"), [("120", 120), ("ND", 0), ("Omni", 0)])
def test_a_british_bearing(read, cell, azimuth_deg):
    found = only(read(f"NGR;Bearing (deg ETN);{RADIO}\nNT500294;{cell};{ON_AIR}"))
    assert found.azimuth_deg == azimuth_deg


def with_pattern(azimuths, values):
    headers, cells = (";".join(map(str, each)) for each in (azimuths, values))
    return f"Lat;Lon;{RADIO};{headers}\n49.5;13.5;{ON_AIR};{cells}"


@pytest.mark.parametrize("settings", [{}, {"columns": {"attenuation": "10"}}])
def test_a_pattern_from_10_to_360_degrees_is_not_turned(read, settings):
    found = only(read(with_pattern(range(10, 361, 10), [*range(1, 36), 0]), **settings))
    assert found.antenna["attenuation_db"] == list(range(36))


def test_power_by_azimuth_is_not_taken_for_attenuation(read):
    text = with_pattern(range(0, 360, 30), [30] * 6 + [20] * 6)
    with pytest.raises(InputError, match="may be power"):
        read(text)
    assert only(read(text, units={"attenuation": "dB"})).antenna["attenuation_db"][0] == 30


def with_column(header, cells):
    rows = (f"49.5;13.{at + 1};{ON_AIR};{cell}" for at, cell in enumerate(cells))
    return "\n".join([f"Lat;Lon;{RADIO};{header}", *rows])


def networks(register):
    return [station.get("sfn") for station in register.stations]


def test_stations_outside_any_sfn_do_not_form_one(read):
    register = read(with_column("SFN", ["No", "no", "0", "MFN", "N", "1"]))
    assert networks(register) == [None, None, None, None, "N", "1"]


def test_yes_names_no_sfn(read):
    text = with_column("SFN;Mux", ["Y;A", "N;A", "Y;B"])
    with pytest.raises(InputError, match="row 2: SFN = 'Y' does not say which network"):
        read(text)
    assert networks(read(text, columns={"sfn": ["SFN", "Mux"]})) == ["Y A", None, "Y B"]


@pytest.mark.parametrize(
    ("header", "cells", "code", "place"),
    [
        ("SFN", ["North", "NORTH.", "South"], "sfn_spelling", "rows 2-3"),
        ("Name", ["#1", "# Closed"], "commented_station", "row 3"),
        ("0;90;180;270", ["0;0;0;0"], "pattern_not_read", "from '0'"),
    ],
)
def test_a_likely_slip_draws_a_warning(read, header, cells, code, place):
    (warning,) = read(with_column(header, cells)).warnings
    assert warning.code == code
    assert place in warning.message


def test_a_pattern_of_the_other_polarisation_is_not_dropped_in_silence(read):
    headers = ";".join(f"att V {azimuth}" for azimuth in range(0, 360, 45))
    register = read(with_column(headers, ["0;3;9;20;25;20;9;3"]))
    assert any("attenuation_v is not applied" in line for line in register.assumptions)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("Frequency;Unit;Height m", "648;kHz;30"), ("Freq MHz;Height;Unit", "98.1;300;ft")],
)
def test_no_unit_is_presumed_against_a_column_of_units(read, headers, cells):
    with pytest.raises(InputError, match="has no unit"):
        read(f"Lat;Lon;ERP kW;{headers}\n49.5;13.5;1;{cells}")


def test_west_in_the_header_and_in_the_sign_do_not_make_east(read):
    text = f"Lat;Lon (W);{RADIO}\n36.5;-84.2;{ON_AIR}"
    with pytest.raises(InputError, match="only negative values"):
        read(text)
    assert only(read(text.replace("(W)", "(W positive)"))).lon == 84.2


def test_a_last_station_is_no_total_for_its_name(read):
    rows = (f"{name};34.6;135.1;{ON_AIR};" for name in ("Kobe", "Suma"))
    register = read("\n".join([f"Name;Lat;Lon;{RADIO};Remark", *rows, "Total;;;;2;;"]))
    assert [station["name"] for station in register.stations] == ["Kobe", "Suma"]
