import json
import math

import numpy as np
import pytest
from pytest import approx

import radioshed
from command_line import radioshed_cli
from made_jobs import (
    CHECKOUT,
    free_space_dbuvm,
    in_free_space,
    offset,
    pixel_near,
    raster,
    scenario,
    station,
)
from made_terrain import HOME, made_raster
from radioshed import InputError
from radioshed.models.registry import MODELS
from radioshed.report.link_plot import link_figure
from radioshed.studies.link.link import link

DEMO = CHECKOUT / "configs" / "demo.toml"
COVER = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}
PANEL = {"antenna": str(CHECKOUT / "data_samples" / "uhf_panel.msi"), "azimuth_deg": 70}
BEHIND_A_RIDGE = (36.65, -84.19)


def coast(tmp_path, **tables):
    """Low land out to 10 km east of the mast, and then sea."""
    path = made_raster(tmp_path / "coast.tif", lambda east, _: 20.0 * (east < 1e4), HOME, 4e4, 400)
    mast = station(lat=HOME.lat, lon=HOME.lon, height_m=100)
    lon, lat = HOME.along(np.array(90.0), np.array(35_000.0))
    return scenario(mast, terrain={"path": path}, **tables), (float(lat), float(lon))


@pytest.mark.parametrize("model", MODELS)
def test_the_field_is_that_of_the_exact_map_with_a_pattern_and_land_cover(model, tmp_path):
    frequency_mhz = {"ground-wave": 1, "sky-wave": 4}.get(model, 600)
    job = scenario(
        station(frequency_mhz=frequency_mhz, polarization="vertical", tilt_deg=2, **PANEL)
        | ({"effective_height_m": [100, 300, 50]} if model == "fcc" else {}),
        area={"radius_km": 4, "resolution_m": 400},
        propagation={"model": model, "precision": "exact"},
        land_cover=COVER,
    )
    result = radioshed.run(job, tmp_path)
    gains_db = set()
    for east_km, north_km in [(3, 1), (-2, -2.5), (0.3, 0.2)]:
        at, lat, lon = pixel_near(result, east_km, north_km)
        found = link(job, (lat, lon))
        mapped_dbuvm = raster(result, "field_strength")[at]
        assert found["field_strength_dbuvm"] == approx(mapped_dbuvm, abs=0.01)
        assert sum(found["losses"].values()) == approx(found["basic_loss_db"], abs=1e-5)
        gains_db.add(round(found["antenna_gain_db"]))
    assert len(gains_db) > 1
    assert any(link(job, offset(-2, -2.5))["profile"]["clutter_m"])


def test_p1546_does_not_jump_with_the_last_bit_of_a_distance():
    """On five steps, a sample lies just where the mean terrain begins."""
    job = scenario(propagation={"model": "p1546"})
    heights_m = [link(job, offset(0.5 + n * 1e-7, 0))["details"]["h1_m"] for n in range(20)]
    assert np.ptp(heights_m) < 0.01


def test_levels_in_free_space_beyond_the_radius_follow_friis():
    mast, point = station(erp_w=100), offset(30, -40)
    receiver = {"bandwidth_mhz": 8, "noise_figure_db": 7, "snr_db": 20}
    service = {"threshold_dbuvm": None, "receiver": receiver}
    found = link(in_free_space(mast, receiver={"gain_dbi": 12}, service=service), point)
    power_dbm = 50 + 2.15 + 12 - (32.45 + 20 * math.log10(600 * 50))
    noise_dbm = -173.98 + 10 * math.log10(8e6) + 7
    assert found["distance_km"] == approx(50)
    assert found["field_strength_dbuvm"] == approx(free_space_dbuvm(mast, *point), abs=0.01)
    assert found["received_power_dbm"] == approx(power_dbm, abs=0.02)
    assert found["snr_db"] == approx(power_dbm - noise_dbm, abs=0.02)
    assert found["margin_db"] == approx(found["snr_db"] - 20)
    assert not found["warnings"]


def test_clearance_over_a_smooth_earth_is_that_of_the_closed_form():
    job = in_free_space(station(height_m=50, frequency_mhz=3000), receiver={"height_m": 50})
    found = link(job, offset(40, 0))
    radius_km = found["effective_earth_radius_km"]
    assert found["horizons"] is None
    assert found["clearance"]["distance_km"] == approx(20)
    assert found["clearance"]["clearance_m"] == approx(50 - 1000 * 20**2 / (2 * radius_km))
    assert found["clearance"]["fresnel_radius_m"] == approx(17.32 * math.sqrt(10 / 3), abs=0.02)
    beyond = link(job, offset(100, 0))["horizons"]
    assert beyond["rx_distance_km"] == approx(math.sqrt(0.1 * radius_km), abs=0.06)
    assert beyond["tx_elevation_deg"] == approx(-math.degrees(math.sqrt(0.1 / radius_km)), abs=1e-3)


def test_each_clearing_height_gives_just_its_clearance_when_run_again():
    def clearance(tx_height_m=30, rx_height_m=10):
        job = scenario(
            station(height_m=tx_height_m), receiver={"height_m": rx_height_m}, land_cover=COVER
        )
        return link(job, BEHIND_A_RIDGE)["clearance"]

    first = clearance()
    assert not first["is_line_of_sight"]
    assert [each["fresnel_clearance"] for each in first["clearing_heights"]] == [0, 0.6, 1]
    for each in first["clearing_heights"]:
        for end in ("tx_height_m", "rx_height_m"):
            again = clearance(**{end: each[end]})
            assert again["fresnel_clearance"] == approx(each["fresnel_clearance"], abs=1e-6)


def test_models_side_by_side_are_each_sampled_as_when_alone(tmp_path):
    job, point = coast(tmp_path, propagation={"time_percent": 1, "delta_n": 50})
    together = link(job, point, models="p1812, p1546")
    alone = [link(job, point, models=[name]) for name in ("p1812", "p1546")]
    assert together["models"] == [each["models"][0] for each in alone]
    assert [set(each["profile"]["zone"]) for each in alone] == [{1, 3}, {1, 4}]
    assert [warning["message"] for warning in together["warnings"]] == [
        "Without effect on p1546 in this scenario: propagation.delta_n."
    ]
    assert together["alternative_losses"].keys() == {"troposcatter_loss_db", "ducting_loss_db"}
    assert "Sea" in [text.get_text() for text in link_figure(together).legends[0].texts]


def test_the_profile_gives_the_same_loss_through_path_loss():
    job = radioshed.Scenario.from_file(DEMO, {"propagation.n0": 325})
    found = link(job, BEHIND_A_RIDGE, models="itm")
    radio = {"frequency_mhz": 600, "tx_height_m": 30, "rx_height_m": 10, "n0": 325}
    again = radioshed.path_loss("itm", radioshed.Profile(**found["profile"]), **radio)
    assert again.basic_loss_db == approx(found["basic_loss_db"])
    (doubt,) = again.warnings
    assert "receiver's horizon" in doubt.message
    assert doubt.message in [warning["message"] for warning in found["warnings"]]


def test_without_a_name_the_strongest_wanted_station_is_taken_and_stated():
    near, loud = station("Near", 1, 0), station("Loud", -3, 0, erp_w=1000, radius_km=6)
    job = in_free_space(near, loud, station("Foreign", 2, 1, erp_w=1e6, role="interferer"))
    found = link(job, offset(2, 0))
    assert found["transmitter"]["name"] == "Loud"
    assert "'Loud', the strongest" in found["assumptions"][0]
    assert link(job, offset(1.02, 0))["transmitter"]["name"] == "Near"
    assert link(job, offset(2, 0), station="Foreign")["transmitter"]["name"] == "Foreign"
    # As on the map, a station does not serve beyond its radius; beyond all, the strongest does.
    assert [link(job, offset(km, 0))["transmitter"]["name"] for km in (4, 9)] == ["Near", "Loud"]


@pytest.mark.parametrize("missing", ["error", "skip"])
def test_only_the_path_needs_terrain(missing):
    job = scenario(station(east_km=10), terrain={"missing": missing})
    assert link(job, offset(-10, 0))["distance_km"] == approx(20)
    with pytest.raises(InputError, match=r"lacks terrain.*N36W085") as refusal:
        link(job, offset(20, 0))
    assert "radius" not in str(refusal.value)  # the cure for a map


def test_sky_wave_rays_land_at_the_receiver_and_are_drawn():
    mast = station(frequency_mhz=9)
    job = scenario(mast, terrain=None, propagation={"model": "sky-wave"})
    found = link(job, offset(1500, 0))
    assert found["clearance"] is None
    assert found["elevation_deg"] == approx(found["rays"][0]["elevation_deg"])
    power = sum(10 ** (-ray["loss_db"] / 10) for ray in found["rays"])
    assert -10 * math.log10(power) == approx(found["basic_loss_db"], abs=0.01)
    assert [ray["distance_km"][-1] for ray in found["rays"]] == approx(
        [1500] * len(found["rays"]), rel=0.01
    )
    assert link_figure(found).legends[0].texts[0].get_text().startswith(found["rays"][0]["name"])


def test_the_command_prints_a_table_or_json_and_draws(tmp_path):
    plot, words = tmp_path / "path.png", ("link", DEMO, "--set", "receiver.height_m=2")
    found = radioshed_cli(*words, "--to", "36.65,-84.19", "--json", "--plot", plot).json
    assert found["margin_db"] == approx(found["field_strength_dbuvm"] - 56)
    assert found["receiver"]["height_over_terrain_m"] == 2
    assert found["edges_km"][0] == approx(found["horizons"]["tx_distance_km"])
    assert plot.read_bytes().startswith(b"\x89PNG")
    table = radioshed_cli(*words, "--to", "36°39'N 84°11'24\"W", "--model", "p1812,hata").out
    (margin,) = (line for line in table.splitlines() if "margin, dB" in line)
    assert float(margin.split()[-2]) == approx(found["margin_db"], abs=0.006)


@pytest.mark.parametrize("to", ["-34,-58", "-34.0, -58.0", "34S 58W", "-34,0;-58,0"])
def test_a_point_south_and_west_may_be_spelt_in_several_ways(to, tmp_path):
    keys = station(lat=-34.1, lon=-58.1)
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    path = tmp_path / "scenario.toml"
    path.write_text("\n".join(['propagation.model = "free-space"', "[[transmitters]]", *lines]))
    found = radioshed_cli("link", path, "--to", to, "--json").json
    assert (found["receiver"]["lat"], found["receiver"]["lon"]) == (-34, -58)
    assert found["margin_db"] is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--to", "there"], "is not a position"),
        (["--to", "95,3"], "is not a position"),
        (["--to", "-84.19,36.65"], "latitude first"),
        (["--from", "Ridge"], "no transmitter 'Ridge'"),
        (["--model", "p1812,p1564"], "Did you mean 'p1546'"),
        (["--model", "ground-wave"], "ground-wave covers"),
        (["--plot", "path.gif"], "must end in"),
    ],
)
def test_bad_options_are_explained(words, message):
    done = radioshed_cli("link", DEMO, "--to", "36.65,-84.19", *words, status=2)
    assert message in done.err
    assert not done.out
