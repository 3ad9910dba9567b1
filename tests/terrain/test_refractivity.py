import numpy as np
import pytest

import radioshed
from made_terrain import GEOD, check, made_raster, says, scenario_of
from radioshed import InputError
from radioshed.geo.geodesy import Site
from radioshed.terrain.refractivity import RefractivityMaps, usual_refractivity

LAT, LON = np.meshgrid(np.linspace(90, -90, 121), np.linspace(0, 360, 241), indexing="ij")


@pytest.fixture
def folder(tmp_path):
    np.savetxt(tmp_path / "DN50.TXT", 45 + LAT / 10 + LON / 100, "%9.3f", newline="\r\n")
    np.savetxt(tmp_path / "n050.txt", 320 + LAT * LON / 1000, "%.6f")
    return tmp_path


@pytest.mark.parametrize(("lat", "lon"), [(49.4, 13.6), (-33.3, -70.7), (90, 0), (-90, -1e-9)])
def test_a_bilinear_map_is_reproduced(folder, lat, lon):
    maps, east = RefractivityMaps(folder), lon % 360
    assert maps.at(lat, lon) == pytest.approx((45 + lat / 10 + east / 100, 320 + lat * east / 1000))
    assert len(set(maps.hashes.values())) == 2


@pytest.mark.parametrize("content", [b"", b"1 2\n3", b"\xff\x00", b"45 " * 241 + b"\n", None])
def test_a_wrong_file_is_refused(folder, content):
    (folder / "DN50.TXT").write_bytes(
        (folder / "n050.txt").read_bytes() if content is None else content
    )
    with pytest.raises(InputError, match=r"DN50\.TXT: is not the ITU's map"):
        RefractivityMaps(folder)


def test_a_folder_without_the_maps_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"holds DN50\.TXT"):
        RefractivityMaps(tmp_path / "absent")


@pytest.mark.parametrize(
    ("lat", "lon", "delta_n", "n0"),  # read from the ITU's maps
    [(49.4, 13.5, 36, 323), (1.3, 103.8, 61, 385), (-3, -60, 55, 377), (78, 15, 36, 312)],
)
def test_the_usual_air_is_near_that_of_the_itu(lat, lon, delta_n, n0):
    assert usual_refractivity(lat, lon) == pytest.approx((delta_n, n0), abs=7)


def test_the_usual_air_has_no_seam():
    for lon in (0, 180):
        assert usual_refractivity(5, lon - 1e-6) == usual_refractivity(5, 1e-6 - lon)


@pytest.mark.parametrize("model", ["p1812", "p452", "physical", "itm"])
def test_a_scenario_takes_the_air_of_its_station_and_states_it(tmp_path, model):
    site = Site(-3, -60)
    plain = made_raster(tmp_path / "dem.tif", lambda *_: 150.0, site, 160_000, 4000)
    delta_n, n0 = usual_refractivity(site.lat, site.lon)
    air = {"n0": n0} if model == "itm" else {"delta_n": delta_n, "n0": n0}
    lon, lat, _ = GEOD.fwd(site.lon, site.lat, 0, 150_000)
    found = radioshed.link(scenario_of(site, model=model, terrain=plain), (lat, lon))
    level = radioshed.Profile(np.linspace(0, 150, 1501), np.full(1501, 150.0))
    ends = {"frequency_mhz": 600, "tx_height_m": 40, "rx_height_m": 10}
    tropical, usual = (radioshed.path_loss(model, level, **ends, **keys) for keys in (air, {}))
    assert found["basic_loss_db"] == pytest.approx(tropical.basic_loss_db, abs=0.05)
    assert tropical.basic_loss_db < usual.basic_loss_db - 2
    assert says(found, " and ".join(f"{key} = {value}" for key, value in air.items()))


@pytest.mark.parametrize(
    ("model", "given", "taken"),
    [
        ("p1812", {"delta_n": 50}, {"n0"}),
        ("p1812", {"delta_n": 50, "n0": 300}, set()),
        ("physical", {"k_factor": 1}, {"n0"}),
        ("physical", {"refraction": "weather"}, set()),
        ("p1546", {}, set()),
    ],
)
def test_what_the_user_says_of_the_air_comes_first(tmp_path, model, given, taken):
    plain = made_raster(tmp_path / "dem.tif", lambda *_: 150.0)
    told = check(model=model, terrain=plain, propagation=given)["assumptions"]
    stated = " ".join(line for line in told if "GPT2w" in line)
    assert {key for key in ("delta_n", "n0") if f"{key} = " in stated} == taken
