"""Interference from scenario to raster; in free space each figure can be worked by hand."""

import numpy as np
import pytest

import radioshed
from made_jobs import (
    GEOD,
    free_space_dbuvm,
    in_free_space,
    pixel_near,
    raster,
    scenario,
    station,
)
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map

RATIO = {"threshold_dbuvm": 50, "protection_ratio_db": 8}
LAYERS = ("margin", "usable_field", "location_probability", "worst_interferer", "service_area")


def power_sum(*levels_db):
    return 10 * np.log10(sum(10 ** (level / 10) for level in levels_db))


@pytest.mark.parametrize("east_km", [6, 90])
def test_an_interferer_counts_near_and_far_beyond_the_wanted_radius(tmp_path, east_km):
    wanted, other = station(), station("B", east_km, 0, role="interferer", erp_w=east_km / 3)
    result = radioshed.run(in_free_space(wanted, other, service=RATIO), tmp_path)
    for place in [(3, 0), (0, -3.5), (-1, 1)]:
        at, lat, lon = pixel_near(result, *place)
        usable = power_sum(50, free_space_dbuvm(other, lat, lon) + 8)
        assert raster(result, "usable_field")[at] == pytest.approx(usable, abs=0.02)
        margin = free_space_dbuvm(wanted, lat, lon) - usable
        assert raster(result, "margin")[at] == pytest.approx(margin, abs=0.02)
        assert raster(result, "worst_interferer")[at] == 2
    assert result.summary["computed_area_km2"] == pytest.approx(np.pi * 16, rel=0.01)
    np.testing.assert_array_equal(
        raster(result, "service_area") == 1, raster(result, "margin") >= 0
    )


@pytest.mark.parametrize("synchronization", ["first", "mean"])
def test_a_member_moves_the_window_beyond_its_own_radius_too(tmp_path, synchronization):
    radio = {"frequency_mhz": 602, "erp_w": 0.01, "sfn": "One"}
    service = {"system": "dvb-t", "guard_interval": "1/4", "synchronization": synchronization}
    margins_db = []
    for radius_km in (1, 9):
        stations = station(**radio, delay_us=200), station("Early", 3, radius_km=radius_km, **radio)
        result = radioshed.run(in_free_space(*stations, service=service), tmp_path / str(radius_km))
        margins_db.append(raster(result, "margin")[pixel_near(result, -1, 0)[0]])
    assert margins_db[0] == pytest.approx(margins_db[1], abs=0.01)


def test_another_channel_adds_a_service_and_no_interference(tmp_path):
    job = in_free_space(station(), station("B", 2, 0, frequency_mhz=700), service=RATIO)
    result = radioshed.run(job, tmp_path)
    assert result.served_area_km2 == result.summary["noise_limited_area_km2"]
    count = raster(result, "service_count")
    assert [count[pixel_near(result, km, 0)[0]] for km in (-3, 1, 5)] == [1, 2, 1]


def test_no_bit_depends_on_the_cut_or_on_the_order_of_stations(tmp_path):
    stations = [station(), station("B", 5, 2), station("C", -9, -9, role="interferer", erp_w=30)]
    first = radioshed.run(scenario(*stations, service=RATIO), tmp_path / "first", workers=1)
    small = {"sector_samples": 9000, "tile_px": 40}
    second = radioshed.run(
        scenario(*stations[::-1], service=RATIO, compute=small), tmp_path / "second"
    )
    for name in set(LAYERS) - {"worst_interferer"}:
        assert raster(first, name).tobytes() == raster(second, name).tobytes(), name
    without = radioshed.run(scenario(*stations[:2], service=RATIO), tmp_path / "first_two")
    assert not (raster(first, "margin") > raster(without, "margin")).any()
    assert first.served_area_km2 < without.served_area_km2 < first.summary["noise_limited_area_km2"]


def test_an_interferer_off_the_terrain_that_states_its_effective_height_has_p1546(tmp_path):
    far = station("Far", 100, 0, role="interferer", erp_kw=1)
    far["effective_height_m"] = 150
    result = radioshed.run(
        scenario(station(), far, service=RATIO | {"protection_ratio_db": 40}), tmp_path
    )
    assert result.summary["interferers_left_out"] == []
    assert result.summary["interferers_without_terrain"] == ["Far"]
    # P.1546, figure 11: land, 1 % of time, 600 MHz, 150 m, 100 km.
    expected = power_sum(50, 29.3555 + 40)
    assert raster(result, "usable_field")[pixel_near(result, 0, 1)[0]] == pytest.approx(
        expected, abs=0.1
    )


def test_rain_weakens_the_wanted_field_but_never_the_interferer(tmp_path):
    hop = {"frequency_mhz": 20_000, "height_m": 300}
    stations = station(**hop), station("B", 3, 0, role="interferer", **hop)
    dry, wet = (
        radioshed.run(
            scenario(*stations, service=RATIO, atmosphere=air, area={"radius_km": 1}),
            tmp_path / name,
        )
        for name, air in [("dry", {}), ("wet", {"rain_rate_mm_per_h": 50})]
    )
    np.testing.assert_array_equal(raster(dry, "usable_field"), raster(wet, "usable_field"))
    assert np.nanmean(raster(dry, "margin") - raster(wet, "margin")) > 3


def test_fading_and_a_rare_clutter_loss_never_weaken_the_interferer():
    def steady_model(**tables):
        job = scenario(station(), station("B", 3, 0, role="interferer"), service=RATIO, **tables)
        return next(iter(plan_map(Job(job)).unwanted)).prediction.model

    faded = {"model": "physical", "fading": "rayleigh", "fading_exceeded_percent": 99}
    assert steady_model(propagation=faded).fading is None
    cluttered = steady_model(receiver={"clutter_loss": "terrestrial", "clutter_percent": 95})
    assert cluttered.rx_clutter_percent is None and cluttered.rx_clutter_loss == "terrestrial"


def test_an_interferer_reaches_as_far_as_ducts_over_sea_carry_it():
    """At 1 % of time, P.1812 makes this station negligible after about 400 km of land."""
    far = station("Far", 550, 0, role="interferer", height_m=300, erp_w=100)
    job = scenario(station(), far, terrain={"missing": "sea"}, service=RATIO)
    assert "Far" in [each.station.name for each in plan_map(Job(job)).unwanted]


def test_the_antenna_points_at_the_server_on_the_map(tmp_path):
    wanted = station(frequency_mhz=650, erp_w=10)
    other = station("B", 20, 25, frequency_mhz=650, erp_w=10, role="interferer")
    result = radioshed.run(in_free_space(wanted, other, service={"system": "dvb-t2"}), tmp_path)
    for place in [(-2, -2.5), (0, -3), (-3, 0), (2, 2)]:  # on axis, two flanks, and behind
        at, lat, lon = pixel_near(result, *place)
        to_wanted, to_other = (GEOD.inv(lon, lat, s["lon"], s["lat"])[0] for s in (wanted, other))
        unheard_db = np.interp(abs((to_wanted - to_other + 180) % 360 - 180), (20, 60), (0, 16))
        usable = power_sum(54.3, free_space_dbuvm(other, lat, lon) + 20 + 12.79 - unheard_db)
        assert raster(result, "usable_field")[at] == pytest.approx(usable, abs=0.03)


SOUTH_DOWN = {"attenuation_db": [0] * 9 + [6] * 19 + [0] * 8}


@pytest.mark.parametrize(
    ("patterns", "plain_w"),
    [({}, 9), ({"antenna_v": SOUTH_DOWN}, 9), ({"antenna_h": SOUTH_DOWN}, 9 * 10**-0.6)],
)
def test_a_mixed_interferer_is_heard_by_its_weaker_co_polar_part(tmp_path, patterns, plain_w):
    kinds = {
        "mixed": {"polarization": "mixed", "erp_h_kw": 0.009, "erp_v_kw": 0.01, **patterns},
        "plain": {"erp_w": plain_w},
    }
    mixed, plain = (
        radioshed.run(
            in_free_space(
                station(),
                station("B", 20, 25, role="interferer", **keys),
                service={"system": "dvb-t2"},
            ),
            tmp_path / name,
        )
        for name, keys in kinds.items()
    )
    at = pixel_near(mixed, -2, -2.5)[0]  # the antenna faces both stations
    assert raster(mixed, "margin")[at] == pytest.approx(raster(plain, "margin")[at], abs=0.01)


@pytest.mark.parametrize(("east_km", "named"), [(5, []), (19, ["B"])])
def test_an_interferer_beyond_the_range_of_its_model_is_named(east_km, named):
    """Hata's formula was fitted up to 20 km, and the wanted disc has a radius of 4."""
    stations = station(height_m=50), station("B", east_km, role="interferer", height_m=50)
    tables = {"terrain": {"missing": "sea"}, "propagation": {"model": "hata"}}
    told = radioshed.check(scenario(*stations, service=RATIO, **tables))["warnings"]
    assert [each["station"] for each in told if "up to 20 km" in each["message"]] == named


@pytest.mark.parametrize("spread", [{}, {"location_sigma_db": 8}])
def test_two_spreads_over_locations_do_not_go_unsaid(spread):
    propagation = {"model": "p1546", "location_percent": 95, **spread}
    job = scenario(station(), station("B", 1, 0), service=RATIO, propagation=propagation)
    warned = {warning["code"] for warning in radioshed.check(job)["warnings"]}
    assert ("location_margin" in warned) == (not spread)
