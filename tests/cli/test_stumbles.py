"""What a newcomer types, and what the commands answer."""

import pytest

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, in_free_space, scenario, station
from radioshed.cli.summaries import describe_answer
from radioshed.cli.wording import counted, power
from radioshed.errors import InputError
from radioshed.execution.store_keeping import held_store
from radioshed.studies.compat import wording

NATIONAL = CHECKOUT / "workflows" / "national.toml"


@pytest.fixture
def job(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text(
        'propagation.model = "free-space"\narea.radius_km = 1\nservice.threshold_dbuvm = 56\n'
        '[[transmitters]]\nname = "A"\nlat = 49\nlon = 27\nheight_m = 30\nfrequency_mhz = 602\n'
        "erp_w = 0.05\n"
    )
    return path


def check(path, *assignments, status=0):
    words = [word for each in assignments for word in ("--set", each)]
    return radioshed_cli("check", path, *words, status=status)


def warned(job):
    return {each["code"]: each["message"] for each in radioshed.check(job)["warnings"]}


def test_a_threshold_that_outlives_a_new_system_is_warned_of_and_can_be_removed(job):
    assert "threshold_dbuvm = 56 replaces" in check(job, "service.system=dvb-t2").err
    assert "replaces" not in check(job, "service.system=dvb-t2", "service.threshold_dbuvm=").err


def test_an_empty_value_removes_a_key(job):
    assert "--set KEY= removes" in check(job, "transmitters.erp_kw=2", status=2).err
    assert "2 kW ERP" in check(job, "transmitters.erp_kw=2", "transmitters.A.erp_w=").out
    assert "no such key" in check(job, "service.treshold_dbuvm=", status=2).err
    changed = radioshed.Scenario.from_file(job, {"area.radius_km": None})
    assert "radius_km" not in changed.area.model_fields_set


@pytest.mark.parametrize("name", ["national.toml", "both.toml"])
def test_set_says_that_it_cannot_change_a_register(job, name):
    both = job.with_name("both.toml")
    both.write_text(job.read_text() + '[stations]\npath = "s.csv"\n')
    path = both if name == both.name else NATIONAL
    assert "register's station" in check(path, "transmitters.B.erp_w=1", status=2).err


def test_a_result_folder_stands_for_its_store(tmp_path):
    with held_store(tmp_path / ".store") as own, held_store(tmp_path) as named:
        assert named.folder == own.folder


def test_numbers_of_interference_are_named_only_with_an_interferer():
    tables = {"service": {"system": "lte"}}
    assert "ratios" not in warned(in_free_space(**tables))["unchecked_numbers"]
    found = warned(in_free_space(station(), station("B", 9), **tables))
    assert "ratios" in found["unchecked_numbers"]


def test_errors_give_the_right_spelling(job):
    assert "Give decimal degrees" in check(job, "transmitters.lat=49°25'N", status=2).err
    with pytest.raises(InputError, match='system = "dvb-t" and variant = "RPC1"'):
        radioshed.check(in_free_space(service={"system": "rpc1"}))


def test_stations_reads_a_table_with_the_options_of_points(tmp_path):
    path = tmp_path / "s.csv"
    path.write_text("Lat;Lon;Freq MHz;ERP kW;Xyz\n49;27;98;1,250;30\n")
    words = "stations", path, "--column", "height_m=Xyz", "--decimal"
    assert "1.25 kW ERP horizontal; 30 m" in radioshed_cli(*words, ",").out
    assert "1250 kW ERP" in radioshed_cli(*words, ".").out
    assert "twice" in radioshed_cli(*words, ",", "--set", "decimal=.", status=2).err


def test_the_national_example_reads_plainly():
    out, err = check(NATIONAL)
    assert "no effect" not in err
    assert out.count("56 dBµV/m") == 1 and "Given field" not in out
    assert str(CHECKOUT / "data_samples" / "stations.csv") in out
    assert "50 mW ERP" in out and "--workers" not in out


def test_zones_are_counted_by_their_verdicts():
    zones = {"zones_passed": 1, "zones_failed": 2, "zones_incomplete": 0}
    verdicts = {"A": "fail", "B": "pass", "C": "fail"}
    listed = [{"name": n, "verdict": v, "served_area_percent": 9} for n, v in verdicts.items()]
    summary = {"computed_area_km2": 1, "served_area_km2": None, "zones": listed}
    rows = describe_answer(summary | {"obligation": {"verdict": "", "description": "", **zones}})
    assert rows["Obligation"][1:] == ["Zones: 1 pass, 2 fail, 0 incomplete", "Fail: 'A', 'C'"]


def test_counts_and_powers():
    assert [counted(1, "file"), counted(1200, "file")] == ["1 file", "1,200 files"]
    assert [*map(power, (20_000, 1, 0.25, 5e-5))] == ["20000 kW", "1 kW", "250 W", "50 mW"]


@pytest.mark.parametrize(("model", "is_claimed"), [("p1812", True), ("itm", False)])
def test_clutter_is_claimed_only_for_a_model_that_reads_it(model, is_claimed):
    cover = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}
    job = scenario(propagation={"model": model}, land_cover=cover, terrain={"surface_model": True})
    assert ("surface model" in str(radioshed.check(job)["assumptions"])) == is_claimed


def test_a_height_above_the_sea_given_as_height_m_is_warned_of(job):
    assert "height_amsl_m" in check(job, "transmitters.height_m=890").err
    assert "height_amsl_m" not in check(job, "transmitters.height_m=330").err


@pytest.mark.parametrize("key", ["power_w", "gain_dbi"])
def test_a_transmitters_own_power_is_not_passed_off_as_its_erp(job, key):
    refusal = check(job, f"transmitters.{key}=15", status=2).err
    assert "plus the antenna's gain in dBd" in refusal and "Did you mean" not in refusal


def test_channels_prints_the_best_twenty_and_counts_the_rest(job, tmp_path):
    words = "--new", "A", "--set", "service.protection_ratio_db=20", "--store", tmp_path / "store"
    printed = radioshed_cli("channels", job, *words).out
    assert sum(line[:4].strip().isdigit() for line in printed.splitlines()) == 20
    assert "49 pass, 0 fail, 0 incomplete" in printed  # UHF channels 21 to 69


def test_the_highest_erp_is_also_in_watts_and_never_rounded_up():
    limit = {"highest_erp_dbw": -3.0, "change_db": -20.0, "limited_by": "B", "verdict": "pass"}
    assert wording.highest_erp({"highest_erp": limit, "verdict": "fail"})[1].startswith("0.501 W")
    limit["highest_erp_dbw"] = 33.0  # 1995 W
    assert wording.highest_erp({"highest_erp": limit, "verdict": "fail"})[1].startswith("1,990 W")
