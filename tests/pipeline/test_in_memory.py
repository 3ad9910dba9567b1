"""Runs without a folder, their arrays, and the hooks for progress and cancelling."""

import threading

import numpy as np
import pytest
import rasterio

import radioshed
from made_jobs import CHECKOUT, scenario, station
from radioshed.execution import limits
from radioshed.studies.coverage import costs

NETWORK = CHECKOUT / "configs" / "dvbt2_network.toml"
CHANGES = {"area.resolution_m": 200, "outputs.layers": ["licence_contour", "loss_causes"]}
OF_THE_RUN = ("timings", "stations_computed", "stations_reused")


@pytest.fixture(scope="module")
def network():
    return radioshed.Scenario.from_file(NETWORK, CHANGES | {"compute.tile_px": 32})


@pytest.fixture(scope="module")
def stored(network, tmp_path_factory):
    return radioshed.run(network, tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def in_memory(network):
    return radioshed.run(network)


def test_without_a_folder_no_file_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = radioshed.run(scenario())
    assert result.served_area_km2 > 0
    assert (result.folder, result.files, list(tmp_path.iterdir())) == (None, [], [])


def test_its_arrays_and_figures_are_those_of_a_stored_run(stored, in_memory):
    for name in (file.stem for file in stored.files if file.suffix == ".tif"):
        expected, found = stored.array(name), in_memory.array(name)
        assert found.data.tobytes() == expected.data.tobytes()
        assert np.array_equal(found.mask, np.ma.getmaskarray(expected))
    for key in in_memory.summary.keys() - {*OF_THE_RUN, "files"}:
        assert in_memory.summary[key] == stored.summary[key]
    assert in_memory.geodataframe("zones").equals(stored.geodataframe("zones"))
    assert "<img" in in_memory._repr_html_()


@pytest.mark.parametrize("source", ["in_memory", "stored"])
def test_saving_writes_what_a_run_writes(source, stored, request, tmp_path):
    saved = request.getfixturevalue(source).save(tmp_path / "saved")
    assert [file.name for file in saved.files] == [file.name for file in stored.files]
    for file in saved.files:
        if file.suffix in (".tif", ".csv", ".png"):
            assert file.read_bytes() == (stored.folder / file.name).read_bytes()
    summary = radioshed.Result.open(tmp_path / "saved").summary
    assert summary.keys() == stored.summary.keys()
    assert all(summary[key] == stored.summary[key] for key in summary.keys() - {*OF_THE_RUN})


def test_saving_spares_a_users_file(in_memory, tmp_path):
    (tmp_path / "zones.csv").write_text("mine")
    with pytest.raises(radioshed.InputError, match=r"zones\.csv would be overwritten"):
        in_memory.save(tmp_path)
    assert (tmp_path / "zones.csv").read_text() == "mine"


@pytest.mark.parametrize("source", ["in_memory", "stored"])
def test_a_dataset_lies_where_the_geotiff_does(source, stored, request):
    pytest.importorskip("rioxarray")
    pytest.importorskip("odc.geo.xr")
    layers = request.getfixturevalue(source).to_xarray()
    assert (layers.margin.chunks is not None) == (source == "stored")
    assert set(layers) == {file.stem for file in stored.files if file.suffix == ".tif"}
    for name, layer in layers.items():
        with rasterio.open(stored.folder / f"{name}.tif") as raster:
            assert layer.rio.crs == raster.crs
            assert layer.odc.crs.epsg == raster.crs.to_epsg()
            assert layer.rio.transform().almost_equals(raster.transform)
            assert layer.odc.geobox.affine.almost_equals(raster.transform)
            np.testing.assert_equal(layer.rio.nodata, raster.nodata)
            np.testing.assert_array_equal(layer.values, raster.read().squeeze())
    assert "diffraction_loss_db" in layers.band


def test_a_change_of_power_reuses_the_losses_and_one_of_height_does_not():
    def computed(**keys):
        return radioshed.run(scenario(station(**keys))).summary["stations_computed"]

    assert [computed(height_m=41.5), computed(height_m=41.5, erp_w=9)] == [1, 0]
    assert computed(height_m=42.5) == 1


def test_a_job_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(costs, "own_limits", lambda: limits.Limits(1, 100.0))
    with pytest.raises(radioshed.InputError, match="Name a folder"):
        radioshed.run(scenario())


def test_a_run_reports_progress_and_can_be_cancelled(tmp_path):
    def progress(stage, done, total):
        steps.append((stage, done, total))
        if (stage, done) == ("Computing", 1):
            cancel.set()

    job = scenario(*(station(f"S{i}", 0.3 * i) for i in range(8)))
    steps, cancel = [], threading.Event()
    with pytest.raises(radioshed.Cancelled):
        radioshed.run(job, tmp_path, workers=1, progress=progress, cancel=cancel)
    assert steps[-1][:2] == ("Computing", 1)
    assert not (tmp_path / "summary.json").exists()
    assert radioshed.run(job, tmp_path).summary["stations_reused"] == 1
