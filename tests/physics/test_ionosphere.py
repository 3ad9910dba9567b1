"""Where the books round a constant, such as 80.8 for 80.62, the exact one is expected."""

import math
from dataclasses import astuple

import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from radioshed.physics.ionospheric_hops import (
    critical_incidence_deg,
    mirror_hop,
    parabolic_hop,
    path_muf,
    skip_distance,
    virtual_height_km,
)
from radioshed.physics.plasma import (
    critical_frequency_mhz,
    faraday_rotation_deg,
    gyrofrequency_mhz,
    magnetoionic_indices,
    plasma_constants,
)

BOOK_MHZ = math.sqrt(80.8)  # the books' critical frequency for 1e12 electrons a cubic metre


def test_the_constants_of_a_plasma():
    rare = plasma_constants(10, 1e11, 1e3)
    assert (1 - rare.permittivity) * 1e14 / 1e11 == approx(80.62, abs=5e-3)
    assert rare.conductivity_s_per_m == approx(7.138e-10, rel=1e-4, abs=0)
    dense, rates = plasma_constants(1, 1e9, 1e7), (2e6 * math.pi) ** 2 + 1e14
    assert 1 - dense.permittivity == approx(3183e9 / rates, rel=2e-4)
    assert dense.conductivity_s_per_m == approx(2.82e-8 * 1e16 / rates, rel=1e-3)
    index = math.sqrt(dense.permittivity)
    weak_db_per_km = 8686 * dense.conductivity_s_per_m * 376.73 / (2 * index)
    assert dense.absorption_db_per_km == approx(weak_db_per_km, rel=1e-3)


def test_critical_frequency_and_the_secant_law():
    assert critical_frequency_mhz(1e12) == approx(math.sqrt(80.62), rel=1e-4)
    assert critical_incidence_deg(10, BOOK_MHZ / math.sqrt(10)) == approx(73.47, abs=0.02)
    assert critical_incidence_deg(5, 9) == 0
    assert virtual_height_km(1000) == approx(149.896, abs=1e-3)


def longest_hop(critical_mhz, height_km, radius_km):
    """MUF, incidence and length on an earth of another size, which is ours to scale."""
    hop = mirror_hop(critical_mhz, height_km * 6371 / radius_km, 0)
    return hop.muf_mhz, hop.incidence_deg, hop.hop_km * radius_km / 6371


def test_the_longest_hop_off_a_mirror():
    assert longest_hop(9, 300, 6370) == approx((30.35, 72.75, 3836), rel=2e-4)
    assert longest_hop(9, 300, 6000)[1] == approx(72.25, abs=0.005)


def test_the_books_rounded_hops():
    """They round the incidence to 72°, whose ray gives 29.1 MHz and 3770 km."""
    rounded = longest_hop(9, 6000 / math.sin(math.radians(72)) - 6000, 6000)
    assert rounded == approx((29.1, 72, 3770), rel=1e-3)
    assert longest_hop(BOOK_MHZ, 300, 6000)[::2] == approx((30, 3800), rel=0.025)
    assert mirror_hop(3, 95, 0).hop_km == approx(2000, rel=0.1)
    assert 3000 < mirror_hop(9, 230, 0).hop_km < mirror_hop(9, 300, 0).hop_km < 4000


def test_a_parabolic_layer_over_a_flat_earth():
    flat = parabolic_hop(15, 9, 200, 100, 25, earth="flat")
    assert (flat.below_layer_km, flat.within_layer_km) == approx((857.80, 264.61), abs=0.005)
    low = parabolic_hop(15, 9, 200e-4, 100e-4, 25)  # too low to see the earth's curve
    assert [1e4 * km for km in astuple(low)] == approx(astuple(flat), rel=1e-4)


def test_a_thin_layer_is_a_mirror():
    assert parabolic_hop(15, 9, 300, 0.01, 10).hop_km == approx(
        mirror_hop(9, 300, 10).hop_km, rel=1e-4
    )
    mirror = mirror_hop(9, 300, 20)
    assert astuple(skip_distance(mirror.muf_mhz, 9, 300, 0.01)) == approx(
        (mirror.hop_km, 20), rel=1e-3
    )


def test_no_ray_lands_inside_the_skip_distance():
    skip = skip_distance(15, 9, 200, 100)
    hops_km = [parabolic_hop(15, 9, 200, 100, tenth / 10).hop_km for tenth in range(0, 325, 5)]
    assert skip.distance_km <= min(hops_km) < skip.distance_km + 1
    assert hops_km[-1] > skip.distance_km + 50  # the high ray
    assert skip_distance(8, 9, 200, 100).distance_km == 0


def test_the_magnetoionic_waves():
    assert gyrofrequency_mhz(40) == approx(1.407, abs=5e-4)
    x, y = 0.3, 0.2
    density = x * 1e14 / 80.61639
    at = {
        angle: astuple(magnetoionic_indices(10, density, 10 * y, math.degrees(angle)))
        for angle in (0, 0.7, math.pi / 2)
    }
    assert at[0.7] == approx((0.73720, 0.64060), abs=5e-6)
    assert at[0] == approx((1 - x / (1 + y), 1 - x / (1 - y)))
    assert at[math.pi / 2] == approx((1 - x, 1 - x * (1 - x) / (1 - x - y * y)))
    assert math.radians(faraday_rotation_deg(100, 100, 1e12, 1.4, 0)) == approx(11.88, abs=0.01)


@pytest.mark.parametrize(
    "call",
    [
        lambda: parabolic_hop(15, 9, 200, 100, 70, earth="flat"),
        lambda: parabolic_hop(15, 9, 200, 100, 70).hop_km,
        lambda: skip_distance(40, 9, 200, 100),
        lambda: skip_distance(15, 9, 200, 0),
        lambda: magnetoionic_indices(5, 1e12, 1.4, 0),
        lambda: critical_frequency_mhz(math.nan),
    ],
)
def test_rays_that_do_not_exist_are_refused(call):
    with pytest.raises(ValueError):
        call()


def test_the_muf_of_a_path():
    assert astuple(path_muf(9, 300, 3835.8)) == approx((30.35, 3835.8, 0, 72.75), abs=0.005)
    assert astuple(path_muf(9, 300, 0)) == approx((9, 0, 90, 0), abs=1e-9)
    flat = path_muf(9, 0.03, 0.12, hops=2)
    assert astuple(flat) == approx((9 * math.sqrt(2), 0.06, 45, 45), rel=1e-5)
    with pytest.raises(ValueError, match="hops = 2"):
        path_muf(9, 300, 5000)


def test_a_hop_is_that_of_a_traced_ray():
    """In a plasma a ray moves as a particle would under the force ∇ε / 2."""

    def motion(_, ray):
        radius = math.hypot(*ray[:2])
        depth = (radius - 6571) / 100
        pull = -((9 / 15) ** 2) * (1 - depth) / 100 / radius if depth > 0 else 0
        return [*ray[2:], pull * ray[0], pull * ray[1]]

    def lands(run_km, ray):
        return math.hypot(*ray[:2]) - 6371 if run_km else 1

    start = [0, 6371, math.cos(math.radians(12)), math.sin(math.radians(12))]
    traced = solve_ivp(motion, (0, 3000), start, events=lands, rtol=1e-11, atol=1e-12, max_step=20)
    x_km, y_km, *_ = traced.y_events[0][0]
    assert parabolic_hop(15, 9, 200, 100, 12).hop_km == approx(
        6371 * math.atan2(x_km, y_km), abs=0.05
    )
