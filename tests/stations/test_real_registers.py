"""The published registers, unedited."""

import csv
import functools
from collections import Counter

import numpy as np
import pytest
import rasterio

import radioshed
from radioshed.geo.geodesy import GEOD, transformer
from radioshed.stations.channels import centres_mhz
from radioshed.stations.registers.reading import read_account
from radioshed.stations.registers.settings import RegisterSettings
from shared_data import shared


@functools.cache
def loaded(name, **settings):
    register = read_account(shared(f"data/{name}"), RegisterSettings(**settings))
    stations = {station.name: station for station, _ in register.stations}
    assert len(stations) == len(register.stations)
    return register, stations


def on_borders_tiles(stations):
    return sum(55 <= s.lat <= 56 and -4 <= s.lon <= -2 for s in stations.values())


def test_ofcom_vhf():
    register, stations = loaded("stations/ofcom/TxParamsVHF.csv")
    assert (len(stations), len(register.skipped), on_borders_tiles(stations)) == (2088, 1, 66)
    (ashkirk,) = (s for name, s in stations.items() if name.lower() == "bbc radio 2, ashkirk")
    assert (ashkirk.frequency_mhz, ashkirk.lat, ashkirk.lon) == (89.1, 55.510631, -2.840766)
    assert (ashkirk.ground_m, ashkirk.height_m, ashkirk.polarization) == (303, 191, "mixed")
    assert (ashkirk.erp_h_kw, ashkirk.erp_v_kw) == (25, 20.320762)
    assert any("preset ofcom-vhf" in line for line in register.assumptions)
    assert any("Mhòr" in name for name in stations)


def test_ofcom_vhf_patterns_are_those_in_use_for_each_polarisation():
    _, stations = loaded("stations/ofcom/TxParamsVHF.csv")
    lines = shared("data/stations/ofcom/TxParamsVHF.csv").read_text("cp1252").splitlines()
    compared = Counter()
    for row in csv.reader(lines[1:]):
        station = stations.get(", ".join(" ".join(row[at].split()) for at in (1, 3)))
        for side, first in (("horizontal", 17), ("vertical", 53)):
            if station and station.polarization in (side, "mixed"):
                values = [float(cell) for cell in row[first : first + 36] if cell]
                assert station.component(side).antenna == (
                    {"attenuation_db": values} if values else None
                )
                compared[side] += bool(values)
    assert min(compared.values()) > 1000


def test_a_map_from_ofcom_vhf_has_each_polarisations_power_and_pattern(tmp_path):
    station = loaded("stations/ofcom/TxParamsVHF.csv")[1]["BBC Radio 2, Ashkirk"]
    path = shared("data/stations/ofcom/TxParamsVHF.csv")
    for side in ("horizontal", "vertical"):
        scenario = radioshed.Scenario(
            terrain={"path": shared("data/terrain/scottish_borders_1x2"), "missing": "skip"},
            area={"radius_km": 12, "resolution_m": 500},
            propagation={"model": "free-space"},
            receiver={"polarization": side},
            service={"threshold_dbuvm": 54},
            stations={"path": path, "within_km": 0, "frequency_range_mhz": [89.1, 89.1]}
            | {"filter": {"Site": "Ashkirk"}},
        )
        radioshed.run(scenario, tmp_path / side)
        with rasterio.open(tmp_path / side / "field_strength.tif") as raster:
            field = raster.read(1)
            rows, columns = np.nonzero(np.isfinite(field))
            lon, lat = transformer(str(raster.crs), "EPSG:4326").transform(
                *raster.xy(rows, columns)
            )
        azimuth, _, range_m = GEOD.inv(0 * lon + station.lon, 0 * lat + station.lat, lon, lat)
        part = station.component(side)
        pattern = np.interp(azimuth, range(0, 360, 10), part.antenna["attenuation_db"], period=360)
        # 1 kW ERP gives 106.92 dBµV/m at 1 km in free space.
        expected = 106.92 + 10 * np.log10(part.erp_kw / (range_m / 1000) ** 2) - pattern
        assert np.ptp(pattern) > 3
        assert np.abs(field[rows, columns] - expected)[range_m > 5000].max() < 0.1


def test_ofcom_dab():
    register, stations = loaded("stations/ofcom/TxParamsDAB.csv", preset="ofcom-dab")
    assert (len(stations), len(register.skipped), on_borders_tiles(stations)) == (1210, 4, 30)
    selkirk = stations["BBC National DAB, SELKIRK"]
    assert (selkirk.frequency_mhz, selkirk.erp_kw, selkirk.height_m) == (225.648, 9.772372, 167)
    network = [s for s in stations.values() if s.sfn == selkirk.sfn]
    assert network == [s for name, s in stations.items() if name.startswith("BBC National DAB,")]
    assert {s.frequency_mhz for s in stations.values()} <= set(centres_mhz("dab").values())
    assert [w.code for w in register.warnings] == ["rows_without_power", "antenna_on_ground"]


def test_ofcom_am_is_in_kilohertz_and_emrp():
    _, stations = loaded("stations/ofcom/TxParamsAM.csv")
    first = next(iter(stations.values()))
    assert (len(stations), first.frequency_mhz, first.emrp_kw) == (174, 1.287, 0.001)
    assert sum(s.antenna is not None for s in stations.values()) == 35


def test_ofcom_tv_has_a_station_for_each_multiplex():
    register, stations = loaded("stations/ofcom/700-plan-clearance.csv")
    assert len(stations) + len(register.skipped) == 3751
    assert (
        len({origin for _, origin in register.stations + [(0, o) for o, _ in register.skipped]})
        == 1159
    )
    selkirk = stations["Selkirk PSB1"]
    on_grid = transformer("EPSG:4326", "EPSG:27700").transform(selkirk.lon, selkirk.lat)
    assert on_grid == pytest.approx((350060, 629410), abs=0.1)
    assert (selkirk.ground_m, selkirk.height_m, selkirk.polarization) == (290, 232, "horizontal")
    assert (selkirk.frequency_mhz, selkirk.erp_kw) == (562, 10)
    assert 49.2 < stations["Fremont Point PSB1"].lat < 49.3  # a negative northing, on Jersey
    assert loaded("stations/ofcom/700-plan-clearance.xlsx")[1] == stations


def test_ofcom_tv_second_sheet():
    register, stations = loaded("stations/ofcom/700-plan-clearance.xlsx", sheet=2)
    assert len({origin for _, origin in register.stations}) == 79
    assert (stations["Angus LTVMux"].frequency_mhz, stations["Angus LTVMux"].height_m) == (578, 117)


def test_fcc():
    register, stations = loaded("stations/fcc/us_station_baseline_2014may20.csv")
    assert (len(stations), len(register.skipped)) == (2270, 20)
    kakm = stations["KAKM"]
    assert kakm.lat == pytest.approx(61 + 25 / 60 + 22 / 3600, abs=1e-8)
    assert kakm.lon == pytest.approx(-149 - 52 / 60 - 20 / 3600, abs=1e-8)
    assert (kakm.frequency_mhz, kakm.erp_kw, kakm.height_amsl_m) == (183, 50, 271.2)
    assert (kakm.height_m, kakm.effective_height_m, kakm.sfn) == (None, 240, None)
    assert sum(s.effective_height_m is None for s in stations.values()) == 433
    assert sum(s.sfn is not None for s in stations.values()) == 93 - 20


def test_splat_site():
    register, stations = loaded("antennas/splat/wnju-dt.qth")
    wnju = stations["WNJU-DT"]
    assert (wnju.lat, wnju.lon) == pytest.approx((40 + 2888 / 3600, -74 - 887 / 3600), abs=1e-8)
    assert (wnju.height_m, wnju.frequency_mhz, wnju.erp_kw) == (98.5, 605, 650)
    assert wnju.antenna.endswith("wnju-dt.az")
    assert len(register.hashes) == 2
