import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans
from radioshed.geo.zones import SEA
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.physical.model import Physical
from radioshed.models.profile import Profile
from radioshed.models.single_path import as_paths, path_loss
from radioshed.physics.edges import edge_loss_db, edge_parameter, epstein_peterson_loss_db
from radioshed.physics.fock import fock_loss_db
from radioshed.physics.ground import complex_permittivity, fresnel_coefficient
from radioshed.physics.smooth_sphere import rounded_obstacle
from radioshed.physics.two_rays import sphere_reflection, two_ray_field

METHODS = ["delta-bullington", "knife-edge", "epstein-peterson", "deygout", "rounded", "fock"]
UHF = {"frequency_mhz": 600, "tx_height_m": 100, "rx_height_m": 100}
FLAT_EARTH = {"effective_earth_radius_km": 1e7}


def ridges(length_km, **over_ray_m):
    """Thin ridges, named by their distance in km, over the ray between two masts of 100 m."""
    distance_km = np.linspace(0, length_km, 100 * length_km + 1)
    height_m = np.zeros(len(distance_km))
    for name, height in over_ray_m.items():
        height_m[100 * int(name.removeprefix("at"))] = 100 + height
    return Profile(distance_km, height_m)


def diffraction_db(profile, method, **conditions):
    result = path_loss("physical", profile, diffraction=method, **UHF | conditions)
    return result.causes["diffraction_loss_db"]


def along(model, height_m, step_km):
    heights = {"tx_height_m": model.tx_height_m, "rx_height_m": model.rx_height_m}
    paths = Paths.radials(
        step_km, height_m[None], None, None, **heights, tx_lat=50, azimuth_deg=[0]
    )
    return model.predict(paths)


@settings(max_examples=40)
@given(
    fan=fans().map(lambda fan: fan._make(a[:, :90] if np.ndim(a) == 2 else a for a in fan)),
    diffraction=st.sampled_from(METHODS[1:]),
    frequency_mhz=st.sampled_from([30, 600, 26_000]),
    tx_height_m=st.sampled_from([1.3, 31, 307]),
    rx_height_m=st.sampled_from([1.5, 10]),
    extra=st.sampled_from([{}, {"reflection": True}, {"delta_n": 300, "duct_thickness_m": 120}]),
)
def test_sweep_equals_single_path(fan, extra, **conditions):
    assert_sweep_equals_single_paths(Physical(**conditions, **extra), fan)


@given(fan=fans())
def test_the_swept_main_edge_is_the_greatest_of_all_samples(fan):
    model = Physical(**UHF | {"tx_height_m": 31, "rx_height_m": 2}, diffraction="knife-edge")
    ground_m = fan.height_m[0]
    found_db = along(model, ground_m, fan.step_km)["diffraction_loss_db"]
    for last, loss_db in enumerate(found_db, FIRST_RECEIVER):
        near_km = np.arange(1, last) * fan.step_km
        far_km = near_km[::-1]
        ray_m = ((ground_m[0] + 31) * far_km + (ground_m[last] + 2) * near_km) / (near_km + far_km)
        over_m = ground_m[1:last] + 500 * near_km * far_km / model.earth_radius_km - ray_m
        nu = over_m * np.sqrt(0.002 * (1 / near_km + 1 / far_km) / model.wavelength_m)
        assert loss_db == pytest.approx(edge_loss_db(nu.max()), abs=1e-4)


@pytest.mark.parametrize("method", METHODS[1:4])
@pytest.mark.parametrize(("nu", "loss_db"), [(-1.22, -1.37), (0, 6.02), (1, 13.86), (5, 26.94)])
def test_one_ridge_is_a_knife_edge(method, nu, loss_db):
    profile = ridges(10, at5=nu / edge_parameter(600, 5, 5, 1))
    assert diffraction_db(profile, method, **FLAT_EARTH) == pytest.approx(loss_db, abs=0.01)


def test_epstein_peterson_adds_every_edge_of_a_row():
    profile = ridges(30, at4=100, at11=200, at17=230, at24=190, at27=120)
    expected = epstein_peterson_loss_db(600, [4, 7, 6, 7, 3, 3], [100, 200, 230, 190, 120])
    found = diffraction_db(profile, "epstein-peterson", **FLAT_EARTH)
    assert found == pytest.approx(expected, abs=0.01)


def test_deygout_judges_the_main_edge_against_the_whole_path():
    edges = [(10, 10, 200), (5, 5, 130 - 100), (5, 5, 140 - 100)]
    expected = sum(edge_loss_db(edge_parameter(600, *edge)) for edge in edges)
    found = diffraction_db(ridges(20, at5=130, at10=200, at15=140), "deygout", **FLAT_EARTH)
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("rise_m", "edges"),
    [
        (0.01, [(4, 16, 120), (12, 4, 120 - 30)]),
        (-0.01, [(16, 4, 120), (4, 12, 120 - 30), (3, 1, 50 - 30)]),
    ],
)
def test_deygout_jumps_as_the_book_does_where_the_main_edge_changes(rise_m, edges):
    """The ridge at 19 km counts only once the one at 16 km is the main edge."""
    expected = sum(edge_loss_db(edge_parameter(600, *edge)) for edge in edges)
    profile = ridges(20, at4=120 + rise_m, at16=120, at19=50)
    assert diffraction_db(profile, "deygout", **FLAT_EARTH) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("method", "edges"),
    list(zip(METHODS, [[500, 1500], [1000], *[[500, 1000, 1500]] * 2, [1000], []], strict=True)),
)
def test_edge_samples(method, edges):
    model = Physical(**UHF, diffraction=method)
    blocked, clear = ridges(20, at5=130, at10=200, at15=140), ridges(20, at10=-90)
    assert model.edge_samples(as_paths(blocked, model, 50, 0)) == edges
    assert model.edge_samples(as_paths(clear, model, 50, 0)) == []


@pytest.mark.parametrize(("method", "tolerance_db"), [("fock", 0.01), ("rounded", 0.1)])
@pytest.mark.parametrize(
    ("frequency_mhz", "tx_height_m", "distance_km", "loss_db"),
    [(100, 100, 100, 46.84), (600, 150, 80, 31.75)],
)
def test_a_level_profile_is_focks_sphere(
    method, tolerance_db, frequency_mhz, tx_height_m, distance_km, loss_db
):
    profile = Profile(np.linspace(0, distance_km, 801), np.zeros(801))
    link = {"frequency_mhz": frequency_mhz, "tx_height_m": tx_height_m, "rx_height_m": 10}
    earth = {"effective_earth_radius_km": 8500, "permittivity": 15, "conductivity_s_per_m": 0.005}
    found = diffraction_db(profile, method, **link, **earth)
    assert found == pytest.approx(loss_db, abs=tolerance_db)


def test_fock_takes_the_seas_constants_and_the_polarisation():
    sea = Profile(np.linspace(0, 200, 401), np.zeros(401), None, np.full(401, SEA))
    link = {"frequency_mhz": 40, "tx_height_m": 30, "rx_height_m": 10, "polarization": "vertical"}
    expected = fock_loss_db(40, 200, 30, 10, 80, 5, "vertical", k_factor=157 / (157 - 45))
    assert diffraction_db(sea, "fock", **link) == pytest.approx(expected, abs=0.001)
    assert diffraction_db(sea, "fock", **link | {"polarization": "horizontal"}) > expected + 10
    assert "no shadow" in path_loss("physical", sea, **link, diffraction="fock").warnings[0].message


def test_rounded_finds_the_radius_of_a_hill():
    distance_km = np.linspace(0, 20, 2001)
    hill_m = np.maximum(250 - 500 * (distance_km - 10) ** 2 / 20, 0)
    found = diffraction_db(Profile(distance_km, hill_m), "rounded", **FLAT_EARTH)
    assert found == pytest.approx(rounded_obstacle(600, 10, 10, 150, 20).loss_db, abs=0.05)
    assert found > edge_loss_db(edge_parameter(600, 10, 10, 150)) + 10


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
@pytest.mark.parametrize("distance_km", [2, 12, 30])
def test_reflection_from_a_smooth_earth_is_the_books(distance_km, polarization):
    rays = sphere_reflection(3000, distance_km, 100, 10, k_factor=8500 / 6371)
    sine = math.sin(math.atan(np.radians(rays.grazing_deg)))
    sea = fresnel_coefficient(complex_permittivity(3000, 80, 5), sine, polarization == "vertical")
    heights_m = rays.tx_reduced_height_m, rays.rx_reduced_height_m
    expected = two_ray_field(
        3000,
        distance_km,
        *heights_m,
        reflection_magnitude=abs(sea) * rays.divergence,
        reflection_phase_deg=np.angle(sea, deg=True),
    ).loss_db
    link = {"frequency_mhz": 3000, "tx_height_m": 100, "rx_height_m": 10, "reflection": True}
    link |= {"effective_earth_radius_km": 8500, "polarization": polarization}
    level = np.linspace(0, distance_km, 334), np.zeros(334)
    named = path_loss("physical", Profile(*level), **link, ground="sea")
    mapped = path_loss("physical", Profile(*level, None, np.full(334, SEA)), **link)
    assert named.causes["reflection_loss_db"] == pytest.approx(expected, abs=0.03)
    assert mapped.causes == pytest.approx(named.causes)


def test_rough_or_wooded_ground_and_a_closed_path_reflect_nothing():
    def reflection_db(height_m, clutter_m=None, **conditions):
        profile = Profile(np.linspace(0, 2, 201), height_m, clutter_m)
        result = path_loss("physical", profile, **UHF, reflection=True, **conditions)
        return abs(result.causes["reflection_loss_db"])

    level = np.zeros(201)
    assert reflection_db(level) > 3
    assert reflection_db(level, ground_roughness_m=3) < 0.01
    assert reflection_db(np.random.default_rng(1).normal(0, 3, 201)) < 0.01
    assert reflection_db(level, level + 15) == 0
    assert reflection_db(np.where(np.arange(201) == 90, 120.0, 0)) == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("frequency_mhz", "tx_height_m", "rx_height_m"), [(60, 20, 2), (600, 150, 10), (10_000, 40, 25)]
)
def test_no_jump_from_the_open_path_to_scatter(method, frequency_mhz, tx_height_m, rx_height_m):
    link = {"frequency_mhz": frequency_mhz, "tx_height_m": tx_height_m, "rx_height_m": rx_height_m}
    model = Physical(**link, diffraction=method, reflection=True)
    losses = along(model, np.zeros(3000), 0.1)
    excess_db = losses["basic_loss_db"] - losses["free_space_loss_db"]
    beyond_lobes = max(int(np.argmax(losses["diffraction_loss_db"] != 0)) - 20, 40)
    assert np.abs(np.diff(excess_db[beyond_lobes:])).max() < 0.3


@pytest.mark.parametrize("method", METHODS[1:5])
@pytest.mark.parametrize("others", [{}, {"at2": 60}])
def test_no_jump_as_a_first_or_second_ridge_rises_into_the_ray(method, others):
    """A steep stretch flattens when looked at closely, and a jump does not."""
    low_m, high_m = -40, 90
    for _ in range(3):
        heights_m = np.linspace(low_m, high_m, 40)
        losses_db = [diffraction_db(ridges(6, **others, at4=each), method) for each in heights_m]
        steps_db = np.abs(np.diff(losses_db))
        low_m, high_m = heights_m[steps_db.argmax() :][:2]
    assert steps_db.max() < 0.02
