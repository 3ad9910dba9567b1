"""Mobile networks and shared masts. In free space, each figure can be worked by hand."""

import numpy as np
import pytest
from pytest import approx

import radioshed
from made_fields import assessed, rules, signal
from made_jobs import in_free_space, offset, station
from made_places import polygon_file
from made_points import NO_REPORT, predicted
from radioshed.errors import InputError

LTE = {"system": "lte", "threshold_dbuvm": None}
NOISE_DBM = -173.975 + 10 * np.log10(15e3) + 9  # in one resource element
SECTOR = {"attenuation_db": [min(12 * (min(a, 360 - a) / 65) ** 2, 25) for a in range(0, 360, 5)]}


def cell(name="A", east_km=0, eirp_dbm=20, mhz=800, **keys):
    return station(name, east_km, frequency_mhz=mhz, eirp_dbm=eirp_dbm, height_m=1.5, **keys)


def rsrp_dbm(eirp_dbm, km, mhz=800, blocks=50):
    return eirp_dbm - 10 * np.log10(12 * blocks) - (32.448 + 20 * np.log10(mhz * km))


def summed_db(*levels_db):
    return 10 * np.log10(sum(10 ** (each / 10) for each in levels_db))


def at(tmp_path, cells, *east_km, **service):
    lat, lon = zip(*(offset(km, 0) for km in east_km), strict=True)
    job = in_free_space(*cells, service=LTE | service, area={"radius_km": 30}, report=NO_REPORT)
    columns = predicted(job, tmp_path, {"lat": lat, "lon": lon})[1]
    keys = "rsrp_dbm", "sinr_db", "throughput_mbit_per_s", "margin_db"
    return [np.array(columns[key], float) for key in keys]


@pytest.mark.parametrize(("load_percent", "indoors_db"), [(100, 0), (25, 0), (100, 10)])
def test_rsrp_sinr_and_throughput_by_hand(tmp_path, load_percent, indoors_db):
    reception = "portable-indoor" if indoors_db else "portable-outdoor"
    cells, service = [cell(), cell("B", 4)], {"load_percent": load_percent, "reception": reception}
    rsrp, sinr, rate, margin = at(tmp_path, cells, 1, **service)
    own, other = rsrp_dbm(20, 1) - indoors_db, rsrp_dbm(20, 3) - indoors_db
    expected_db = own - summed_db(other + 10 * np.log10(load_percent / 100), NOISE_DBM)
    assert (rsrp[0], sinr[0]) == approx((own, expected_db), abs=0.03)
    assert rate[0] == approx(0.6 * 9 * np.log2(1 + 10 ** (expected_db / 10)), abs=0.1)
    assert margin[0] == approx(min(own + 105, expected_db + 6), abs=0.03)


def test_an_obligation_as_a_level_or_as_a_rate(tmp_path):
    km = np.geomspace(0.5, 28, 40)
    rsrp, _, _, margin = at(tmp_path, [cell()], *km, rsrp_dbm=-110)
    assert margin == approx(rsrp + 110, abs=0.02)
    _, _, rate, margin = at(tmp_path, [cell(), cell("B", -3)], *km, throughput_mbit_per_s=5)
    assert 0 < (rate >= 5).sum() < len(km) and list(margin >= 0) == list(rate >= 5)
    rsrp, _, rate, margin = at(tmp_path, [cell()], *km, throughput_mbit_per_s=1)
    assert margin == approx(rsrp + 120, abs=0.02) and list(rate > 0) == list(margin >= 0)
    with pytest.raises(InputError, match=r"at most 39\.6 Mbit/s"):
        at(tmp_path, [cell()], 1, throughput_mbit_per_s=50)


def test_each_band_has_its_own_system_and_width_and_the_best_counts(tmp_path):
    cells = cell(), cell("B", 0, 55, 3500, system="nr"), cell("C", 9, 60, 1800, bandwidth_mhz=20)
    rsrp, _, rate, _ = at(tmp_path, cells, 0.3, 8.5)
    assert rsrp == approx([rsrp_dbm(55, 0.3, 3500, 273), rsrp_dbm(60, 0.5, 1800, 100)], abs=0.03)
    assert rate[0] == approx(5.98 * 98.28, abs=0.1)


def test_layers_and_medians_by_zone(tmp_path):
    zones = {"path": polygon_file(tmp_path / "z.json", Strip=(1.9, -0.1, 2.1, 0.1))}
    summary = (result := radioshed.run(in_free_space(cell(), service=LTE, zones=zones))).summary
    assert summary["zones"][0]["rsrp_median_dbm"] == approx(rsrp_dbm(20, 2), abs=0.3)
    assert summary["mobile"]["rsrp_median_dbm"] == approx(rsrp_dbm(20, 4 / 2**0.5), abs=0.15)
    sinr, rsrp = (result.array(name).compressed() for name in ("sinr", "rsrp"))
    assert sinr == approx(rsrp - NOISE_DBM, abs=0.01)
    with pytest.raises(InputError, match="layer of mobile networks"):
        radioshed.check(in_free_space(outputs={"layers": ["sinr"]}))


def test_there_is_service_between_the_sectors_of_one_mast():
    """At 95 %, stations that fade apart need 12.8 dB more than the ratio of -6 dB."""

    def served_share(apart_km):
        sectors = [
            cell(f"S{n}", n * apart_km, 60, antenna=SECTOR, azimuth_deg=120 * n) for n in range(3)
        ]
        job = in_free_space(*sectors, service=LTE | {"location_percent": 95})
        return radioshed.run(job).array("service_area").mean()

    assert served_share(0.0) == 1.0 and served_share(0.02) > 0.98
    assert served_share(0.06) < 0.8


def test_a_sector_takes_the_same_share_at_every_location():
    """Against Monte Carlo: the wanted field and the sector fade as one, the far mast apart."""
    service = rules(threshold_dbuvm=40, protection_ratio_db=3, location_percent=90)
    own, sector = signal(1, 60, mast="S1"), signal(2, 54, mast="S1")
    far = [signal(3, 36, mast="S3"), signal(4, 36, mast="S3")]
    found = assessed(service, [own, sector], [own, sector, *far])
    fading, other = 10 ** (np.random.default_rng(1).normal(0, 5.5, (2, 400_000)) / 10)
    noise = 10 ** ((40 - 1.2816 * 5.5) / 10)  # the threshold holds the location margin
    is_served = 1e6 * fading >= noise + 10**0.3 * (10**5.4 * fading + 2 * 10**3.6 * other)
    assert found.location_probability_percent[0] == approx(100 * is_served.mean(), abs=1.0)
    alone = assessed(service, [own], [signal(3, 36 + 10 * np.log10(2)), sector])
    assert alone.location_probability_percent == approx(
        found.location_probability_percent, abs=1e-3
    )


def test_members_of_an_sfn_on_one_mast_fill_no_gaps():
    service = rules(system="dvb-t2", sfn_summation="k-lnm")
    together, apart = ([signal(n, 60, sfn="N", mast=mast) for n in (1, 2)] for mast in ("S1", ""))
    assert assessed(service, together).wanted_dbuvm[0] == approx(63.01, abs=0.01)
    assert assessed(service, apart).wanted_dbuvm[0] == approx(64.60, abs=0.01)


def test_a_sector_is_no_victim_of_its_own_mast(tmp_path):
    sectors = [cell(f"S{n}", antenna=SECTOR, azimuth_deg=120 * n) for n in range(3)]
    found = radioshed.compat(
        in_free_space(*sectors, cell("B", 9), service=LTE), "S0", store=tmp_path
    )
    assert [row["name"] for row in found["victims"]] == ["B"]
