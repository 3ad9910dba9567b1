"""A model that only its own module and the registry know of works like any other."""

import json
import math

import pytest
from pytest import approx

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, GEOD, RIDGE, offset, pixel_near, raster, scenario, station
from radioshed.models.registry import MODELS


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MODELS, "power-law", "made_model:PowerLaw")


def job(*stations, exponent=4, **tables):
    return scenario(*stations, propagation={"model": "power-law", "exponent": exponent}, **tables)


def field_dbuvm(distance_km):
    """Of 1 W ERP at 600 MHz."""
    return 139.37 + 20 * math.log10(600) - 30 - 100 - 40 * math.log10(distance_km)


def test_it_is_mapped_with_its_layers_and_an_automatic_radius(tmp_path):
    tables = {"area": {"radius_km": "auto"}, "outputs": {"layers": ["loss_causes"]}}
    result = radioshed.run(job(terrain={"missing": "skip"}, **tables), tmp_path)
    at, lat, lon = pixel_near(result, 1, 1)
    distance_km = GEOD.inv(RIDGE["lon"], RIDGE["lat"], lon, lat)[2] / 1000
    edge_km = 10 ** ((field_dbuvm(1) - 56) / 40)
    assert raster(result, "field_strength")[at] == approx(field_dbuvm(distance_km), abs=0.02)
    assert raster(result, "loss_causes")["first_km_loss_db"][at] == 100
    assert raster(result, "rise_m")[at] < 0
    assert result.served_area_km2 == approx(math.pi * edge_km**2, rel=0.02)
    assert result.summary["scenario"]["propagation"]["exponent"] == 4


def test_it_interferes(tmp_path):
    stations = station(), station("B", 3, role="interferer")
    result = radioshed.run(job(*stations, service={"protection_ratio_db": 10}), tmp_path)
    served = raster(result, "service_area")
    assert (served[pixel_near(result, -1.3, 0)[0]], served[pixel_near(result, 1.3, 0)[0]]) == (1, 0)


def test_it_is_linked_beside_another_and_drawn(tmp_path):
    found = radioshed.link(job(), offset(3, 4), models="power-law,p1812", plot=tmp_path / "a.png")
    assert found["field_strength_dbuvm"] == approx(field_dbuvm(5), abs=0.01)
    assert found["losses"] == approx(
        {"first_km_loss_db": 100, "distance_loss_db": 27.959}, abs=1e-3
    )
    assert (list(found["details"]), found["edges_km"], found["rays"]) == (["rise_m"], [], None)
    assert "p1812 in this scenario: propagation.exponent" in found["warnings"][0]["message"]


def test_it_answers_cases(tmp_path):
    case = {"frequency_mhz": 600, "tx_height_m": 30, "rx_height_m": 10, "distance_km": 10}
    (tmp_path / "cases").write_text(json.dumps(case))
    found = radioshed_cli("loss", "power-law", tmp_path / "cases", "--set", "exponent=4").json
    assert (found["basic_loss_db"], found["rise_m"]) == (140, -20)


def test_its_limits_and_what_it_ignores_are_told():
    cover = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}
    warnings = radioshed.check(job(land_cover=cover))["warnings"]
    assert any("power-law does not read the land cover" in each["message"] for each in warnings)
    with pytest.raises(radioshed.InputError, match="exponent = 1, but"):
        radioshed.check(job(exponent=1))
