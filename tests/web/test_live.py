"""Maps that reuse the one before are those of `run`, to the bit."""

import threading

import numpy as np
import pytest
import rasterio

import radioshed
from made_jobs import SAMPLE_TERRAIN, in_free_space, offset, scenario, station
from radioshed.studies.coverage.live import LiveMaps
from radioshed.studies.sites import antenna_cuts, highest_point, keys_after_a_move
from radioshed.web.figures import bounds_of
from radioshed.web.layers import layers_of
from radioshed.web.pictures import View

SECTOR = {"type": "sector", "horizontal_beamwidth_deg": 60, "vertical_beamwidth_deg": 10}
VARYING = {"timings", "stations_computed", "stations_reused"}


def assert_as_run(live, job):
    expected = radioshed.run(job)
    for name, layer in expected.to_xarray().items():
        np.testing.assert_array_equal(live.result.to_xarray()[name], layer, name)
    for key in expected.summary.keys() - VARYING:
        assert live.summary[key] == expected.summary[key], key


@pytest.mark.parametrize("service", [{}, {"system": "dvb-t2", "threshold_dbuvm": None}])
def test_each_edit_gives_what_run_gives(service):
    sites = [station("A", -3, 0, erp_w=20), station("B", 3, 1), station("C", 0, -4, erp_w=5)]
    sites.append(station("Off the terrain", 22, 0, erp_w=200, radius_km=25))
    maps, tables = LiveMaps(), {"service": service, "area": {"radius_km": 3, "resolution_m": 50}}
    edits = [
        (0, {}),
        (1, dict(zip(("lat", "lon"), offset(2.5, 1.5), strict=True))),
        (1, {"erp_w": 30}),
        (0, {"antenna": SECTOR, "azimuth_deg": 90}),
        (0, {"azimuth_deg": 200}),
        (2, dict(zip(("lat", "lon"), offset(0, 5), strict=True))),
        (2, {"frequency_mhz": 608}),
        (0, {"switched_off": True}),
    ]
    for at, keys in edits:
        sites[at] |= keys
        job = scenario(*sites, terrain={"missing": "skip"}, **tables)
        assert_as_run(maps.map_of(job), job)
    tables["service"] = service | {"threshold_dbuvm": 70}
    job = scenario(*sites, terrain={"missing": "skip"}, **tables)
    assert_as_run(maps.map_of(job), job)


def tasks_of(maps, job):
    counts = {}
    maps.map_of(job, lambda stage, done, total: counts.update({stage: total}))
    return counts


@pytest.mark.parametrize("service", [{}, {"system": "dvb-t2", "threshold_dbuvm": None}])
def test_only_what_an_edit_reaches_is_done_again(service):
    def pair(**keys):
        far = station("Far", 400, **keys)
        area = {"radius_km": 3, "interference_radius_km": 50}
        return in_free_space(station(), station("B", 2), far, service=service, area=area)

    maps = LiveMaps()
    first = tasks_of(maps, pair())
    assert not {"Computing", "Interference", "Mapping"} & tasks_of(maps, pair()).keys()
    louder = tasks_of(maps, pair(erp_w=2))
    assert "Computing" not in louder and 0 < louder["Mapping"] < first["Mapping"]


def test_cancelled_and_finished_work_does_not_pile_up():
    maps, held = LiveMaps(), []
    for step in range(24):
        cancel = threading.Event()
        job = in_free_space(
            station("A", step / 10), station("B", 3), service={"protection_ratio_db": 9}
        )
        if step % 3:
            with pytest.raises(radioshed.Cancelled):
                maps.map_of(job, lambda stage, *_, c=cancel: stage == "Mapping" and c.set(), cancel)
        else:
            maps.map_of(job)
        entries = maps._reuse._store._entries.values()
        held.append(sum(values.nbytes for entry in entries for values in entry.values()))
    assert max(held) < 3 * held[0]


def test_the_highest_point_is_the_highest_cell_nearby():
    with rasterio.open(SAMPLE_TERRAIN) as file:
        heights_m = file.read(1)
        lon, lat = file.xy(*np.unravel_index(heights_m.argmax(), heights_m.shape))
    job = scenario()
    summit = highest_point(job, lat + 0.002, lon - 0.003, 600.0)
    assert (summit.lat, summit.lon) == pytest.approx((lat, lon), abs=1e-4)
    assert summit.ground_m == pytest.approx(heights_m.max(), abs=1.5)
    with pytest.raises(radioshed.InputError, match="no terrain"):
        highest_point(job, 10.0, 10.0, 600.0)

    entry = {"lat": lat, "lon": lon, "height_amsl_m": heights_m.max() + 40.0}
    assert keys_after_a_move(job, entry) == {
        "height_amsl_m": None,
        "height_m": pytest.approx(40, abs=1.5),
    }
    assert keys_after_a_move(job, {"height_m": 9, "ground_m": 500}) == {"ground_m": None}


def test_the_cuts_follow_azimuth_and_tilt():
    (cuts,) = antenna_cuts(scenario(), station(antenna=SECTOR, azimuth_deg=100, tilt_deg=6))
    assert 2 * np.argmax(cuts.horizontal_db) == 100
    assert np.argmax(cuts.vertical_db) / 2 - 90 == -6
    assert cuts.vertical_db[2 * (90 - 11)] == pytest.approx(-3, abs=0.1)  # half the beamwidth off


def test_a_disc_on_the_antimeridian_is_drawn_whole_and_round():
    mast = station() | {"lat": -16.8, "lon": 179.99}
    live = LiveMaps().map_of(in_free_space(mast, service={"threshold_dbuvm": 0}))
    (_, west), (_, east) = bounds_of(live)
    assert west < 179.96 and 180.02 < east < 180.1
    x, y = 0.5 + 179.99 / 360, 0.5 + np.arcsinh(np.tan(np.radians(16.8))) / (2 * np.pi)
    half = 5.0 / (40075 * np.cos(np.radians(16.8)))  # 5 km
    view = View(left=x - half, right=x + half, top=y - half, bottom=y + half, width=200, height=200)
    served = np.argwhere(layers_of(live, None)["Service area"].painted(view).indices == 1)
    assert len(served) == pytest.approx(np.pi * 80**2, rel=0.02)
    assert served.mean(axis=0) == pytest.approx([99.5, 99.5], abs=0.3)
