"""Where terrain is missing, what is said must hold for the terrain that is really there."""

import runpy

import numpy as np
import pytest
from pytest import approx

import radioshed
from made_fields import by_channel, rules, signal
from made_jobs import CHECKOUT, scenario, station
from radioshed.engine.fallback import Fallback, level_paths
from radioshed.geo.zones import INLAND, SEA
from radioshed.job.job import Job
from radioshed.job.siting import configure
from radioshed.planning.carriers import Carrier
from radioshed.planning.interference import Tuner
from radioshed.planning.rooms import Rooms, harmless_dbuvm
from radioshed.planning.services import Services
from radioshed.report.shares import served_area
from radioshed.terrain.water import LAKE, classes_at
from shared_data import shared

BENCHMARK = runpy.run_path(str(CHECKOUT / "benchmarks" / "missing_terrain.py"))


def test_no_verdict_flips_when_terrain_is_cut_away(tmp_path):
    pairs = BENCHMARK["verdict_pairs"](0, shared("data/terrain/bohemia_3x3"), tmp_path, 8)
    assert not pairs["pass", "fail"] and not pairs["fail", "pass"]
    assert pairs["pass", "pass"] and pairs.total() > pairs["pass", "pass"]


def test_no_pixel_flips_and_the_true_share_lies_between_the_bounds():
    tiles = shared("data/terrain/bohemia_3x3")
    stations = [
        station("In", erp_w=300) | {"lat": 49.5, "lon": 13.8},
        station("Beside", erp_w=300, frequency_mhz=700) | {"lat": 49.5, "lon": 14.15},
        station("Far", erp_w=3000, role="interferer") | {"lat": 49.9, "lon": 14.4},
    ]
    area = {"bounds": [13.6, 49.4, 13.98, 49.6], "radius_km": 40, "resolution_m": 300}
    whole, cut = (
        radioshed.run(
            scenario(
                *stations,
                terrain={"path": path, "missing": "skip"},
                area=area,
                service={"protection_ratio_db": 20},
            )
        )
        for path in (tiles, next(tiles.glob("N49E013*")))
    )
    truth, told = whole.array("service_area"), cut.array("service_area")
    assert 0.3 < told.count() / truth.count() < 0.95 and set(told.compressed()) == {0, 1}
    assert (truth != told).mean() < 0.002
    least_km2, open_km2 = cut.served_area_km2, cut.summary["not_computed_area_km2"]
    assert least_km2 < whole.served_area_km2 < least_km2 + open_km2
    assert cut.summary["area_km2"] == approx(whole.summary["area_km2"], rel=0.002)
    assert set(cut.summary["deciding_stations"]) == {"Beside", "Far"}
    assert cut.summary["deciding_tiles"] == ["N49E014"]
    assert "at least" in (words := served_area(cut.summary))[0] and "at most" in words[1]


@pytest.mark.parametrize(
    "service", [{"system": "fm"}, {"threshold_dbuvm": 48, "protection_ratio_db": 45}]
)
def test_the_room_is_that_of_the_worst_and_the_best_baseline_by_brute_force(service):
    services, carrier, level_dbuvm, rise_db = (
        Services(rules(**service), {}),
        Carrier(100.0),
        54.0,
        0.5,
    )

    def tuned(*fields_dbuvm):
        tuner, wanted = Tuner(services, 1), [signal(1, 90, mhz=100.0)].__iter__
        tuner.tune(carrier, wanted)
        tuner.listen(
            wanted,
            by_channel([signal(2 + n, each, mhz=100.0) for n, each in enumerate(fields_dbuvm)]),
        )
        return tuner

    def passes(tuner, new_dbuvm):
        with_noise = not tuner.channel.is_multiplied
        before, after = (
            tuner.trial(each, with_noise).usable_field_dbuvm[0]
            for each in (None, signal(9, new_dbuvm, mhz=100.0))
        )
        return after <= max(level_dbuvm, before + rise_db)

    for low, high in [(-30, -5), (-30, 25), (15, 30)]:
        room = Rooms(tuned(low), tuned(high), level_dbuvm, rise_db).of(signal(9, 0, mhz=100.0))
        baselines = [tuned(each) for each in np.arange(low, high + 0.01, 0.05)]
        assert all(passes(each, room.least_db[0] - 0.02) for each in baselines)
        assert not all(passes(each, room.least_db[0] + 0.3) for each in baselines)
        assert any(passes(each, room.most_db[0] - 0.02) for each in baselines)
        assert not any(passes(each, room.most_db[0] + 0.02) for each in baselines)
        assert (
            harmless_dbuvm(baselines[0].channel, level_dbuvm, rise_db) - 45
            <= room.least_db[0] + 1e-3
        )


@pytest.mark.parametrize(("distance_km", "sea_share"), [(150, 1.0), (480, None)])
def test_p1546_in_place_of_terrain_counts_the_sea(distance_km, sea_share):
    """From the North Sea due east: all sea, and then over Jutland. Against whole paths."""
    far = station(lat=56.0, lon=2.5, erp_w=1000, effective_height_m=150)
    job = Job(scenario(far))
    (source,) = configure(job, job.transmitters)
    fallback = Fallback.of(source, 150, 10, 1)
    _, found_dbuvm = fallback.fields_dbuvm(np.array([90.0]), np.array([1e3 * distance_km]))
    along_m = np.linspace(0, 1e3 * distance_km, 400)
    is_sea = classes_at(*source.site.along(90.0, along_m)) >= LAKE
    assert is_sea.mean() == sea_share if sea_share else 0.6 < is_sea.mean() < 0.9

    def whole_dbuvm(zone):
        paths = level_paths(fallback.tropospheric, np.array([90.0]), np.array([distance_km]), zone)
        loss_db = fallback.tropospheric.predict(paths)["basic_loss_db"][0]
        return fallback.tropospheric.field_dbuvm(loss_db, 1)

    assert found_dbuvm[0] == pytest.approx(whole_dbuvm(np.where(is_sea, SEA, INLAND)[None]), abs=1)
    assert found_dbuvm[0] > whole_dbuvm(np.full((1, 400), INLAND)) + 10
