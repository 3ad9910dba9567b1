"""Registers whose first reading would give a plausible wrong station."""

import pytest

from radioshed import InputError, Scenario, read_stations
from radioshed.job.job import Job

HEAD = "name,lat,lon,frequency_mhz,erp_w"
ROW = "A,49.25,12.75,600,100"
BY_NUMBER = {"name": 1, "lat": 2, "lon": 3, "frequency_mhz": 4, "erp_w": 5, "height_m": 6}
THREE = ["A,49.25,12.75,600,100,30", "Y,49.35,12.85,610,200,45", "X,49.45,12.95,620,300,20"]
NOTICE = (
    "<HEAD>\nt_adm=CZE\n</HEAD>\n<NOTICE>\nt_notice_type=T01\nt_freq_assgn=98.1\nt_site_name=A\n"
    "t_erp_h_dbw=30\nt_hgt_agl=50\nt_eff_hgtmax=400\n{}\n</NOTICE>\n"
)


@pytest.fixture
def write(tmp_path):
    def write(*lines):
        (tmp_path / "r.txt").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "r.txt"

    return write


@pytest.fixture
def read(write):
    return lambda *lines, **settings: read_stations(write(*lines), **settings).stations


@pytest.mark.parametrize(
    ("header", "cell", "key"),
    [
        ("haat_meters", "0.0", "effective_height_m"),
        ("HAAT (m)", "-999", "effective_height_m"),
        ("Max effective height (m)", "400", "effective_height_m"),
        ("Site height (m)", "0", "ground_m"),
        ("Site height (m)", "-9999", "ground_m"),
    ],
)
def test_a_placeholder_is_not_a_value(read, header, cell, key):
    assert key not in read(f"{HEAD},height_m,{header}", f"{ROW},30,{cell}")[0]
    assert read(f"{HEAD},height_m,{header.removeprefix('Max ')}", f"{ROW},30,-12")[0][key] == -12


def test_a_height_of_zero_gives_way_or_stops_a_job(read, write):
    assert read(f"{HEAD},height_m,rcamsl", f"{ROW},0,650")[0]["height_amsl_m"] == 650
    assert read(f"{HEAD},height_m", f"{ROW},0", defaults={"height_m": 25})[0]["height_m"] == 25
    with pytest.raises(InputError, match="row 2: has an antenna 0 m above the ground"):
        Job(Scenario(stations={"path": write(f"{HEAD},height_m", f"{ROW},0")}))


@pytest.mark.parametrize(
    ("header", "directional", "all_around"),
    [
        ("Antenna Pattern", "DA", "OD"),
        ("Charakterystyka", "D", "ND"),
        ("Směrovost", "směrová", "nesměrová"),
        ("Тип антенны", "направленная", "ненаправленная"),
        ("Directional", "Y", "N"),
        ("antenna_id,antenna_rotation_degrees", "90002,140", "0,0"),
        ("azimuth,antenna_id,antenna_rotation_degrees", ",90002,140", ",0,0"),
    ],
)
def test_a_directional_station_needs_its_pattern(read, header, directional, all_around):
    lines = f"{HEAD},height_m,{header}", f"{ROW},30,{all_around}", f"{ROW},40,{directional}"
    with pytest.raises(InputError, match=r"^\S+ row 3: the station is directional"):
        read(*lines)
    assert len(read(*lines, ignore=header.split(","))) == 2
    assert len(read(*lines, wanted={"height_m": 30})) == 2  # the worst case of an interferer


@pytest.mark.parametrize("header", ["Hauptstrahlrichtung", "Azimuth of the main lobe"])
def test_an_azimuth_without_a_pattern_stops_a_job(write, header):
    path = write(f"{HEAD},height_m,{header}", f"{ROW},30,120")
    assert "pattern_missing" in [each.code for each in read_stations(path).warnings]
    with pytest.raises(InputError, match="directional"):
        Job(Scenario(stations={"path": path}))


def test_a_sector_is_read_from_abbreviated_headers(read):
    headers = ",".join(f"antenna.{key}" for key in ("txg", "txl", "azi", "tlt", "hbw", "fbr"))
    lines = f"lat,lon,frq (MHz),power_w,height_m,{headers}", "45.1,5.2,900,2,15,12,3,70,4,65,25"
    (station,) = read(*lines, units={"gain": "dBi"})
    assert station["erp_kw"] == pytest.approx(0.002 * 10 ** ((12 - 3 - 2.15) / 10), rel=1e-3)
    assert (station["azimuth_deg"], station["tilt_deg"]) == (70, 4)
    beam = {"type": "sector", "horizontal_beamwidth_deg": 65, "front_to_back_db": 25}
    assert station["antenna"] == beam


@pytest.mark.parametrize("mark", [",", ":", "|", " ", "   ", "~"])
@pytest.mark.parametrize("count", [1, 3])
def test_a_first_row_of_data_is_kept_under_any_separator(read, mark, count):
    lines = [row.replace(",", mark) for row in THREE[:count]]
    settings = {"separator": "~", "header": False} if mark == "~" else {}
    stations = read(*lines, columns=BY_NUMBER, **settings)
    assert [station["height_m"] for station in stations] == [30, 45, 20][:count]
    with pytest.raises(InputError, match="first row is data"):
        read(*lines, **settings)


def test_a_missing_cell_between_spaces_moves_no_column(read):
    with pytest.raises(InputError, match="row 3: has 5 cells under 6 headers"):
        read(
            "name lat lon frequency_mhz erp_w height_m",
            "A 49.2 12.7 600 10 30",
            "B 49.3 12.7 600 30",
        )


@pytest.mark.parametrize("cell", ['"30,45"', "120 150", "30/45", "30;45", '"100,120,140"'])
def test_a_list_is_never_one_number(read, cell):
    with pytest.raises(InputError, match=r"^\S+ row 3: height_m = "):
        read(f"{HEAD},height_m", f"{ROW},60", f"{ROW},{cell}")


def test_one_comma_in_an_azimuth_is_asked_about(read):
    lines = f"{HEAD},height_m,hbw,azimuth", f'{ROW},30,65,"205,79"'
    with pytest.raises(InputError, match="one angle or two sectors"):
        read(*lines)
    assert read(*lines, decimal=",")[0]["azimuth_deg"] == 205.79


def test_a_decimal_mark_that_the_column_contradicts_is_not_applied(read):
    with pytest.raises(InputError, match=r"erp_w = '10.000' may be 10 or 10000"):
        read(f"{HEAD},height_m", f"{ROW}.5,30", "B,49.3,12.7,600,10.000,30", decimal=",")


def test_short_positions_are_degrees_and_minutes_or_refused(read):
    (station,) = read(NOTICE.format("t_lat=+4925\nt_long=-01333"))
    assert (station["lat"], station["lon"]) == pytest.approx((49 + 25 / 60, -13.55))
    assert "effective_height_m" not in station
    with pytest.raises(InputError, match="write t_lat as"):
        read(NOTICE.format("t_lat=+492503\nt_long=+1333"))
    lines = f"{HEAD},height_m", "A,4925,1333,600,100,30"
    with pytest.raises(InputError, match="too few digits"):
        read(*lines, units={"lat": "ddmmss", "lon": "ddmmss"})
    assert read(*lines, units={"lat": "ddmm", "lon": "ddmm"})[0]["lon"] == 13.55


def test_polarisation_in_codes(read):
    def words(*codes, **settings):
        rows = (f"{ROW},{30 + at},{code}" for at, code in enumerate(codes))
        return [s["polarization"][0] for s in read(f"{HEAD},height_m,pol", *rows, **settings)]

    assert words(0, 1) == ["h", "v"]
    assert words(1, 2, codes={"polarization": {"1": "H", "2": "V"}}) == ["h", "v"]
    with pytest.raises(InputError, match=r"Set codes\.polarization"):
        words(1, 1)


@pytest.mark.parametrize(
    "last",
    [
        "Total,148.05,38.55,1830,600,95",
        ",148.05,38.55,1830,600,95",
        "Average,49.35,12.85,610,200,31.67",
        "Celkem,,,,600,",
    ],
)
def test_totals_are_not_stations(read, last):
    assert len(read(f"{HEAD},height_m", *THREE, last)) == 3
    if last[0] in "TC":
        assert len(read(f"{HEAD},height_m", *THREE, last, *THREE, last)) == 6


@pytest.mark.parametrize("name", ["Media", "Total", "Radio Total"])
def test_a_station_named_like_a_total_is_kept(read, name):
    lines = f"{HEAD},height_m,a,b,c", *(f"{row},x,x,x" for row in THREE)
    assert len(read(*lines, f"{name},49.3501,12.8501,610,50,30")) == 4


def test_one_column_of_positions_is_not_split_at_spaces(read):
    defaults = {"frequency_mhz": 600, "erp_w": 1, "height_m": 30}
    stations = read("Position", "49.1 13.5", "49.2 13.6", "49.3 13.7", defaults=defaults)
    assert [station["lon"] for station in stations] == [13.5, 13.6, 13.7]


def test_one_cause_gives_one_error(read):
    rows = [f"K{channel},40.1,-105.2,{channel},100,30" for channel in (14, 22, 30)]
    with pytest.raises(InputError, match=r"^\S+ rows 2-4: channel numbers .* need a raster.*$"):
        read("name,lat,lon,channel,erp_w,height_m", *rows)


def test_polish_headers(read):
    headers = "Nazwa stacji;Dł.geogr. (WGS84);Sz.geogr. (WGS84);F [MHz];Wysokość anteny [m. npt]"
    (station,) = read(f"{headers};ERP[kW];System emisji", "A;16E54'00;52N27'00;522;150;0,5;DVB-T2")
    found = [station[key] for key in ("lon", "lat", "height_m", "erp_kw", "system")]
    assert found == [16.9, 52.45, 150, 0.5, "dvb-t2"]


def test_limits_of_lists_and_texts_are_in_plain_words():
    with pytest.raises(InputError, match=r"contours_dbuvm has 101 values\. Give at most 100\.$"):
        Scenario(service={"contours_dbuvm": list(range(101))})
    with pytest.raises(InputError, match=r"path is empty\."):
        Scenario(stations={"path": ""})
