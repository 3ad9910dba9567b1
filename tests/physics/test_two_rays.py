import math
from dataclasses import astuple

import numpy as np
import pytest

from radioshed.physics import rough_ground, two_rays
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US as C
from radioshed.physics.fock import fock_loss_db

BOOKS_K = 8500 / 6371
MOBILE_MHZ = 850 * C / 300  # the book takes λ = 300 / f


def test_flat_earth():
    field = two_rays.two_ray_field(MOBILE_MHZ, 8, 30, 3)
    assert (math.radians(field.phase_lag_deg), field.factor) == pytest.approx(
        (0.4006, 0.3979), abs=6e-5
    )
    assert astuple(two_rays.two_ray_ranges(MOBILE_MHZ, 30, 3)) == pytest.approx((0.51, 1.02, 4.59))
    assert two_rays.two_ray_field(MOBILE_MHZ, 0.51, 30, 3).factor < 0.02
    assert two_rays.two_ray_field(MOBILE_MHZ, 1.02, 30, 3).factor > 1.999


def test_several_reflections():
    assert two_rays.several_reflections_loss_db([1, 1], [180, -180]) == pytest.approx(0, abs=1e-9)
    assert two_rays.several_reflections_loss_db([0.5, 0.5], [0, 0]) == pytest.approx(-6.0206, 1e-5)


def test_spherical_earth():
    rays = two_rays.sphere_reflection(600, 30, 100, 10, k_factor=BOOKS_K)
    expected = 54.27, 0.8686, 60.06, 9.086, 0.03638, math.degrees(2.305e-3), 0.8608
    assert astuple(rays)[:7] == pytest.approx(expected, 2e-4)
    shortcut_m = two_rays.horizon_zones(30, 100, 10, k_factor=BOOKS_K).path_difference_m
    assert shortcut_m == pytest.approx(0.03215, abs=1e-5)
    assert rays.regime == "rays"
    assert two_rays.sphere_reflection(600, 40, 100, 10, k_factor=BOOKS_K).regime == "diffraction"
    with pytest.raises(ValueError, match=r"horizon is at 54\.27"):
        two_rays.sphere_reflection(600, 55, 100, 10, k_factor=BOOKS_K)


def test_rays_on_the_sphere_agree_with_focks_series():
    rays = two_rays.sphere_reflection(600, 18, 100, 10, k_factor=BOOKS_K)
    heights_m = rays.tx_reduced_height_m, rays.rx_reduced_height_m
    found = two_rays.two_ray_field(
        600, 18, *heights_m, reflection_magnitude=rays.divergence
    ).loss_db
    assert found == pytest.approx(
        fock_loss_db(600, 18, 100, 10, 15, 0.005, "horizontal", k_factor=BOOKS_K), abs=0.3
    )


def test_rayleighs_criterion():
    assert rough_ground.rayleigh_roughness_m(C, 15) == pytest.approx(0.483, abs=5e-4)
    limits_m = [
        rough_ground.rayleigh_roughness_m(C, 0.5, strictness=strictness) for strictness in (8, 16)
    ]
    assert limits_m == pytest.approx([14.3, 7.2], abs=0.05)


def test_reflecting_patch():
    patch = rough_ground.reflecting_patch(C / 0.1, 10, 30, 60)
    assert astuple(patch) == pytest.approx((6849, 86.91, 828.2), rel=1e-4)


@pytest.mark.parametrize(
    ("surface", "at_3_cm", "at_10_cm"),
    [
        ("water", (0.3, 0.4), (0.9, 0.95)),
        ("meadow", (0.25, 0.3), (0.8, 0.95)),
        ("forest", (0.2, 0.25), (0.5, 0.6)),
    ],
)
def test_measured_reflections(surface, at_3_cm, at_10_cm):
    found = [astuple(rough_ground.measured_reflection(mhz, surface)) for mhz in (10_000, 3000)]
    assert found == [at_3_cm, at_10_cm]
    with pytest.raises(ValueError, match="near 3000 or 10000"):
        rough_ground.measured_reflection(600, surface)


def test_rough_ground_reflects_the_mean_of_its_phases():
    heights_m = np.random.default_rng(0).normal(0, 0.6, 200_000)
    mean = np.exp(4j * math.pi * heights_m * math.sin(math.radians(0.35)) / 0.03).mean()
    found = rough_ground.rough_reflection(C / 0.03, 0.35, 0.6)
    assert found.coherent_factor == pytest.approx(abs(mean), abs=0.005)


def test_lees_effective_height():
    assert astuple(two_rays.lee_effective_height([0, 5], [70, 70], 30, 2)) == pytest.approx((30, 0))
    falling = two_rays.lee_effective_height([0, 4, 5], [0, 0, -5], 40, 2)
    assert astuple(falling) == pytest.approx((20, 20 * math.log10(0.5)))
    with pytest.raises(ValueError, match="open paths"):
        two_rays.lee_effective_height([0, 4, 5], [0, 200, 0], 40, 2)


def test_lees_height_over_a_sampled_sphere_is_the_reduced_height():
    distances_km = np.linspace(0, 30, 601)
    ground_m = distances_km * (30 - distances_km) / 17
    found = two_rays.lee_effective_height(distances_km, ground_m, 100, 10)
    assert found.effective_height_m == pytest.approx(60.06, abs=0.1)


def test_lees_height_over_a_crest_and_over_two_reflecting_slopes():
    assert two_rays.lee_effective_height([0, 2, 4], [0, 20, 0], 30, 30).effective_height_m == 10
    valley = two_rays.lee_effective_height([0, 2, 4], [40, 0, 40], 5, 5)
    assert valley.effective_height_m == pytest.approx(85)  # over the slope at the mobile's end


def test_vvedenskys_formula_holds_from_its_range_on():
    at_limit, far = (two_rays.two_ray_field(MOBILE_MHZ, km, 30, 3) for km in (4.59, 80))
    assert at_limit.vvedensky_factor == pytest.approx(4 * math.pi / 18)
    assert at_limit.factor == pytest.approx(at_limit.vvedensky_factor, rel=0.021)
    assert far.factor == pytest.approx(far.vvedensky_factor, rel=1e-4)


def test_zones_of_the_horizon():
    found = [two_rays.horizon_zones(54.27 * share, 100, 10) for share in (0.19, 0.75, 1, 1.31)]
    assert [(each.earth, each.zone) for each in found] == [
        ("flat", "lit"),
        ("spherical", "penumbra"),
        ("diffracting", "penumbra"),
        ("diffracting", "shadow"),
    ]
    exact_m = two_rays.sphere_reflection(600, 30, 50, 50).path_difference_m
    assert two_rays.horizon_zones(30, 50, 50).path_difference_m == pytest.approx(exact_m)
