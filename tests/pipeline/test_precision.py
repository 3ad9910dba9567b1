"""The default map against the exact one, and what the step of its profiles follows."""

import numpy as np
import pytest

import made_terrain
import radioshed
from made_jobs import CHECKOUT, raster, scenario, station
from radioshed.engine.losses import footprint
from radioshed.job.inputs.steps import Cells
from radioshed.models.paths import Search
from shared_data import shared

COVER = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}


def layer_of(job, name="field_strength"):
    result = radioshed.run(job)
    return result.to_xarray()[name].values, result.summary


def errors_db(*stations, propagation=None, layer="field_strength", **tables):
    """Of each pixel; the exact layer; and the summary of the default run."""
    settings = propagation or {}
    exact, _ = layer_of(
        scenario(*stations, propagation=settings | {"precision": "exact"}, **tables), layer
    )
    found, summary = layer_of(scenario(*stations, propagation=settings, **tables), layer)
    assert (np.isnan(found) == np.isnan(exact)).all()
    return np.abs(found - exact), exact, summary


@pytest.mark.parametrize("land_cover", [None, COVER], ids=["bare", "cover"])
@pytest.mark.parametrize("model", ["p1812", "p452", "physical", "p1546", "itm"])
def test_the_default_map_keeps_its_bound(model, land_cover):
    percent = 50 if model == "physical" else 1
    error_db, _, summary = errors_db(
        propagation={"model": model, "time_percent": percent},
        receiver={"height_m": 1.5},
        area={"radius_km": 8},
        land_cover=land_cover,
    )
    assert np.nanpercentile(error_db, 99) <= (1.5 if model == "itm" else 1 if land_cover else 0.25)
    assert model == "p1546" or not made_terrain.says(summary, "a whole profile")


@pytest.mark.parametrize("land_cover", [None, COVER], ids=["bare", "cover"])
@pytest.mark.parametrize("method", ["knife-edge", "deygout", "epstein-peterson", "rounded", "rays"])
def test_the_other_physical_methods_keep_it_without_whole_profiles(method, land_cover):
    chosen = {"reflection": True} if method == "rays" else {"diffraction": method}
    error_db, _, summary = errors_db(
        propagation={"model": "physical", **chosen}, area={"radius_km": 6}, land_cover=land_cover
    )
    assert 0 < np.nanpercentile(error_db, 99) <= (1 if land_cover else 0.25)
    assert not made_terrain.says(summary, "a whole profile")


def test_the_default_map_keeps_its_bound_in_the_alps():
    terrain = {"path": shared("data/terrain/single_tiles/N43E007.hgt.zip")}
    mast = station(frequency_mhz=1800, erp_w=1000) | {"lat": 43.88, "lon": 7.25}
    tables = {"terrain": terrain, "receiver": {"height_m": 1.5}, "area": {"radius_km": 8}}
    error_db, _, summary = errors_db(mast, **tables)
    assert np.nanpercentile(error_db, 99) <= 0.25
    assert 700 < summary["precision_check"]["pixels"] < 1300
    assert not made_terrain.says(summary, "self-check")


@pytest.mark.parametrize(
    ("poor", "words"), [(["fast"], '"refined"'), (["fast", "refined"], "a whole profile")]
)
def test_a_search_that_misses_its_bound_is_widened(monkeypatch, poor, words):
    for precision in poor:
        monkeypatch.setitem(footprint._OVER_BARE_GROUND, precision, (20.0, Search(2, 0, 0)))
    mast = station(height_m=11.0 + len(poor))  # no other test has stored its losses
    error_db, _, summary = errors_db(mast, area={"radius_km": 10}, receiver={"height_m": 1.5})
    assert made_terrain.says(
        summary, f"self-check called for {words}".replace('for "', 'for precision = "')
    )
    assert np.nanpercentile(error_db, 99) <= 0.25


def test_margins_are_within_three_tenths_of_exact():
    places = (-6, -5), (6, -4), (0, 6), (-5, 4)
    stations = [station(f"S{i}", *km, erp_w=20) for i, km in enumerate(places)]
    service = {"threshold_dbuvm": 50, "protection_ratio_db": 12}
    error_db, exact_db, _ = errors_db(*stations, layer="margin", service=service)
    assert np.percentile(error_db[np.abs(exact_db) < 10], 99) <= 0.3


@pytest.mark.parametrize("precision", ["fast", "refined"])
def test_no_bit_depends_on_the_sectors(tmp_path, precision):
    stations, service = (station(), station("B", 5, 3)), {"protection_ratio_db": 12}
    whole, cut = (
        radioshed.run(
            scenario(
                *stations, service=service, propagation={"precision": precision}, compute=compute
            ),
            tmp_path / name,
        )
        for name, compute in [("whole", {}), ("cut", {"sector_samples": 1500, "tile_px": 48})]
    )
    for name in ("field_strength", "margin"):
        assert raster(whole, name).tobytes() == raster(cut, name).tobytes()
    assert whole.summary["precision_check"] == cut.summary["precision_check"]


def test_refined_losses_depend_on_neither_power_nor_threshold(tmp_path):
    refined = {"precision": "refined"}
    radioshed.run(scenario(propagation=refined), tmp_path)
    other = scenario(station(erp_w=9), propagation=refined, service={"threshold_dbuvm": 40})
    assert radioshed.run(other, tmp_path).summary["stations_computed"] == 0


@pytest.mark.parametrize("land_cover", [None, COVER], ids=["bare", "cover"])
def test_a_pixels_size_changes_no_prediction(land_cover):
    """The centres of the large pixels are those of every third small one."""
    large, small = (
        radioshed.run(
            scenario(
                area={"radius_km": 2, "resolution_m": m},
                land_cover=land_cover,
                propagation={"precision": "exact"},
            )
        ).to_xarray()["field_strength"]
        for m in (90, 30)
    )
    inner = large[5:-5, 5:-5]
    at_centres = small.sel(x=inner.x, y=inner.y, method="nearest", tolerance=0.01)
    assert np.nanmax(np.abs(at_centres.values - inner.values)) < 0.01


def test_the_first_clutter_stands_at_50_m_whatever_the_step(tmp_path):
    """A forest on a plain. The loss by the obstacle before the receiver follows its distance."""
    plain = made_terrain.made_raster(tmp_path / "dem.tif", lambda *_: 200.0)
    forest = made_terrain.made_raster(tmp_path / "worldcover.tif", lambda *_: 10, dtype="uint8")

    def mean_dbuvm(step_m, **cover):
        tables = {"land_cover": {"path": forest, **cover}, "area": {"profile_step_m": step_m}}
        found = made_terrain.run_map(tmp_path / "out", terrain=plain, radius_km=2, **tables)
        return np.nanmean(found.field[found.distance_m > 1000])

    assert [mean_dbuvm(25), mean_dbuvm(10)] == pytest.approx([mean_dbuvm(50)] * 2, abs=0.05)
    assert mean_dbuvm(10, nearest_clutter_m=0) < mean_dbuvm(50) - 5


@pytest.mark.parametrize(
    ("cells", "step_m"),
    [
        (Cells(92.7, None, False), 90),
        (Cells(30.9, None, False), 30),
        (Cells(1000, None, False), 100),
        (Cells(None, None, False), 100),
        (Cells(1, None, False), 5),
        (Cells(92.7, 10, True), 50),
        (Cells(30.9, 100, True), 25),
        (Cells(30.9, 100, False), 25),  # heights in coarse cells stand for the surroundings
        (Cells(30.9, 2, False), 5),  # lidar
    ],
)
def test_the_step_follows_the_data(cells, step_m):
    assert cells.step_m(reads_clutter=True, given_nearest_m=None) == step_m
