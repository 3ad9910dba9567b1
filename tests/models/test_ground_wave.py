import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from made_radials import assert_sweep_equals_single_paths, fans, one_by_one
from radioshed.errors import InputError
from radioshed.geo.zones import INLAND, SEA
from radioshed.models.cases.solver import case_solver
from radioshed.models.ground_wave import millington
from radioshed.models.ground_wave.grounds import grounds_under
from radioshed.models.ground_wave.model import GroundWave
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from radioshed.physics.ground_wave import millington_field
from radioshed.stations.transmitter import ERP_KW_FROM
from shared_data import vectors

MF = {"frequency_mhz": 1.0, "tx_height_m": 120.0, "rx_height_m": 0.0}
solve = case_solver("ground-wave")


def radials(step_km, zone, conductivity=None, permittivity=None):
    paths = Paths.radials(
        step_km,
        np.zeros(zone.shape),
        None,
        zone,
        tx_height_m=120,
        rx_height_m=0,
        tx_lat=55,
        azimuth_deg=np.zeros(len(zone)),
    )
    paths.conductivity_s_per_m, paths.permittivity = conductivity, permittivity
    return paths


def field_dbuvm(profile, **conditions):
    return path_loss("ground-wave", profile, **MF | conditions).field_strength_dbuvm


def test_the_reference_vectors():
    for record in vectors("p368"):
        result = solve(record)
        tolerance_db = 0.06 if record["id"].startswith("ntia") else 0.01
        for key, expected in record["expected"].items():
            assert result[key] == approx(expected, abs=tolerance_db), (record["id"], key)


@pytest.mark.parametrize("power", [{"emrp_kw": 1.0}, {"cymomotive_force_v": 300.0}])
def test_a_kilowatt_emrp_gives_300_mv_per_m_over_perfect_ground(power):
    ((key, value),) = power.items()
    field = field_dbuvm(Profile.flat(1), conductivity_s_per_m=1e7, erp_kw=ERP_KW_FROM[key](value))
    assert 10 ** (field / 20) == approx(300e3, rel=3e-4)


def test_a_mast_earns_no_height_gain_but_a_raised_antenna_does():
    path, hf = Profile.flat(30), {"frequency_mhz": 25.0}
    on_ground = field_dbuvm(path, tx_height_m=0, **hf)
    assert field_dbuvm(path, tx_height_m=300, **hf) == on_ground
    assert field_dbuvm(path, tx_height_m=40, raised_antenna=True, **hf) > on_ground + 10
    too_high = path_loss("ground-wave", path, **MF, raised_antenna=True)
    assert "up to 50 m" in too_high.warnings[0].message


def test_polarisation_is_vertical_unless_set():
    path = Profile.flat(30)
    assert field_dbuvm(path) == field_dbuvm(path, polarization="vertical")
    horizontal = path_loss(
        "ground-wave", path, **MF | {"tx_height_m": 20}, polarization="horizontal"
    )
    assert horizontal.field_strength_dbuvm < field_dbuvm(path) - 40
    assert "check polarization" in horizontal.warnings[0].message


def test_the_zone_gives_the_sea():
    zone = [INLAND] * 31 + [SEA] * 50 + [INLAND] * 20
    profile = Profile(np.arange(101.0), np.zeros(101), None, zone)
    expected = millington_field(
        1, [30.5, 50, 19.5], [7, 80, 7], [3e-4, 1, 3e-4]
    ).field_strength_dbuvm
    given = {"ground": "dry-ground", "sea_conductivity_s_per_m": 1.0}
    field = field_dbuvm(profile, erp_kw=ERP_KW_FROM["emrp_kw"](1), **given)
    assert field == approx(expected, abs=0.002)


def test_mapped_constants_replace_land_and_sea_where_they_are_known():
    nan, land, sea = np.nan, (22.0, 0.003), (70.0, 5.0)
    zone = np.array([[INLAND, INLAND, INLAND, INLAND, SEA, SEA]])
    conductivity = np.float32([[nan, 0.01, 0.01, 0.0123, nan, 1.0]])
    permittivity = np.float32([[nan, nan, 9.0, 9.0, nan, nan]])
    grounds, number = grounds_under(radials(1, zone, conductivity, permittivity), land, sea)
    assert [grounds[n] for n in number] == [land, (30, 0.01), (9, 0.01), (9, 0.012), sea, (80, 1)]


@settings(max_examples=15)
@given(fans(), st.sampled_from([0.2, 1.0, 25.0]))
def test_the_sweep_equals_single_paths(fan, frequency_mhz):
    model = GroundWave(frequency_mhz=frequency_mhz, tx_height_m=50, rx_height_m=10)
    assert_sweep_equals_single_paths(model, fan)


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from([1, 3, 40]))
def test_so_does_a_sweep_over_hundreds_of_changes_of_ground(seed, run):
    random = np.random.default_rng(seed)
    conductivity = random.choice([np.nan, 1e-3, 0.03], (2, 1200 // run)).repeat(run, axis=1)
    paths, model = radials(0.09, np.full((2, 1200), INLAND), conductivity), GroundWave(**MF)
    swept, single = (model.losses(each)["basic_loss_db"] for each in (paths, one_by_one(paths)))
    np.testing.assert_allclose(swept, single, rtol=0, atol=0.001)


def test_no_bit_depends_on_the_length_of_a_radial(monkeypatch):
    transforms = []
    convolve = millington._reverse_sums
    monkeypatch.setattr(
        millington, "_reverse_sums", lambda *given: transforms.append(1) or convolve(*given)
    )
    zone = np.random.default_rng(1).choice([SEA, INLAND], (1, 4000))
    long, middle, short = (
        GroundWave(**MF).losses(radials(0.1, zone[:, :size]))["basic_loss_db"]
        for size in (4000, 1500, 200)
    )
    assert len(transforms) == 2  # the short one is summed directly
    assert (long[: len(middle)] == middle).all() and (long[: len(short)] == short).all()


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"distance_km": 5, "ground": "sea", "conductivity_s_per_m": 1}, "Keep one"),
        ({"distance_km": 5, "permittivity": 15}, "Add conductivity_s_per_m"),
        ({"distance_km": 5, "ground": "swamp"}, "wet-ground"),
        ({"distance_km": 5, "rx_height_m": 80}, "50"),
        ({"distance_km": 5, "tx_power_w": -1}, "tx_power_w"),
        ({"distance_km": 12_000}, "10000 km"),
        ({"segment_km": [1, 2]}, "segment_permittivity is missing"),
        (
            {
                "segment_km": [1, 2],
                "segment_permittivity": [9],
                "segment_conductivity_s_per_m": [1],
            },
            "differ in length",
        ),
    ],
)
def test_bad_cases_are_explained(inputs, message):
    with pytest.raises(InputError, match=message):
        solve(MF | inputs)
