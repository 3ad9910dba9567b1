import errno
import shutil
from types import SimpleNamespace

import pytest

import radioshed
from made_jobs import RIDGE, scenario, station
from radioshed.io.geotiff import TileFolder


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hight_m": 3}, "unknown key 'hight_m'. Did you mean 'height_m'"),
        ({"lat": RIDGE["lon"], "lon": RIDGE["lat"]}, "swapped"),
        ({"lat": 136.0}, "not a valid latitude"),
        ({"lon": 84.2667}, "off the terrain.*N36E084"),
        ({"height_m": -3}, "height_m = -3"),
        ({"erp_kw": 1}, "erp_kw and erp_w"),
        ({"ground_m": 100}, "below the terrain"),
        ({"polarization": "mixed"}, "erp_h_kw and erp_v_kw"),
        ({"radius_km": 40}, "no terrain at"),
        ({"antenna": "absent.msi"}, "absent.msi"),
    ],
)
def test_a_bad_transmitter_is_refused_before_the_work(change, words):
    with pytest.raises(radioshed.InputError, match=words):
        radioshed.check(scenario(station() | change))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"propagation": {"delta_m": 4}}, "Did you mean 'delta_n'"),
        ({"propagation": {"model": "p1821"}}, "Did you mean 'p1812'"),
        ({"propagation": {"time_percent": 90}}, "p1812 covers 1 to 50"),
        ({"propagation": {"polarization": "vertical"}}, "unknown key 'polarization'"),
        ({"terrain": None}, "p1812 needs terrain"),
        ({"area": {"bounds": [10, 50, 11, 51]}}, "nothing to map"),
        ({"area": {"radius_km": 50, "resolution_m": 0.5, "profile_step_m": 50}}, "the limit is"),
    ],
)
def test_a_bad_table_is_refused_before_the_work(tables, words):
    with pytest.raises(radioshed.InputError, match=words):
        radioshed.check(scenario(**tables))


def test_a_file_that_is_not_ours_is_not_overwritten(tmp_path):
    (tmp_path / "coverage.gpkg").write_text("mine")
    with pytest.raises(radioshed.InputError, match=r"coverage\.gpkg would be overwritten"):
        radioshed.run(scenario(), tmp_path)
    assert (tmp_path / "coverage.gpkg").read_text() == "mine"


def test_a_disk_that_is_too_small_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**5))
    with pytest.raises(radioshed.InputError, match=r"disk is too full.*0\.1 MB are free"):
        radioshed.run(scenario(area={"resolution_m": 20}), tmp_path)
    assert not list(tmp_path.glob(".store/??/*-*.zip"))


def test_a_full_disk_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    earlier = {path: path.read_bytes() for path in radioshed.run(scenario(), tmp_path).files}

    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(TileFolder, "save", fail)
    with pytest.raises(radioshed.InputError, match="disk is full"):
        radioshed.run(scenario(station(erp_w=5)), tmp_path)
    assert {path: path.read_bytes() for path in earlier} == earlier
