import json
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from command_line import radioshed_cli
from radioshed import InputError, Scenario, read_stations
from radioshed.job.inputs.register import read_register

SAMPLE = Path(__file__).parents[2] / "data_samples" / "stations.csv"
HEADER = "name,lat,lon,height_m,frequency_mhz,erp_kw"
CLEAN = f"""{HEADER},polarization
Ještěd,50.7325,14.985,91.44,225.648,10,vertical
Plzeň,49.995,-13.08,30.48,562,0.5,horizontal
"""
MESSY = {
    "czech": (
        "Seznam vysílačů;;;\r\n\r\nNázev;Zeměpisná šířka;Zeměpisná délka;Výška antény [m];"
        "Kmitočet [MHz];ERP [W];Polarizace\r\n Ještěd ;50,7325;14,985;91,44;225,648;10 000;V\r\n"
        ";;;;;;\r\nPlzeň;49,995;-13,08;30,48;562;500;H\r\n"
    ).encode("cp1250"),
    "units in cells": (
        "STATION\tLATITUDE\tLONGITUDE\tANTENNA HEIGHT\tFREQ\tERP\tPOL.\tNotes\n"
        "Ještěd\t50°43'57\"N\t14°59'06\"E\t300 ft\t225648 kHz\t40 dBW\tv\tnew\n"
        "Plzeň\t49°59'42\"N\t13°04'48\"W\t30.48m\t0.562 GHz\t500W\tHor.\t\n"
    ).encode("utf-16"),
    "channels and a row of units": (
        "sep=|\nSite name|Coordinates|Height AGL|Channel|Max ERP|Polarisation\n||ft||kW|\n"
        "Ještěd|50.7325, 14.985|300|12B|10|V\nPlzeň|49.995, -13.08|100|K32|0.5|H\nTotal||||10.5|\n"
    ).encode("utf-8-sig"),
    "power, feeder and gain": (
        "Name,Lat,Long,HeightM,FreqMHz,Tx power (kW),Feeder loss (dB),Gain (dBd),Pol\r"
        "Ještěd,50.7325,14.985,91.44,225.648,1,2,12,V\rPlzeň,49.995,-13.08,30.48,562,0.5,3,3,H\r"
    ).encode(),
}
NOTICE = """<HEAD>
t_char_set = ISO-8859-1
t_adm = SUI
</HEAD>
<NOTICE>
t_notice_type = GT1
t_action = ADD
t_site_name = Säntis
t_freq_assgn = 578
t_long = +0092030
t_lat = +471500
t_polar = M
t_erp_h_dbw = 40
t_erp_v_dbw = 30
t_hgt_agl = 110
t_site_alt = 2502
t_sfn_id = East
<ANT_HGT>
{heights}
</ANT_HGT>
<ANT_DIAGR_V>
{attenuations}
</ANT_DIAGR_V>
</NOTICE>
<TAIL>
t_num_notices = 1
</TAIL>
""".format(
    heights="\n".join(f"t_eff_hgt@azm{a} = {1000 + a}" for a in range(0, 360, 10)),
    attenuations="\n".join(f"t_attn@azm{a:03} = {a / 10}" for a in range(0, 360, 10)),
).encode("latin-1")


@pytest.fixture
def read(tmp_path):
    def read(content, name="register.csv", **settings):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_stations(tmp_path / name, **settings)

    return read


def transmitters(register):
    return list(Scenario(transmitters=register.stations).transmitters)


def names(register):
    return [station.name for station in transmitters(register)]


def with_pattern(values, stem=""):
    headers = ",".join(f"{stem}{azimuth}" for azimuth in range(0, 360, 10))
    return f"{HEADER},azimuth,{headers}\nA,50,14,30,600,1,90,{','.join(map(str, values))}\n"


@pytest.mark.parametrize("spelling", MESSY)
def test_messy_spellings_give_identical_stations(read, spelling):
    clean = transmitters(read(CLEAN))
    assert (clean[0].name, clean[1].erp_kw) == ("Ještěd", 0.5)
    assert transmitters(read(MESSY[spelling])) == clean


def test_the_function_gives_the_stations_that_the_command_prints():
    assert read_stations(SAMPLE).stations == radioshed_cli("stations", SAMPLE, "--json").json


def test_workbooks_and_layers_give_identical_stations(read, tmp_path):
    import geopandas
    import pandas

    clean = transmitters(read(CLEAN))
    frame = pandas.read_csv(tmp_path / "register.csv")
    frame.to_excel(tmp_path / "r.ods", index=False)
    frame.to_excel(tmp_path / "r.xlsx", index=False, startrow=2, startcol=1)
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    layer = geopandas.GeoDataFrame(frame, geometry=points)
    layer.to_crs(3857).to_file(tmp_path / "r.gpkg")
    layer.rename(columns={"frequency_mhz": "freq_mhz", "polarization": "pol"}).to_file(
        tmp_path / "r.shp"
    )
    layer.to_file(tmp_path / "r.gml")
    (tmp_path / "r.xsd").unlink()
    files = set(tmp_path.iterdir())
    for suffix in ("ods", "xlsx", "gpkg", "shp", "gml"):
        assert transmitters(read_stations(tmp_path / f"r.{suffix}")) == clean
    assert set(tmp_path.iterdir()) == files


def test_the_sheet_with_the_table_is_found(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Sites")
    for line in CLEAN.splitlines():
        sheet.append(line.split(","))
    book.save(tmp_path / "r.xlsx")
    assert names(read_stations(tmp_path / "r.xlsx")) == ["Ještěd", "Plzeň"]
    with pytest.raises(InputError, match="Did you mean 'Sites'"):
        read_stations(tmp_path / "r.xlsx", sheet="sites!")


@pytest.mark.parametrize(
    ("header", "cell", "erp_kw"),
    [
        ("ERP (dBm)", "60", 1),
        ("e.r.p. dBkW", "-10", 0.1),
        ("ERP (dBW)", "0", 0.001),
        ("ERP (mW)", "500", 0.0005),
        ("ERP (MW)", "1", 1000),
        ("ERP (kW)", "500 W", 0.5),
        ("EIRP (W)", "1640.6", 1),
        ("EIRP dBW", "32.15", 1),
        ("EMRP (kW)", "1", 3 / 1.6406),
        ("CMF (V)", "300", 3 / 1.6406),
    ],
)
def test_powers(read, header, cell, erp_kw):
    (station,) = transmitters(read(f"lat,lon,height_m,f_mhz,{header}\n50,14,30,600,{cell}"))
    assert station.radiated_kw == pytest.approx(erp_kw, rel=1e-4)


@pytest.mark.parametrize(
    ("headers", "cells", "cause"),
    [
        ("freq MHz,ERP", "600,10", "'ERP' has no unit"),
        ("freq MHz,erp_mw", "600,10", "has no unit"),
        ("freq MHz,Power (kW)", "600,10", "radiated or the transmitter's"),
        ("freq MHz,Power (kW),Gain (dB)", "600,10,3", "dBi, dBd"),
        ("freq MHz,ERP (kW),ERP (dBW)", "600,10,30", "disagree"),
        ("freq MHz,ERP (kW)", "600,10 dB", "has the unit 'dB'"),
        ("freq MHz,ERP (kW)", '600,"1,250"', "1250 or 1.25"),
        ("freq MHz,ERP (kW)", "600,650000", "Check its unit"),
        ("freq MHz,ERP (kW)", "600,0", "no power"),
        ("Frequency,ERP (kW)", "1287,1", "'Frequency' has no unit"),
        ("Frequency,EMRP (kW)", "648,1", "'Frequency' has no unit"),
        ("Channel,ERP (kW)", "32,1", "Set raster"),
        ("freq MHz,ERP (kW),Pol", "600,1,Q", "polarization = 'Q'"),
        ("freq MHz,Watts", "600,1", "no column gives the power"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(read, headers, cells, cause):
    with pytest.raises(InputError, match=cause):
        read(f"lat,lon,height_m,{headers}\n40,-80,30,{cells}")


def test_the_scenario_settles_what_headers_leave_open(read):
    register = read(
        "Who,B,L,Mast,Ch,P,Remark\nA,40,80,100,36,500,x\nB,41,81,,2,250,y",
        columns={"name": "Who", "lat": "B", "lon": 3, "height_ft": "Mast", "erp": "P"},
        units={"P": "W"},
        defaults={"height_amsl_m": 700, "role": "interferer"},
        raster="us",
        west_positive=True,
    )
    a, b = transmitters(register)
    assert (a.lon, a.height_m, a.height_amsl_m, a.frequency_mhz, a.erp_kw) == (
        -80,
        30.48,
        None,
        605,
        0.5,
    )
    assert (b.height_amsl_m, b.frequency_mhz, b.role) == (700, 57, "interferer")
    assert (register.columns["P"], register.unused_columns) == ("erp in W", ["Remark"])
    assert any("row 3: height_amsl_m = 700" in line for line in register.assumptions)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"columns": {"erp_kww": "x"}}, "Did you mean 'erp_kw'"),
        ({"columns": {"erp_w": "erp_kw"}}, "is in kW"),
        ({"columns": {"name": "nane"}}, "Did you mean 'name'"),
        ({"units": {"gain": "dBi"}}, "not a numeric column"),
        ({"units": {"erp": "hp"}}, "not a unit of erp"),
        ({"defaults": {"erp": 1}}, "no key 'erp'"),
        ({"filter": {"name": "Plzen"}}, "Did you mean 'Plzeň'"),
        ({"preset": "ofcom-fm"}, "is not a preset"),
        ({"crs": "EPSG:27700"}, "is projected"),
        ({"encoding": "ascii"}, "row 2: not ascii"),
        ({"encoding": "klingon"}, "cannot be read as"),
        ({"skip_bad": True}, "Did you mean 'skip_bad_rows'"),
    ],
)
def test_settings_that_would_do_nothing_are_errors(read, settings, cause):
    with pytest.raises(InputError, match=cause):
        read(CLEAN, **settings)


def test_all_bad_rows_are_reported_at_once_or_skipped_on_record(read):
    text = f"{HEADER}\nA,95,14,30,600,1\nB,50,14,30,600,1\n\nC,50,14,-3,600,1\nD,50,14,30,x,1\n"
    with pytest.raises(InputError, match=r"(?s)row 2: lat.*row 5: height_m.*row 6: frequency"):
        read(text)
    register = read(text, skip_bad_rows=True)
    assert names(register) == ["B"]
    assert "rows 2, 5-6" in register.warnings[0].message
    assert names(read(text, filter={"name": "b"})) == ["B"]


def test_every_bad_row_is_named_however_many(read):
    rows = "".join(f"A,50,14,30,600,x{number}\n" for number in range(300))
    with pytest.raises(InputError, match=r"^\S+ rows 2-301: for example, in row 2, .*'x0'.*cell.$"):
        read(f"{HEADER}\n{rows}")


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"filter": {"status": "Planned"}}, ["South spur"]),
        (
            {"filter": {"Name": ["*top", "Ridge*"], "ERP (W)": {"min": 0.5}}},
            ["Ridge relay", "North top"],
        ),
        ({"exclude": {"SFN": "Valley", "Frequency (MHz)": 650}}, ["West top"]),
        ({"frequency_range_mhz": [610, 650]}, ["South spur"]),
    ],
)
def test_filters(settings, kept):
    assert names(read_stations(SAMPLE, **settings)) == kept


def test_a_scenario_keeps_the_stations_near_its_area():
    scenario = Scenario(stations={"path": SAMPLE, "within_km": 5})
    register = read_register(scenario, lambda lon, lat: 111 * abs(lat - 36.65))
    (north, origin), (east, _) = register.stations
    assert (north.name, east.name, origin) == ("North top", "East knob", f"{SAMPLE}, row 4")
    assert (north.sfn, north.delay_us) == ("Valley", 4.5)
    with pytest.raises(InputError, match="within_km needs an area"):
        read_register(scenario, None)


def test_names_are_unique_whatever_the_order_and_the_filter(read):
    rows = [
        "A,50,14,30,98.1,1",
        "A,50,14,30,600,2",
        "A,51,14,30,600,3",
        "A,51,14,30,600,4",
        ",52,14,9,98,5",
    ]
    expected = ["A 98.1 MHz", "A 600 MHz at 50.0000, 14.0000"]
    expected += [
        "A 600 MHz at 51.0000, 14.0000 #1",
        "A 600 MHz at 51.0000, 14.0000 #2",
        "52.0000, 14.0000",
    ]
    assert names(read("\n".join([HEADER, *rows]))) == expected
    assert names(read("\n".join([HEADER, *rows[::-1]]))) == expected[::-1]
    assert names(read("\n".join([HEADER, *rows]), filter={"erp_kw": 4})) == expected[3:4]


def test_attenuations_count_from_true_north_whatever_the_azimuth(read):
    (station,) = transmitters(read(with_pattern(range(36))))
    assert (station.antenna, station.azimuth_deg) == ({"attenuation_db": list(range(36))}, 0)
    assert transmitters(read(with_pattern(range(0, -36, -1), "Az "))) == [station]
    assert transmitters(read(with_pattern(range(36), "heff_")))[0].effective_height_m == tuple(
        range(36)
    )


def test_unclear_patterns_are_refused(read):
    with pytest.raises(InputError, match="partly blank"):
        read(with_pattern([*range(35), ""]))
    with pytest.raises(InputError, match="cannot tell what"):
        read(with_pattern(range(36), "ERP"))
    with pytest.raises(InputError, match="relative field"):
        read(with_pattern([1] + [0.1] * 35))
    register = read(with_pattern([1] + [0.1] * 35), units={"attenuation": "field"})
    assert transmitters(register)[0].antenna == {"attenuation_db": [0] + [20] * 35}
    with pytest.raises(InputError, match=r"directional .*but has no pattern"):
        read(with_pattern(range(36)).replace(",350", ",351"))


def test_an_antenna_file_lies_beside_the_register(read, tmp_path):
    text = f"{HEADER},Antenna,Azimuth\nA,50,14,30,600,1,panel.msi,90"
    with pytest.raises(InputError, match=r"row 2: antenna 'panel\.msi' is not a file"):
        read(text)
    (tmp_path / "panel.msi").touch()
    (station,) = transmitters(read(text))
    assert (station.antenna, station.azimuth_deg) == (str(tmp_path / "panel.msi"), 90)


def test_beamwidths_make_a_sector_which_needs_its_azimuth(read):
    text = f"{HEADER},Beamwidth (°),Azimuth of lobe\nA,50,14,30,600,1,65,90"
    with pytest.raises(InputError, match="has a beamwidth, but no azimuth"):
        read(text)
    register = read(text, columns={"azimuth": "Azimuth of lobe"})
    assert transmitters(register)[0].antenna == {"type": "sector", "horizontal_beamwidth_deg": 65}


def test_the_antennas_height_goes_before_the_masts(read):
    register = read(f"Mast height (m),{HEADER}\n99,A,50,14,30,600,1")
    assert (transmitters(register)[0].height_m, register.unused_columns) == (
        30,
        ["Mast height (m)"],
    )


def test_a_preset_of_ones_own(tmp_path):
    (tmp_path / "own.toml").write_text(
        'crs = 32633\n[columns]\neasting = "R"\nnorthing = "H"\n[defaults]\nheight_m = 20\n'
        '[multiplexes]\nI = { channel = "K1", erp_w = "P1" }\nII = { channel = "K2", erp_w = "P2" }'
    )
    (tmp_path / "r.csv").write_text(
        "Name,R,H,K1,P1,K2,P2\nA,500000,5500000,21,10,22,20\nB,500000,5600000,23,30,,"
    )
    (tmp_path / "s.toml").write_text('[stations]\npath = "r.csv"\npreset = "own.toml"')
    register = read_register(Scenario.from_file(tmp_path / "s.toml"), None)
    found = [(s.name, s.lon, s.frequency_mhz, s.erp_kw) for s, _ in register.stations]
    assert found == [("A I", 15, 474, 0.01), ("A II", 15, 482, 0.02), ("B I", 15, 490, 0.03)]
    assert set(register.hashes) == {str(tmp_path / "r.csv"), str(tmp_path / "own.toml")}


def test_a_splat_site_counts_west_in_feet_with_eirp_in_dbm(read, tmp_path):
    (tmp_path / "splat.lrp").write_text("15\n0.005\n301\n145.5 ; MHz\n5\n1\n0.5\n0.5\n62.15 dBm\n")
    (station,) = transmitters(read("Hill\n50.5\n345.5\n100\n", "hill.qth"))
    assert (station.lon, station.height_m, station.polarization) == (14.5, 30.48, "vertical")
    assert (station.frequency_mhz, station.erp_kw) == (145.5, 1)


def test_itu_notices(read):
    register = read(NOTICE, "notices.txt")
    (station,) = transmitters(register)
    assert (station.name, station.lat, station.sfn) == ("Säntis", 47.25, "East")
    assert station.lon == pytest.approx(9 + 20.5 / 60)
    assert (station.erp_h_kw, station.erp_v_kw, station.antenna_h) == (10, 1, None)
    assert station.antenna_v == {"attenuation_db": list(range(36))}
    assert station.effective_height_m == tuple(range(1000, 1360, 10))
    with pytest.raises(InputError, match=r"line 5: .*SUPPRESS"):
        read(NOTICE.replace(b"ADD", b"SUPPRESS"), "notices.txt")
    with pytest.raises(InputError, match="ends before"):
        read(NOTICE[:400], "notices.txt")


def test_the_command_keeps_names_as_text_and_loads_nothing_heavy(tmp_path):
    odd = ["=1+1", "<script>", "../x", "007", "NULL", "#1"]
    rows = (f"{name},50,{number + 1},30,600,1" for number, name in enumerate(odd))
    (tmp_path / "r.csv").write_text("\n".join([HEADER.removesuffix("_kw"), *rows]))
    command = [sys.executable, "-X", "importtime", "-m", "radioshed", "stations", "r.csv", "--json"]
    done = subprocess.run(
        [*command, "--set", "units.erp=W"], cwd=tmp_path, capture_output=True, text=True
    )
    assert [(row["name"], row["erp_kw"]) for row in json.loads(done.stdout)] == [
        (n, 0.001) for n in odd
    ]
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pydantic" in imported
    assert not imported & {"numba", "pandas", "dask"}


def test_the_work_grows_with_the_rows_and_no_faster(read):
    def calls(count):
        chance = random.Random(1)
        rows = (f"Twin,50,14,30,{chance.choice([98, 600])},{chance.random()}" for _ in range(count))
        text, events = "\n".join([HEADER, *rows]), []
        sys.setprofile(lambda *_: events.append(None))
        try:
            assert len(read(text).stations) == count
        finally:
            sys.setprofile(None)
        return len(events)

    calls(10)
    assert calls(3000) < 10.5 * calls(300)


@pytest.mark.parametrize(
    ("name", "whole"),
    [
        *(("r.csv", whole) for whole in MESSY.values()),
        ("r.csv", with_pattern(range(36)).encode()),
        ("r.txt", NOTICE),
        ("r.qth", b"Hill\n50 30 0\n14.5\n100 m\n"),
    ],
    ids=range(7),
)
@given(
    at=st.floats(0, 1),
    cut=st.integers(0, 9),
    damage=st.binary(max_size=9) | st.text('0.,;-"e\n').map(str.encode),
)
def test_any_damage_gives_stations_or_an_input_error(read, tmp_path, name, whole, at, cut, damage):
    start = int(at * len(whole))
    (tmp_path / "r.lrp").write_bytes(b"15\n0.005\n301\n145\n5\n1\n0.5\n0.5\n" + damage + b"1")
    with suppress(InputError):
        found = names(read(whole[:start] + damage + whole[start + cut :], name))
        assert len(set(found)) == len(found) > 0
