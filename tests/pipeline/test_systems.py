"""Stations of several systems in one scenario."""

import numpy as np
import pytest
from pytest import approx

import radioshed
from made_fields import assessed, rules, signal
from made_jobs import codes, in_free_space, offset, scenario, station
from made_places import even_population
from radioshed.errors import InputError
from radioshed.planning.service import service_rules

T2 = {"system": "dvb-t2", "threshold_dbuvm": None}
AREA = {"radius_km": 12, "resolution_m": 100}
TV = station("TV", frequency_mhz=690, erp_w=0.5, height_m=10)


def base_station(east_km=1.0, **keys):
    radio = {"frequency_mhz": 763, "eirp_dbm": 40, "system": "lte", "height_m": 10}
    return station("LTE", east_km, **radio | keys)


def test_a_base_station_overloads_the_tuners_around_it_and_is_not_mapped():
    """The television field is so strong that the ratio is met wherever the tuner is not blocked."""
    tv, lte = TV | {"erp_w": 1e5}, base_station(eirp_dbm=60, polarization="vertical")
    job = in_free_space(tv, lte, service=T2, area={"radius_km": 2, "resolution_m": 10})
    result = radioshed.run(job)
    overload_dbuvm = service_rules(job).overload_dbuvm(690, 763, "lte") - 1.645 * 5.5
    hole_km = 10 ** ((104.77 - 16 - overload_dbuvm) / 20)  # 16 dB for the other polarisation
    lost_km2 = result.summary["noise_limited_area_km2"] - result.served_area_km2
    assert lost_km2 == approx(np.pi * hole_km**2, rel=0.1) and hole_km > 0.03
    assert set(result.array("best_server").compressed()) == {1}


def test_a_station_inside_a_service_is_judged_by_what_is_lost_around_it(tmp_path):
    def examined(eirp_dbm=40, **rule):
        tables = {"service": T2, "area": AREA, "population": even_population(tmp_path)}
        job = in_free_space(TV, base_station(5, eirp_dbm=eirp_dbm), compat=rule or None, **tables)
        return radioshed.compat(job, "LTE", store=tmp_path / "store")

    (row,) = (found := examined())["victims"]
    assert (row["verdict"], row["failed_points"]) == ("fail", 0)
    assert 0 < row["nearby_lost_km2"] <= row["lost_area_km2"]
    for key, lost in [("km2", row["nearby_lost_km2"]), ("people", row["nearby_lost_people"])]:
        verdicts = [examined(**{f"accepted_lost_{key}": f * lost})["verdict"] for f in (0.9, 1.1)]
        assert verdicts == ["fail", "pass"]
    highest_dbm = 40 + found["highest_erp"]["change_db"]
    assert [examined(highest_dbm + db)["verdict"] for db in (0, 0.5)] == ["pass", "fail"]


def test_overload_does_not_end_where_its_table_does_but_with_the_tuners_band(tmp_path):
    def verdict(tv_mhz, frequency_mhz, eirp_dbm):
        lte = base_station(5, frequency_mhz=frequency_mhz, eirp_dbm=eirp_dbm)
        job = in_free_space(TV | {"frequency_mhz": tv_mhz}, lte, service=T2, area=AREA)
        return radioshed.compat(job, "LTE", store=tmp_path / "store")["verdict"]

    asked = [(690, 763, 60), (474, 806, 60), (474, 806, -20), (690, 1850, 60)]
    assert [verdict(*each) for each in asked] == ["fail", "incomplete", "pass", "pass"]


def test_a_pair_without_a_ratio_is_open_where_the_co_channel_ratio_would_matter(tmp_path):
    def examined(erp_w, **service):
        stations = (
            station("FM", frequency_mhz=100, erp_w=0.01),
            station("New", 30, frequency_mhz=100, erp_w=erp_w, system=str(own)),
        )
        job = in_free_space(*stations, service={"system": "fm", "threshold_dbuvm": None} | service)
        return radioshed.compat(job, "New", store=tmp_path / "store")

    (own := tmp_path / "digital.toml").write_text(
        "[[rows]]\nminimum_field_dbuvm = 50\nprotection_ratio_db = 10\nchannel_mhz = 0.1\n"
    )
    found = examined(1)
    assert found["verdict"] == "incomplete" and "no_ratio" in {w["code"] for w in found["warnings"]}
    assert examined(1e-7)["verdict"] == "pass"
    ratios = [{"wanted": "fm", "unwanted": own.name, "protection_db": [[0, 40], [0.2, 0]]}]
    assert examined(1, ratios=ratios)["verdict"] == "fail"


def test_both_systems_of_television_share_a_map_each_with_its_threshold():
    old = station("T", 30, frequency_mhz=530, erp_w=0.1, system="dvb-t", height_m=10)
    both = radioshed.run(in_free_space(TV, old, service=T2, area=AREA))
    alone = [
        radioshed.run(in_free_space(each, service=T2 | {"system": name}, area=AREA)).served_area_km2
        for each, name in [(TV, "dvb-t2"), (old, "dvb-t")]
    ]
    assert both.served_area_km2 == approx(sum(alone), rel=0.003)
    with pytest.raises(InputError, match="no wanted station is of"):
        radioshed.check(in_free_space(base_station(), service=T2))


@pytest.mark.parametrize(("over_db", "rise_db"), [(0.1, 8), (3, 3.02), (10, 0.46)])
def test_the_co_channel_ratio_of_the_fcc_rises_near_the_threshold(over_db, rise_db):
    service = rules(system="fcc-dtv", time_percent=90)
    wanted_dbuvm = service.threshold_dbuvm(605) + over_db
    levels = wanted_dbuvm - 15 - rise_db + np.array([-0.02, 0.02])
    found = assessed(
        service, [signal(1, [wanted_dbuvm] * 2, mhz=605.0)], [signal(2, levels, mhz=605.0)]
    )
    assert list(found.margin_db >= 0) == [True, False]


def with_a_register(folder, *transmitters, **choice):
    rows = [
        station("A", erp_w=1),
        station("Near", 9, erp_w=9),
        station("Other", 9, frequency_mhz=700),
    ]
    keys = "name", "lat", "lon", "height_m", "frequency_mhz", "erp_w"
    lines = [keys, *([row[key] for key in keys] for row in rows)]
    (folder / "r.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    return radioshed.Scenario(
        transmitters=transmitters,
        stations={"path": folder / "r.csv", **choice},
        propagation={"model": "free-space"},
        service={"threshold_dbuvm": 56, "protection_ratio_db": 20},
        area=AREA,
    )


def test_a_filter_that_drops_an_interferer_says_so(tmp_path):
    dropped, kept = (
        radioshed.run(with_a_register(tmp_path, **{key: {"name": "A"}}))
        for key in ("filter", "wanted")
    )
    assert [w.station for w in dropped.warnings if w.code == "filtered_interferers"] == ["Near"]
    assert "filtered_interferers" not in codes(kept)
    assert kept.served_area_km2 < 0.5 * dropped.served_area_km2


def test_a_distance_or_a_range_of_frequencies_that_drops_a_station_says_so(tmp_path):
    job = with_a_register(tmp_path, within_km=2)
    area = job.area.model_copy(update={"bounds": (-84.28, 36.57, -84.25, 36.6)})
    found = radioshed.check(job.model_copy(update={"area": area}))
    assert [w["station"] for w in found["warnings"] if "filtered" in w["code"]] == ["Near"]
    job = with_a_register(
        tmp_path, station("New", 30, frequency_mhz=700), frequency_range_mhz=(470, 694)
    )
    found = radioshed.compat(job, "New", store=tmp_path / "store")
    assert [w["station"] for w in found["warnings"] if w["code"] == "unprotected"] == ["Other"]


def test_a_row_that_is_not_mapped_is_still_a_victim_and_one_that_is_not_examined_is_named(tmp_path):
    def examined(*more, **choice):
        job = with_a_register(tmp_path, station("New", 30, frequency_mhz=700), *more, **choice)
        found = radioshed.compat(job, "New", store=tmp_path / "store")
        named = [w["station"] for w in found["warnings"] if w["code"] == "unprotected"]
        return [(row["name"], row["verdict"]) for row in found["victims"]], named

    assert examined(wanted={"name": "A"}) == examined() == ([("Other", "fail")], [])
    noise = station("Noise", 40, frequency_mhz=700, role="interferer")
    assert examined(noise, filter={"name": "A"}) == ([], ["Noise", "Other"])


def test_a_mast_in_a_gap_of_a_service_stands_inside_it(tmp_path):
    """An interferer leaves nothing served within 1 km of the new mast."""
    tv, gap = station("TV", erp_w=4), station("Gap", 6, erp_w=0.03, role="interferer")
    service = {"threshold_dbuvm": 56, "protection_ratio_db": 10}
    area = {"radius_km": 25, "resolution_m": 200}
    job = in_free_space(tv, gap, station("New", 6.1, erp_w=0.006), service=service, area=area)
    (row,) = radioshed.compat(job, "New", store=tmp_path / "store")["victims"]
    assert (row["verdict"], row["failed_points"]) == ("fail", 0)
    assert row["nearby_lost_km2"] > 0.5


def test_a_link_starts_at_a_station_of_the_service():
    job = in_free_space(TV, base_station(5), service=T2, area=AREA)
    path = radioshed.link(job, offset(4, 0))
    assert (path["transmitter"]["name"], path["received_station"]) == ("TV", "TV")


def test_under_the_fccs_rules_a_station_that_says_fm_takes_the_fccs_curves():
    fm = station(frequency_mhz=100.1, erp_kw=6, system="FM", effective_height_m=100)
    job = scenario(fm, terrain=None, service={"system": "fcc-fm", "threshold_dbuvm": None})
    path = radioshed.link(job, offset(28.3, 0))
    assert (path["model"], path["field_strength_dbuvm"]) == ("fcc", approx(60, abs=0.1))


def test_points_from_a_station_of_another_system_take_that_systems_receiver(tmp_path):
    lat, lon = offset(2, 1)
    (table := tmp_path / "p.csv").write_text(f"lat,lon\n{lat},{lon}\n")

    def row(system):
        job = scenario(base_station(), service=T2 | {"system": system})
        radioshed.points(job, table, tmp_path / f"{system}.csv", station="LTE")
        return (tmp_path / f"{system}.csv").read_text(encoding="utf-8")

    assert row("dvb-t2") == row("lte")


def test_systems_that_the_service_cannot_tell_apart_are_not_mixed_in_silence():
    found = radioshed.check(in_free_space(TV | {"system": "dvb-t2"}, base_station()))
    assert any("as one system" in warning["message"] for warning in found["warnings"])
