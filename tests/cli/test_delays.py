import pytest

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, in_free_space, station
from made_places import SAMPLE_POPULATION
from radioshed.studies.delays import search as delay_search

NETWORK = CHECKOUT / "configs" / "dvbt2_network.toml"


def test_a_run_bears_out_the_delays_of_the_example(tmp_path):
    before = radioshed_cli("run", NETWORK, "--out", tmp_path, "--json").json
    found = radioshed_cli("delays", NETWORK, "--store", tmp_path / ".store", "--json").json
    assert (found["stations_computed"], found["stations_reused"]) == (
        0,
        before["stations_computed"],
    )
    (network,) = found["networks"]
    changes = [
        f"--set=transmitters.{s['name']}.delay_us={s['delay_us']}" for s in network["stations"]
    ]
    after = radioshed_cli("run", NETWORK, "--out", tmp_path, "--json", *changes).json
    for key in ("population_served", "served_area_km2"):
        assert network["before"][key] == pytest.approx(before[key], rel=1e-6)
        assert network["after"][key] == pytest.approx(after[key], rel=1e-6)
    assert after["population_served"] > 1.05 * before["population_served"]


@pytest.mark.parametrize("population", [None, SAMPLE_POPULATION])
def test_a_sample_finds_the_delay_that_was_set_wrongly(monkeypatch, tmp_path, population):
    monkeypatch.setattr(delay_search, "_MOST_SAMPLES", 300)
    stations = station("A", -1, sfn="N", delay_us=2000), station("B", 1, sfn="N")
    service = {"protection_ratio_db": 20, "guard_interval_us": 28}
    tables = {"service": service, "population": population, "compute": {"tile_px": 32}}
    found = radioshed.delays(
        in_free_space(*stations, **tables), store=tmp_path / "store", workers=1
    )
    (network,) = found["networks"]
    in_step = in_free_space(station("A", -1, sfn="N"), stations[1], **tables)
    best = radioshed.run(in_step, tmp_path / "run").summary
    assert 100 < network["sampled_pixels"] <= 300
    assert network["before"]["served_area_km2"] < 0.5 * best["served_area_km2"]
    assert network["after"]["served_area_km2"] == pytest.approx(best["served_area_km2"])
    assert "truncated_by_radius" in {warning["code"] for warning in found["warnings"]}


@pytest.mark.parametrize(
    ("scenario", "more", "words"),
    [
        (NETWORK, ["--sfn", "valey"], "Did you mean 'Valley'"),
        (NETWORK.with_name("demo.toml"), [], "no network to adjust"),
    ],
)
def test_refusals(tmp_path, scenario, more, words):
    assert words in radioshed_cli("delays", scenario, *more, "--store", tmp_path, status=2).err
