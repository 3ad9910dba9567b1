import pytest

import radioshed
from command_line import radioshed_cli
from made_clusters import write_scenario
from made_jobs import codes, raster, scenario, station
from radioshed.engine.losses import sectors
from radioshed.execution.remote import TaskKillsWorkers
from radioshed.execution.scheduling import Scheduler

GOOD, BAD = station("Good"), station("Bad", 2, 1, height_m=77)


@pytest.fixture
def crash(monkeypatch):
    def compute(sector, original=sectors.compute_sector):
        if sector.footprint.surroundings.prediction.model.tx_height_m == BAD["height_m"]:
            raise ArithmeticError("no loss")
        return original(sector)

    monkeypatch.setattr(sectors, "compute_sector", compute)


def test_a_station_that_crashes_is_named_and_fails_the_run_unless_it_may_go_on(tmp_path, crash):
    words = "run", write_scenario(tmp_path / "s.toml", [GOOD, BAD]), "--out", tmp_path / "out"
    said = radioshed_cli(*words, status=1).err
    assert "'Bad': computing it failed (ArithmeticError: no loss)" in said
    assert not (tmp_path / "out" / "summary.json").exists()
    printed = radioshed_cli(*words, "--keep-going")
    assert "1 failed" in printed.out
    assert "Warning: 'Bad'" in printed.err


def test_going_on_gives_the_map_without_them_and_says_that_interference_is_understated(
    tmp_path, crash
):
    faulty = [
        station("No pattern", antenna="absent.msi"),
        station("Off", lon=84.0),
        station("Buried", ground_m=100),
        station("Too wide", radius_km=40),
        station("Out of band", frequency_mhz=10),
        BAD,
    ]
    tables = {
        "service": {"protection_ratio_db": 20},
        "propagation": {"model": "p1812"},
        "area": {"interference_radius_km": 10},
    }
    sound = GOOD, station("Other", -2, 0)
    with pytest.raises(radioshed.InputError):
        radioshed.run(scenario(*sound, *faulty, **tables), tmp_path)
    result = radioshed.run(scenario(*sound, *faulty, **tables), tmp_path, keep_going=True)
    summary, names = result.summary, [each["name"] for each in faulty]
    assert [each["name"] for each in summary["failed_stations"]] == names
    assert "below the terrain" in summary["failed_stations"][2]["cause"]
    assert summary["interferers_left_out"] == names
    assert (summary["stations_computed"], summary["stations_reused"]) == (2, 0)
    assert any("interference is understated" in each.message for each in result.warnings)

    without = radioshed.run(scenario(*sound, **tables), tmp_path / "without")
    assert "stations_failed" not in codes(without)
    for name in ("field_strength", "margin", "best_server"):
        assert raster(result, name).tobytes() == raster(without, name).tobytes()


def test_a_run_cannot_go_on_without_any_station(tmp_path, crash):
    with pytest.raises(radioshed.InputError, match=r"(?s)'Bad'.*No station is left"):
        radioshed.run(scenario(BAD), tmp_path, keep_going=True)


def test_a_station_that_kills_its_workers_is_named(tmp_path, monkeypatch):
    def dying(scheduler, stage, tasks, original=Scheduler.run):
        for task in tasks:
            if task.key[0] == "sector" and "'Bad'" in task.args[2]:
                raise TaskKillsWorkers(task.key)
        return original(scheduler, stage, tasks)

    monkeypatch.setattr(Scheduler, "run", dying)
    with pytest.raises(RuntimeError, match="'Bad': every worker that took it died"):
        radioshed.run(scenario(GOOD, BAD), tmp_path)
    result = radioshed.run(scenario(GOOD, BAD), tmp_path, keep_going=True)
    assert [each["name"] for each in result.summary["failed_stations"]] == ["Bad"]
