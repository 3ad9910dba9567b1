"""A receiver at a fixed altitude: `receiver.height_amsl_m`."""

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

import radioshed
from made_jobs import SAMPLE_TERRAIN, codes, offset, pixel_near, raster, scenario, station
from made_points import fields, predicted
from made_radials import assert_sweep_equals_single_paths, fans
from made_terrain import HOME, made_raster
from radioshed import InputError, Profile, path_loss
from radioshed.models.registry import model_class
from shared_data import vectors

RADIO = {"frequency_mhz": 125, "tx_height_m": 20}
SETTINGS = [
    ("p1812", {"time_percent": 1}),
    ("p1812", {"location_percent": 90, "location_area_width_m": 500}),
    ("p452", {}),
    ("itm", {}),
    ("free-space", {}),
    ("physical", {"troposcatter": True}),
    ("physical", {"diffraction": "deygout", "reflection": True}),
    ("physical", {"diffraction": "rounded"}),
]


def at_altitude(altitude_m, *transmitters, **tables):
    tables["receiver"] = {"height_amsl_m": altitude_m} | tables.get("receiver", {})
    return scenario(*transmitters, **tables)


def over_made_ground(folder, height_at, altitude_m, *transmitters, **tables):
    """Terrain out to 400 km around `HOME`."""
    path = folder / "ground.tif"
    made_raster(path, height_at, half_m=400_000, cell_m=2000)
    tables["propagation"] = {"delta_n": 45, "n0": 325}
    terrain = {"path": path, "missing": "skip", "sea_rule": "none"}
    tables["area"] = {"resolution_m": 4000, "profile_step_m": 1000} | tables["area"]
    return at_altitude(altitude_m, *transmitters, terrain=terrain, **tables)


def radio_at(east_km=0.0, **keys):
    lon, lat = HOME.along(np.array([90.0]), np.array([1000.0 * east_km]))
    return station(lat=lat[0], lon=lon[0], frequency_mhz=1000, **keys)


@pytest.mark.parametrize(("name", "own"), SETTINGS)
def test_a_path_has_the_loss_of_the_height_above_its_ground(name, own):
    random = np.random.default_rng(1)
    for above_m in (1.5, 40, 700, 2000):
        ground_m = 500 + np.cumsum(random.normal(0, 25, 200))
        profile = Profile(np.arange(200) * 0.4, ground_m)
        flying = path_loss(name, profile, rx_height_amsl_m=ground_m[-1] + above_m, **RADIO, **own)
        standing = path_loss(name, profile, rx_height_m=above_m, **RADIO, **own)
        assert flying.basic_loss_db == pytest.approx(standing.basic_loss_db, abs=1e-6)
        assert flying.causes == pytest.approx(standing.causes, abs=1e-6)
        assert flying.details == standing.details


@pytest.mark.parametrize(("name", "own"), SETTINGS[:-1])
@settings(max_examples=8)
@given(fan=fans(), above_m=st.sampled_from([3, 60, 900]))
def test_a_sweep_equals_single_paths(name, own, fan, above_m):
    altitude_m = float(np.median(fan.height_m)) + above_m
    model = model_class(name)(rx_height_amsl_m=altitude_m, **RADIO, **own)
    assert_sweep_equals_single_paths(model, fan._replace(height_m=fan.height_m.clip(0, 4000)))


@pytest.mark.parametrize("name", ["p1812", "itm", "physical"])
def test_median_losses_in_sight_are_near_those_of_p528(name):
    """That Recommendation has a smooth earth, a reflected ray and air that thins with height."""
    errors_db = []
    for record in vectors("p528"):
        case = record["inputs"]
        low_m, high_m, length_km = case["low_height_m"], case["high_height_m"], case["distance_km"]
        is_covered = low_m <= 1000 and 500 <= high_m <= 3000 and case["frequency_mhz"] <= 6000
        is_in_sight = 1 <= length_km < 0.8 * 4.12 * (low_m**0.5 + high_m**0.5)
        if is_covered and is_in_sight and case["time_percent"] == 50:
            heights = {"tx_height_m": low_m, "rx_height_amsl_m": high_m}
            radio = {key: case[key] for key in ("frequency_mhz", "polarization")}
            found = path_loss(name, Profile.flat(length_km), **heights, **radio)
            errors_db.append(found.basic_loss_db - record["expected"]["basic_loss_db"])
    assert len(errors_db) >= 4
    assert np.abs(errors_db).max() < 2


@pytest.mark.parametrize("name", ["p1812", "itm"])
def test_a_map_agrees_with_exact_profiles_links_and_points(name, tmp_path):
    def job(precision):
        propagation = {"model": name, "precision": precision}
        return at_altitude(900, station(east_km=4), propagation=propagation, area={"radius_km": 7})

    fast, exact = (radioshed.run(job(each), out=tmp_path / each) for each in ("fast", "exact"))
    field, exact_field = raster(fast, "field_strength"), raster(exact, "field_strength")
    assert np.nanpercentile(np.abs(field - exact_field), 99) <= model_class(name).map_error_db
    for east_km, north_km in ((7, 3), (9, -2), (0, 4)):
        at, lat, lon = pixel_near(exact, east_km, north_km)
        flying = radioshed.link(job("fast"), (lat, lon))
        height_m = 900 - flying["receiver"]["terrain_ground_m"]
        assert flying["receiver"]["height_over_terrain_m"] == height_m
        tables = {"propagation": {"model": name}, "receiver": {"height_m": height_m}}
        standing = radioshed.link(scenario(station(east_km=4), **tables), (lat, lon))
        assert flying["clearance"]["clearance_m"] == pytest.approx(
            standing["clearance"]["clearance_m"]
        )
        at_point = fields(job("fast"), tmp_path, [lat], [lon])[0]
        levels = [exact_field[at], flying["field_strength_dbuvm"], at_point]
        assert levels == pytest.approx([standing["field_strength_dbuvm"]] * 3, abs=0.02)


def test_ground_above_the_altitude_is_not_served(tmp_path):
    """The mast stands on the ridge, above the altitude, beside a second one on its channel."""
    job = at_altitude(
        700,
        station(erp_w=1e4),
        station("B", east_km=6, role="interferer"),
        service={"protection_ratio_db": 10},
        outputs={"layers": ["line_of_sight", "basic_loss"]},
        propagation={"precision": "exact"},
    )
    result = radioshed.run(job, out=tmp_path / "map")
    assert result.summary["computed_area_km2"] == pytest.approx(np.pi * 16, rel=0.01)
    with rasterio.open(SAMPLE_TERRAIN) as terrain:
        places = [
            pixel_near(result, *km) for km in np.random.default_rng(2).uniform(-2, 2, (30, 2))
        ]
        ground_m = np.array([next(terrain.sample([(lon, lat)]))[0] for _, lat, lon in places])
    rows, columns = np.array([at for at, _, _ in places]).T
    is_high, is_low = ground_m > 740, ground_m < 660
    assert min(is_high.sum(), is_low.sum()) >= 5
    for layer, value in {"service_area": 0, "line_of_sight": 0, "field_strength": -999}.items():
        assert (raster(result, layer)[rows, columns][is_high] == value).all()
    assert raster(result, "service_area")[rows, columns][is_low].mean() > 0.5

    _, lat, lon = places[int(np.argmax(ground_m))]
    path = radioshed.link(job, (lat, lon), plot=tmp_path / "link.png")
    assert (path["served"], path["field_strength_dbuvm"], path["clearance"]) == (False, None, None)
    assert "receiver_in_ground" in {warning["code"] for warning in path["warnings"]}
    _, table = predicted(job, tmp_path, {"lat": [lat], "lon": [lon]})
    assert (table["served"], table["not_computed"]) == (["0"], [""])

    with rasterio.open(result.folder / "field_strength.tif") as layer:
        assert layer.tags()["receiver_height_amsl_m"] == "700"
        assert not {"receiver_height_m", "assumed_clutter"} & layer.tags().keys()
    assert "700 m above sea level" in (result.folder / "report.html").read_text(encoding="utf-8")
    assert result.summary["scenario"]["receiver"].keys() >= {"height_amsl_m"}
    assert "height_m" not in result.summary["scenario"]["receiver"]
    assert "ignored_setting" not in codes(result)


@pytest.mark.parametrize("altitude_m", [700, 3000])
def test_service_over_a_plain_is_free_space_out_to_the_radio_horizon(altitude_m, tmp_path):
    """On a plain at 200 m; k is 1.40."""
    horizon_km = 3.57 * np.sqrt(1.40) * (np.sqrt(30) + np.sqrt(altitude_m - 200))
    threshold_dbuvm = 76.92 - 20 * np.log10(horizon_km) - 12  # about that of a grazing ray
    tables = {"area": {"radius_km": "auto"}, "service": {"threshold_dbuvm": threshold_dbuvm}}
    job = over_made_ground(tmp_path, lambda e, n: 200 + 0 * e, altitude_m, radio_at(), **tables)
    summary = radioshed.run(job).summary
    assert np.sqrt(summary["served_area_km2"] / np.pi) == pytest.approx(horizon_km, rel=0.05)
    assert not summary["truncated_by_radius"]
    for ground_km in (2.0, 0.6 * horizon_km):
        place = radio_at(ground_km)
        slant_km = np.hypot(ground_km, (altitude_m - 230) / 1000)
        found_dbuvm = radioshed.link(job, (place["lat"], place["lon"]))["field_strength_dbuvm"]
        assert found_dbuvm == pytest.approx(76.92 - 20 * np.log10(slant_km), abs=0.1)


def test_the_automatic_radius_passes_ground_above_the_altitude(tmp_path):
    def cone_m(east_m, north_m):
        return np.maximum(2000 - 0.05 * np.hypot(east_m, north_m), 100)

    tables = {"area": {"radius_km": "auto"}, "service": {"threshold_dbuvm": 37}}
    job = over_made_ground(tmp_path, cone_m, 1000, radio_at(height_m=200), **tables)
    (row,) = radioshed.check(job)["transmitters"]
    assert 99 < row["radius_km"] < 115  # free space ends at 99 km, and the cone at 20 km


def test_an_interferer_reaches_as_far_as_the_aircraft_sees(tmp_path):
    """From 230 km it is in sight at 3000 m, and far beyond the horizon of a hilltop."""
    stations = radio_at(), radio_at(230, name="B", role="interferer", erp_w=0.1)
    service = {"threshold_dbuvm": 30, "protection_ratio_db": 20}
    tables = {"area": {"radius_km": 40}, "service": service}
    job = over_made_ground(tmp_path, lambda e, n: 0 * e + 5, 3000, *stations, **tables)
    place = radio_at(38)
    path = radioshed.link(job, (place["lat"], place["lon"]))
    assert path["worst_interferer"] == "B"
    in_free_space_dbuvm = 66.92 - 20 * np.log10(192) + 20
    assert 0 < path["usable_field_dbuvm"] - in_free_space_dbuvm < 6  # with a rare enhancement
    usable_dbuvm = radioshed.run(job).array("usable_field").max()
    assert usable_dbuvm == pytest.approx(path["usable_field_dbuvm"], abs=0.5)


@pytest.mark.parametrize(
    ("altitude_m", "tables", "words"),
    [
        (900, {"receiver": {"height_m": 10}}, "each place the receiver"),
        (900, {"propagation": {"model": "p1546"}}, "p1546 is for a receiver near the ground"),
        (900, {"propagation": {"model": "hata"}}, "hata is for a receiver near the ground"),
        (900, {"receiver": {"building": "traditional"}}, "building is for a receiver on the"),
        (900, {"service": {"system": "dvb-t2", "threshold_dbuvm": None}}, "is for 10 m above"),
        (900, {"terrain": None, "propagation": {"model": "free-space"}}, "height is unknown"),
        (3600, {}, "p1812 covers up to 3000 m.*physical"),
        (35_000, {}, "height_amsl_m"),
    ],
)
def test_what_cannot_be_computed_is_refused_by_the_check(altitude_m, tables, words):
    with pytest.raises(InputError, match=words):
        radioshed.check(at_altitude(altitude_m, **tables))


def test_the_range_of_heights_is_counted_from_each_receivers_ground(tmp_path):
    job = at_altitude(3600)
    assert radioshed.link(job, offset(0.3, 0.3))["receiver"]["height_over_terrain_m"] < 3000
    with pytest.raises(InputError, match="covers up to 3000 m"):
        radioshed.link(job, offset(8, 0))
    with pytest.raises(InputError, match="the table gives heights"):
        fields(at_altitude(900), tmp_path, [36.6], [-84.2], height_m=[900])
    with pytest.raises(InputError, match="a calibration is for receivers on the ground"):
        radioshed.calibrate(at_altitude(900), tmp_path / "in.csv", tmp_path / "fit.toml")
