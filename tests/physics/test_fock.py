import cmath
import math

import numpy as np
import pytest
from scipy.special import airy

from radioshed.physics.fock import fock_loss_db, fock_q, fock_roots, fock_scales, log_height_gains
from radioshed.physics.free_space import free_space_loss_db
from radioshed.physics.ground import complex_permittivity
from shared_data import vectors

BOOKS_K = 8500 / 6371
RAY = cmath.exp(1j * math.pi / 3)


def test_roots_at_both_limits_are_the_books():
    assert fock_roots(math.inf, 5) / RAY == pytest.approx(
        [2.338, 4.088, 5.521, 6.787, 7.944], abs=6e-4
    )
    assert fock_roots(0, 5) / RAY == pytest.approx([1.019, 3.248, 4.820, 6.163, 7.372], abs=6e-4)
    assert fock_roots(1e7j, 5) == pytest.approx(fock_roots(math.inf, 5), abs=1e-6)


@pytest.mark.parametrize("size", [0.01, 1.0, 3.0, 12.0])
@pytest.mark.parametrize("angle_deg", [-120, 0, 15, 25, 45, 90, 135])
def test_roots_solve_the_equation_and_are_distinct(size, angle_deg):
    q = cmath.rect(size, math.radians(angle_deg))
    roots = fock_roots(q, 12)
    ai, ai_slope, _, _ = airy(roots[np.abs(roots) < 50] * RAY**2)
    assert len(ai) >= 11
    assert RAY**2 * ai_slope / ai == pytest.approx(q, rel=1e-7)
    gaps = np.abs(roots[:, None] - roots) + np.eye(12)
    assert gaps.min() > 0.1


def test_an_inductive_surface_traps_one_wave():
    assert fock_roots(300.0, 4)[0] == pytest.approx(300.0**2 + 1 / 600)


@pytest.mark.parametrize(
    ("frequency_mhz", "tx_m", "distance_km", "loss_db", "first_term_db"),
    [(100, 100, 100, 46.84, 46.66), (600, 150, 80, 31.75, 31.41)],
)
def test_worked_paths(frequency_mhz, tx_m, distance_km, loss_db, first_term_db):
    found = fock_loss_db(
        frequency_mhz, distance_km, tx_m, 10, 15, 0.005, "horizontal", k_factor=BOOKS_K
    )
    assert found == pytest.approx(loss_db, abs=0.006)
    m, unit_km, unit_m = fock_scales(frequency_mhz, 8500)
    roots = fock_roots(fock_q(m, complex_permittivity(frequency_mhz, 15, 0.005), False), 1)
    x, gains = distance_km / unit_km, log_height_gains(roots, np.array([tx_m, 10]) / unit_m)
    first = 2 * math.sqrt(math.pi * x) * np.exp(1j * x * roots[0] + gains.sum())
    assert -20 * math.log10(abs(first)) == pytest.approx(first_term_db, abs=0.006)


def test_reduced_distance_and_heights():
    _, unit_km, unit_m = fock_scales(100, 8500)
    assert (100 / unit_km, 100 / unit_m) == pytest.approx((2.4387, 1.0111), abs=6e-5)


def test_ground_wave_at_one_megahertz():
    loss_db = fock_loss_db(1, 50, 0, 0, 15, 0.005, "vertical", k_factor=BOOKS_K)
    assert 10 ** (-loss_db / 20) == pytest.approx(0.2367, abs=3e-4)


def test_vertical_waves_over_the_sea_agree_with_p368():
    """Its loss is counted from the field over a perfect plane, where V = 2."""
    wanted = {"frequency_mhz": 30, "conductivity_s_per_m": 5, "distance_km": 200, "ns": 315}
    record = next(each for each in vectors("p368") if wanted.items() <= each["inputs"].items())
    radius_km = 6370 / (1 - 0.04665 * math.exp(0.005577 * 315))
    loss_db = fock_loss_db(
        30, 200, 0, 0, record["inputs"]["permittivity"], 5, "vertical", k_factor=radius_km / 6371
    )
    assert free_space_loss_db(200.0, 30.0) + loss_db + 6.02 == pytest.approx(
        record["expected"]["basic_loss_db"], abs=0.02
    )


def test_the_series_refuses_the_lit_region():
    with pytest.raises(ValueError, match="two rays"):
        fock_loss_db(3000, 5, 300, 300, 15, 0.005, "horizontal", k_factor=BOOKS_K)
